"""Each picture as a function of a canvas and a frame. They run on worker threads."""
