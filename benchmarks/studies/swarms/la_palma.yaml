study: la_palma
catalog: {path: la_palma.csv.gz, max_depth_km: 50}
regions:
  testing:
    lon: [-17.98, -17.72]
    lat: [28.42, 28.68]
periods: {start: '2021-09-11', learning_start: '2021-09-20', learning_end: '2021-10-20'}
magnitudes: {m0: 2.65, m_target: 3.45}
delay_days: 1
