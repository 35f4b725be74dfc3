study: miyakejima
catalog: {path: world_1973_2013.csv.gz, max_depth_km: 50}
regions:
  testing:
    lon: [137, 143]
    lat: [32, 37]
periods: {start: 1973, learning_start: 1982, learning_end: 2000}
magnitudes: {m0: 4.45, m_target: 5.45}
