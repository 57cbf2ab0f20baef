"""From text to a Model: expressions, parsing, derivatives, typesetting, file formats, catalog."""
