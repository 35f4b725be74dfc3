"""Test forecasts against what happened."""
