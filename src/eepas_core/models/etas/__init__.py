"""ETAS, the Epidemic-Type Aftershock Sequence model."""
