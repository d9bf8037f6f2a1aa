"""Figures and reports, from the result files alone."""
