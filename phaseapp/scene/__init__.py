"""What the user set up (a frozen Scene), its history and files, and what to draw for it."""
