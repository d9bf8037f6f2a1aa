"""Figures of the uncertainty stage."""
