"""Updating, issuing, archiving and scoring real forecasts."""
