"""The aftershock advisory: a table, a USGS-style JSON file and one page for the public."""
