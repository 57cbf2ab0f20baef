"""The code that uses SymPy.

It runs in another process, since SymPy is slow to import and cannot be cancelled.
"""
