study: salton_sea
catalog: {path: socal_1932_2018.csv.gz, max_depth_km: 50}
regions:
  testing:
    lon: [-116.5, -115]
    lat: [32.6, 33.6]
periods: {start: 1981, learning_start: 1988, learning_end: 2005}
magnitudes: {m0: 2.45, m_target: 3.95}
