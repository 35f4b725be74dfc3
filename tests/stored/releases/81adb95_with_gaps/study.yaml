# Its thresholds are not on bin edges. Its SIMULATED catalog lacks 1995 and 1996, and the events
# under M 3.15 before 1990. The study declares neither.
study: simulated
catalog: {path: simulated.parquet}
regions: {testing: {lon: [-23, -21], lat: [-41, -39.5]}}
periods: {start: 1970-01-01, learning_start: 1985-01-01, learning_end: 2005-01-01, testing_end: 2009-01-01}
magnitudes: {m0: 2.5, m_target: 4.5}
forecast: {window_months: 12, cell_degrees: 0.5, magnitude_bin: 0.5}
