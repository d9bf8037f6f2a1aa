"""Analysis of compartmental epidemic models."""
