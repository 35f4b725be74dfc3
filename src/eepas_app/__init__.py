"""What people run and read: commands, issued forecasts, advisories and reports."""

import atexit
import gc

# A command or a job spends much of its short life on imports, which make objects but no garbage.
gc.set_threshold(500_000)
atexit.register(gc.freeze)  # Python would search every object for garbage as it exits
