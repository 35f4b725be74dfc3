study: oklahoma
catalog: {path: oklahoma.csv.gz, max_depth_km: 50}
regions:
  testing:
    lon: [-99.3, -95.4]
    lat: [34.3, 36.9]
periods: {start: 2013, learning_start: 2014, learning_end: 2016}
magnitudes: {m0: 2.45, m_target: 3.65}
