# The demo: a SIMULATED catalog with aftershock sequences, placed in the open South Atlantic.
# To study a real region, replace `simulate` with `path: your-catalog.csv`, and change the
# region, the periods and the magnitudes. docs/reference/study-file.md lists every key.
study: demo # results go to results/demo/

catalog:
  simulate: {seed: 1, end: 2022-01-01, events_per_year: 600, aftershocks: etas}

regions:
  testing: {lon: [-24, -17], lat: [-43, -38]} # or a polygon file, a cell table, or csep:italy
  margin_km: 50 # precursors are also taken from this far around it

periods:
  start: 1980-01-01 # events from here on are precursors
  learning_start: 1995-01-01 # the models are fitted to the targets from here ...
  learning_end: 2012-01-01 # ... to here, and then frozen
  testing_end: 2022-01-01 # successive three-month forecasts are tested up to here

magnitudes:
  m0: 2.95 # the smallest precursor: the catalog should be complete from here up
  m_target: 4.95 # the smallest earthquake to forecast, 2 or more above m0; 5.0 means the same
