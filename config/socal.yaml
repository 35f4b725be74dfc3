# Southern California, with the default fit.
study: socal

catalog: # Southern California Earthquake Data Center, doi 10.7909/C3WD3xH1
  path: data/socal.txt
  fdsn: https://service.scedc.caltech.edu/fdsnws/event/1/query

regions:
  testing: {lon: [-121, -115], lat: [32.5, 36.5]}
  neighborhood: {lon: [-122, -114], lat: [32, 37]}

periods:
  start: 1932-01-01
  learning_start: 1970-01-01
  learning_end: 2000-01-01
  testing_end: 2019-01-01

magnitudes: {m0: 2.95, m_target: 4.95}
