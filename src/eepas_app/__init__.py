"""What people run and read: commands, issued forecasts, advisories and reports."""

import gc

# A command or a job spends much of its short life on imports, which make objects but no garbage.
gc.set_threshold(500_000)
