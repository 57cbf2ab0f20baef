"""The widgets that show pictures, and turn gestures on them into new scenes."""
