# Table 2 of Chung, Cho & Wen (arXiv:2512.13064): b and the starting values come from the catalog.
# It fits better than italy.yaml and does not forecast better; see docs/results.md.
study: italy_auto

catalog: # HORUS, by INGV: Lolli et al. (2020), doi 10.1785/0220200148
  path: data/HORUS_Ita_Catalog.zip
  url: https://horus.bo.ingv.it/DataFolder/HORUS_Ita_Catalog.zip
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

# As in the paper, m_target stays at 5.0, half a bin above the edge at 4.95.
magnitudes: {m0: 2.95, m_target: 5.0, m_max: 7.5, to_bin_edges: false, b_value: estimate}
aftershocks: {targets_from: m0}
psi: {min_mainshock: 5.45}

eepas:
  initial: psi # b_M stays at the slope that Ψ gives
  bounds:
    a_M: [0.5, 4.0]
    sigma_M: [0.05, 1.0]
    a_T: [-2.0, 1.0]
    b_T: [0.05, 1.2]
    sigma_T: [0.05, 1.0]
    b_A: [0.05, 1.2]
    sigma_A: [0.01, 2.0]
    mu: [0.0, 0.75]
  stages:
    - free: [a_M, a_T, sigma_A, mu]
    - free: [sigma_M, b_T, sigma_T, b_A, mu]
    - free: [a_M, sigma_M, a_T, b_T, sigma_T, b_A, sigma_A, mu]
      widen: true

evaluation: {count_variance: 67.76}
