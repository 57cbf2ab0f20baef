"""The kinds of job that the window gives the compute service, and the processes that run them."""
