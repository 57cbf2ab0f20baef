"""What is computed from a scene in order to draw it."""
