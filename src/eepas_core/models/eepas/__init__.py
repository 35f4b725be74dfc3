"""EEPAS, with the aftershock model and the weights that it is built on."""
