"""Bifurcation diagrams: what changes as a parameter varies."""
