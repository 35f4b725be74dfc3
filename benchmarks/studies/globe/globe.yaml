# The whole Earth, for the targets of CSEP's global experiments.
study: globe

catalog: # USGS ComCat
  path: data/globe.txt
  fdsn: https://earthquake.usgs.gov/fdsnws/event/1/query
  max_depth_km: 70

regions: {testing: globe}
periods: {start: 1973, learning_start: 1985, learning_end: 2004, testing_end: 2014}
magnitudes: {m0: 4.95, m_target: 5.95, m_max: 9.65}
