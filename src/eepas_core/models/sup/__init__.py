"""SUP, the reference that is uniform in space and time."""
