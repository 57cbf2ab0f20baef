"""From a model to numbers: compiled evaluation; flows, maps, delays and birth-death runs."""
