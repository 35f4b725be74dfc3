"""A study proposed from a catalog alone, with a reason for each value."""
