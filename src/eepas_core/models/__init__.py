"""The PPE, aftershock and EEPAS models. Times are days since t0, and places are km."""
