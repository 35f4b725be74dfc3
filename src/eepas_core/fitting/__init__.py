"""Fit the models to a learning period. Each stage returns the record that is stored as JSON."""
