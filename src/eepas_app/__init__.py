"""What people run and read: commands, issued forecasts, advisories and reports."""
