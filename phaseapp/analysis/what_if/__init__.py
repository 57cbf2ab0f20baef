"""What would happen with other values: measures of a run, their curves and elasticities."""
