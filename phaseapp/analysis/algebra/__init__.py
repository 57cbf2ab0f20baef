"""The algebra of a model: its equilibria, stability and R₀ as formulas.

Only the modules in `symbolic` know SymPy, and they run in a process of their own.
"""
