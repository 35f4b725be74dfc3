"""The world model: ETAS for any place on Earth, which needs no study and no long catalog."""
