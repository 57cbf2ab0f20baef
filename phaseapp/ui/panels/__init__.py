"""The controls round the pictures."""
