"""The figures of equilibria, bifurcations and thresholds."""
