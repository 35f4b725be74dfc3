"""PPE, Proximity to Past Earthquakes."""
