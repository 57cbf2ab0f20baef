"""Outcome maps: what attracts where, as two parameters vary."""
