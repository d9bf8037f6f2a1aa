"""Formulas, from the equations alone."""
