"""Fitting a model to observations. `estimation.estimate` is the way in."""
