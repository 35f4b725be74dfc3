# Table 1 of Chung, Cho & Wen (arXiv:2512.13064), after Biondini, Rhoades & Gasperini (2023).
study: italy

catalog: # HORUS, by INGV: Lolli et al. (2020), doi 10.1785/0220200148
  path: data/HORUS_Ita_Catalog.zip
  url: https://horus.bo.ingv.it/DataFolder/HORUS_Ita_Catalog.zip
  max_depth_km: 40
  round_magnitudes_to: 0.1
  merge_duplicates: false # as in the paper

regions:
  crs: EPSG:7794
  testing: config/regions/italy_cells.csv # Biondini, Rhoades & Gasperini (2023)
  neighborhood: config/regions/cpti15.csv # Rovida et al. (2020)

periods:
  start: 1960-01-01
  learning_start: 1990-01-01
  learning_end: 2012-01-01
  testing_end: 2022-01-01

# The paper's figures come from m_target 5.0, half a bin above the edge at 4.95.
magnitudes: {m0: 2.45, m_target: 5.0, m_max: 7.5, to_bin_edges: false, b_value: 1.084}
delay_days: 50
aftershocks: {p: 1.2, c: 0.03, delta: 0.7, sigma_U: 0.006}

eepas:
  mean_weight: learning
  initial:
    {a_M: 1.5, b_M: 1.0, sigma_M: 0.32, a_T: 1.5, b_T: 0.4, sigma_T: 0.23, b_A: 0.35, sigma_A: 2.0, mu: 0.2}
  bounds:
    a_M: [1.0, 2.0]
    sigma_M: [0.2, 0.65]
    a_T: [1.0, 3.0]
    b_T: [0.3, 0.65]
    sigma_T: [0.15, 0.6]
    b_A: [0.2, 0.6]
    sigma_A: [1.0, 30.0]
    mu: [0.0, 1.0]
  stages:
    - free: [a_M, a_T, sigma_A, mu]
    - free: [sigma_M, b_T, sigma_T, b_A, mu]
    - free: [a_M, sigma_M, a_T, b_T, sigma_T, b_A, sigma_A, mu]

evaluation: {count_variance: 67.76}
