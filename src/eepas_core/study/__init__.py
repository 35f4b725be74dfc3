"""The study file: read it, check it, and fill in its defaults."""
