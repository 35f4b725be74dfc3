# A simulated study, as written for format 1.
study: stored
catalog: {simulate: {seed: 1, events_per_year: 150}}
regions: {testing: {lon: [-23, -21], lat: [-41, -39.5]}}
periods: {start: 1970-01-01, learning_start: 1985-01-01, learning_end: 2010-01-01, testing_end: 2011-01-01}
magnitudes: {m0: 2.45, m_target: 4.45}
forecast: {window_months: 12, cell_degrees: 0.5, magnitude_bin: 0.5}
