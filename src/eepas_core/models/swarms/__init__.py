"""Swarms and lulls: every place learns from what has lately come there."""
