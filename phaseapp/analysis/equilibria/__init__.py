"""Equilibria: where nothing changes, and whether runs approach or leave them."""
