study: san_jacinto
catalog: {path: san_jacinto.csv.gz}
regions: {testing: {lon: [-117, -116], lat: [33, 34]}, margin_km: 1}
periods: {start: 2008, learning_start: 2009, learning_end: 2016, testing_end: 2018}
magnitudes: {m0: 0.95, m_target: 2.95}
