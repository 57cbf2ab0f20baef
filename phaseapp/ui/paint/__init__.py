"""Drawing tools: one routine serves the screen, PNG, SVG and PDF."""
