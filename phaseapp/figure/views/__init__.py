"""The chart of each view that a scene can open."""
