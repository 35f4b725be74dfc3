"""From a file or a service to a table of earthquakes. It knows no forecasting."""
