"""Global arguments: conserved quantities, trapping regions, Dulac, Lyapunov and scaling."""
