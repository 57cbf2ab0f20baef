"""The window's side of the compute service: its results as pictures, on the GUI thread."""
