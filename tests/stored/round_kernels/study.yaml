# A study at the defaults of the first release with an ensemble, whose kernels were round. Its
# catalog is the SIMULATED one of ../format_1, saved as CSV.
study: simulated
catalog: {path: simulated.csv}
regions: {testing: {lon: [-23, -21], lat: [-41, -39.5]}}
periods: {start: 1970-01-01, learning_start: 1985-01-01, learning_end: 2010-01-01, testing_end: 2011-01-01}
magnitudes: {m0: 2.45, m_target: 4.45}
forecast: {window_months: 12, cell_degrees: 0.5, magnitude_bin: 0.5}
