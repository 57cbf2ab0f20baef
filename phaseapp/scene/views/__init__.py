"""The views that a scene can open beside the plane and the timeline, and their layout."""
