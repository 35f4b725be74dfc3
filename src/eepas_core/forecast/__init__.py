"""Forecasts from frozen parameters: expected numbers per window, cell and magnitude bin."""
