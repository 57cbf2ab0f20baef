"""Text to Model: expressions, parser, derivatives, typesetting, file formats, catalog."""
