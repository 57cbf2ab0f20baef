"""What the user has set up: the Scene and its parts, its history, and edits to its model."""
