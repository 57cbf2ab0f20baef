"""The file formats of other programs, translated into the model format."""
