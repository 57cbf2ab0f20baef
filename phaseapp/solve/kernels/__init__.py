"""The compiled loops. They allocate nothing, and release the GIL."""
