"""From a forecast of earthquakes to the chance that a place shakes with a given intensity."""
