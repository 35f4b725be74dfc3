# The study that each release ran, at its own defaults. Its catalog is SIMULATED, from ETAS. It
# lists an M 5.0 of 1995 twice, and holds an M 6.3 of 1998 below the depth limit.
study: simulated
catalog: {path: simulated.parquet}
regions: {testing: {lon: [-23, -21], lat: [-41, -39.5]}}
periods: {start: 1970-01-01, learning_start: 1985-01-01, learning_end: 2005-01-01, testing_end: 2009-01-01}
magnitudes: {m0: 2.45, m_target: 3.95}
forecast: {window_months: 12, cell_degrees: 0.5, magnitude_bin: 0.5}
