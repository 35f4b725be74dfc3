"""PPE and EEPAS medium-term earthquake forecasts."""
