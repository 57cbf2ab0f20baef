"""Everything that knows Qt: window, panels, views, layers, theme, export."""
