"""From numbers to meaning: nullclines, equilibria, cycles, basins, bifurcations."""
