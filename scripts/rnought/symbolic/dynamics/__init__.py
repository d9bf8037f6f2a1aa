"""Well-posedness, stability and equilibria, by algebra."""
