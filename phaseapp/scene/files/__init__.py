"""Lectures, saved work, settings and tables on disk."""
