"""Forecasts in the formats of other programs."""
