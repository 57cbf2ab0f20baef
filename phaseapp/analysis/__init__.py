"""Numbers to meaning: nullclines, equilibria, cycles, basins, bifurcations."""
