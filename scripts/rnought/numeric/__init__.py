"""Numbers, from a model and one scenario."""
