"""Equilibria, their stability and their bifurcations, in numbers."""
