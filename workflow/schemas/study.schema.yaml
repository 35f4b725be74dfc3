# The study file. Every default is stated here and nowhere else; docs/study-file.md lists the keys.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [study, catalog, regions, periods, magnitudes]

$defs:
  date: &date {type: string, format: date}
  optional_date: &optional_date {type: [string, "null"], format: date, default: null}
  positive: &positive {type: number, exclusiveMinimum: 0}
  pair: &pair {type: array, items: {type: number}, minItems: 2, maxItems: 2}
  months: &months {type: array, items: {type: integer, minimum: 1, maximum: 1200}, uniqueItems: true}
  seed: &seed {type: integer, minimum: 0, maximum: 4294967295, default: 1}
  mode: &mode {enum: [fast, accurate], default: fast}
  region: &region
    additionalProperties: false
    required: [lon, lat]
    properties: {lon: *pair, lat: *pair}
  values: &values
    a_M: {type: number}
    b_M: *positive
    sigma_M: *positive
    a_T: {type: number}
    b_T: {type: number, minimum: 0}
    sigma_T: *positive
    b_A: {type: number, minimum: 0}
    sigma_A: *positive
    mu: {type: number, minimum: 0, maximum: 1}

properties:
  study:
    description: The study's name. Results go to `results/<study>/`.
    type: string
    pattern: ^\w[\w.+-]{0,119}$
    pattern_in_words: letters, digits, _ . + and -, with no spaces

  catalog:
    type: object
    additionalProperties: false
    properties:
      path:
        description: The catalog file, or a list of files that make one catalog.
        type: [string, array, "null"]
        items: {type: string, minLength: 1}
        minItems: 1
        minLength: 1
        default: null
      url:
        description: Where to download the file from, if it is absent.
        type: [string, "null"]
        default: null
      fdsn:
        description: An FDSN event service to download from, if the file is absent.
        type: [string, "null"]
        default: null
      format:
        description: The format, if it cannot be told from the content.
        type: [string, "null"]
        default: null
      columns:
        description: "The header or number of each column, such as `{magnitude: Mw}`."
        type: [object, "null"]
        additionalProperties: {type: [integer, string]}
        default: null
      depth_unit: {description: The file's depth unit., enum: [km, m, null], default: null}
      date_order:
        description: How to read a date such as 01/02/2020.
        enum: [day_first, month_first, null]
        default: null
      time_zone:
        description: The zone of times that carry none. By default, UTC.
        type: [string, "null"]
        default: null
      end:
        <<: *optional_date
        description: The date up to which the catalog is complete. By default, its last event.
      max_depth_km:
        description: Deeper events are left out; `null` keeps them. Events with no depth are kept.
        type: [number, "null"]
        default: 40
      round_magnitudes_to:
        description: Magnitudes are rounded half up to this step before any cut; 0 for none.
        type: number
        minimum: 0
        maximum: 1
        default: 0.1
      simulate:
        description: Simulate the catalog instead of reading one. Results are labelled as simulated.
        type: [object, "null"]
        additionalProperties: false
        default: null
        properties:
          seed: {<<: *seed, description: Seeds the simulation.}
          end: {<<: *optional_date, description: "Where the catalog stops. By default, the study's last date."}
          events_per_year:
            <<: *positive
            description: Background events per year in S, from m0 up.
            maximum: 100000
            default: 480
          b_value: {description: The true b-value., type: number, minimum: 0.5, maximum: 2, default: 1.0}
          kappa:
            description: The true aftershock productivity κ.
            type: number
            minimum: 0
            maximum: 0.05
            default: 0.015
          parameters:
            description: The true EEPAS parameters.
            type: object
            additionalProperties: false
            properties: *values
            default:
              {a_M: 1.3, b_M: 1.0, sigma_M: 0.3, a_T: 1.6, b_T: 0.4, sigma_T: 0.25, b_A: 0.4, sigma_A: 1.5, mu: 0.2}

  regions:
    type: object
    additionalProperties: false
    required: [testing]
    properties:
      testing:
        <<: *region
        description: "R, where targets are forecast: a file, `csep:<name>`, or `{lon: [w, e], lat: [s, n]}`."
        type: [string, object]
      neighborhood:
        <<: *region
        description: S, where precursors are taken from. By default, R plus `margin_km`.
        type: [string, object, "null"]
        default: null
      margin_km:
        description: The margin around R that makes the default S.
        type: number
        minimum: 0
        maximum: 2000
        default: 100
      crs:
        description: A projected CRS. By default, an equal-area projection centred on R.
        type: [string, "null"]
        default: null

  periods:
    type: object
    additionalProperties: false
    required: [start]
    properties:
      start: {<<: *date, description: "t0, where the warm-up starts. Earlier events are left out."}
      learning_start: {<<: *optional_date, description: The first day of the learning period. Needed for a fit.}
      learning_end: {<<: *optional_date, description: "The day after it, and the first day of testing. Needed for a fit."}
      testing_end: {<<: *optional_date, description: "The day after the testing period. Without it, the study only fits."}

  magnitudes:
    type: object
    additionalProperties: false
    required: [m0, m_target]
    properties:
      m0: {description: The smallest precursor., type: number, minimum: -3, maximum: 9}
      m_target: {description: "m_T, the smallest target. Put it on a bin edge, such as 4.95.", type: number, maximum: 9.5}
      m_max:
        description: m_u. Targets are below it. By default, `m_target` + 3.
        type: [number, "null"]
        maximum: 13
        default: null
      b_value:
        description: The Gutenberg–Richter b-value, or `estimate`.
        type: [number, string]
        pattern: ^estimate$
        pattern_in_words: a number, or the word estimate
        minimum: 0.2
        maximum: 3
        default: estimate
      b_method:
        description: The estimator.
        enum: [more_positive, positive, classic]
        default: more_positive

  delay_days:
    description: An event acts in PPE and EEPAS only after this many days.
    type: number
    minimum: 0
    default: 50

  ppe:
    type: object
    additionalProperties: false
    default: {}
    properties:
      d_bounds_km: {<<: *pair, description: The range searched for the smoothing distance d., default: [1, 1000]}

  aftershocks:
    type: object
    additionalProperties: false
    default: {}
    properties:
      p: {description: Omori's p., type: number, exclusiveMinimum: 1, maximum: 5, default: 1.2}
      c: {<<: *positive, description: "Omori's c, in days.", default: 0.03}
      delta: {description: An aftershock is at least this much smaller than its parent., type: number, minimum: 0, default: 0.7}
      sigma_U: {<<: *positive, description: "A parent of magnitude m spreads over σ_U 10^(m/2) km.", default: 0.006}
      targets_from: {description: The lowest magnitude that ν and κ are fitted to., enum: [m_target, m0], default: m_target}

  weights:
    type: object
    additionalProperties: false
    default: {}
    properties:
      method: {description: "Weigh likely aftershocks down, or not.", enum: [aftershock, equal], default: aftershock}

  psi:
    type: object
    additionalProperties: false
    default: {}
    properties:
      enabled: {description: Search for Ψ before the learning period's mainshocks., type: boolean, default: true}
      min_mainshock:
        description: The smallest mainshock, unrounded. By default, `m_target` + 0.5.
        type: [number, "null"]
        default: null
      max_mainshocks: {description: "Search only this many, the largest.", type: integer, minimum: 1, default: 30}
      years: {description: "The longest window starts on 1 January, this many years back.", type: integer, minimum: 1, default: 30}
      half_width_km: {<<: *positive, description: Half the side of the square searched., default: 400}
      min_events: {description: The fewest events in a box., type: integer, minimum: 6, default: 10}
      onset_share: {<<: *pair, description: The range of T_P over the window's length., default: [0.4, 0.6]}
      min_mainshock_gap: {description: The least M_m − M_P., type: number, default: 0.4}
      min_magnitude_increase: {description: The least M_P − M⁻., type: number, default: 0.4}
      min_rate_ratio: {<<: *positive, description: The least rate increase at the onset., default: 3}
      duplicates:
        description: The bin widths within which two identifications are the same.
        type: object
        additionalProperties: false
        properties: {years: *positive, magnitude: *positive, rate_ratio: *positive}
        default: {years: 0.01, magnitude: 0.1, rate_ratio: 1.0}
      means:
        description: Move each mainshock's means along the trade-off line, or take them as they are.
        enum: [projected, plain]
        default: projected

  eepas:
    type: object
    additionalProperties: false
    default: {}
    properties:
      mean_weight:
        description: E(w), frozen at the learning period's end or running.
        enum: [learning, running]
        default: learning
      initial:
        description: Starting values, or `psi` to take them from the Ψ regressions.
        type: [object, string]
        pattern: ^psi$
        pattern_in_words: a mapping of starting values, or the word psi
        additionalProperties: false
        properties: *values
        default:
          {a_M: 1.1, b_M: 1.0, sigma_M: 0.3, a_T: 2.0, b_T: 0.38, sigma_T: 0.25, b_A: 0.5, sigma_A: 0.9, mu: 0.3}
      bounds:
        description: The box that free parameters stay in.
        type: object
        additionalProperties: false
        properties: &bounds
          {a_M: *pair, b_M: *pair, sigma_M: *pair, a_T: *pair, b_T: *pair, sigma_T: *pair, b_A: *pair, sigma_A: *pair, mu: *pair}
        default:
          a_M: [0.3, 2.5]
          b_M: [0.5, 1.5]
          sigma_M: [0.1, 0.8]
          a_T: [-0.5, 4.0]
          b_T: [0.1, 0.8]
          sigma_T: [0.1, 0.9]
          b_A: [0.1, 0.9]
          sigma_A: [0.02, 40]
          mu: [0, 1]
      stages:
        description: The fit's stages, in order. What is not free stays where the last stage left it.
        type: array
        minItems: 1
        default:
          - {free: [a_M, sigma_M, a_T, b_T, sigma_T, b_A, sigma_A, mu], optimizer: multistart, starts: 8, priors: true}
        items:
          type: object
          additionalProperties: false
          required: [free]
          properties:
            free:
              description: The parameters that this stage fits.
              type: array
              uniqueItems: true
              items: {enum: [a_M, b_M, sigma_M, a_T, b_T, sigma_T, b_A, sigma_A, mu]}
            initial:
              description: Values to set before this stage, free or fixed.
              type: object
              additionalProperties: false
              properties: *values
              default: {}
            bounds:
              description: Bounds for this stage alone.
              type: object
              additionalProperties: false
              properties: *bounds
              default: {}
            optimizer:
              description: The optimiser.
              enum: [L-BFGS-B, Nelder-Mead, TNC, SLSQP, basin-hopping, multistart]
              default: L-BFGS-B
            starts: {description: "Starts of `multistart`, or hops of `basin-hopping`.", type: integer, minimum: 1, maximum: 10000, default: 24}
            seed: {<<: *seed, description: Seeds those two optimisers.}
            jobs: {description: Split `multistart` over this many jobs., type: integer, minimum: 1, default: 1}
            max_evaluations: {description: The budget of one local search., type: integer, minimum: 1, default: 20000}
            priors: {description: Maximise the posterior under `eepas.priors` instead of the likelihood., type: boolean, default: false}
            widen: {description: "Widen the bounds that the fit touches, and fit again.", type: boolean, default: false}
      widening:
        type: object
        additionalProperties: false
        default: {}
        properties:
          rounds: {description: The most rounds of widening., type: integer, minimum: 1, default: 3}
          factor: {description: How much a bound moves., type: number, exclusiveMinimum: 1, default: 2}
          tolerance: {<<: *positive, description: A value within this share of the range touches a bound., maximum: 0.4, default: 0.01}
          small_tolerance: {<<: *positive, description: The absolute tolerance at a bound of 0.1 or less., default: 0.001}
          min_gain: {description: Stop when a round gains less ln L than this., type: number, minimum: 0, default: 0.1}
      priors:
        type: object
        additionalProperties: false
        default: {}
        properties:
          centre:
            description: The parameters that the priors are centred on.
            type: object
            additionalProperties: false
            properties: *values
            default:
              {a_M: 1.1, b_M: 1.0, sigma_M: 0.3, a_T: 2.0, b_T: 0.38, sigma_T: 0.25, b_A: 0.5, sigma_A: 0.9, mu: 0.3}
          spread:
            description: Their standard deviations, on the scales given in [Fitting](fitting.md#priors).
            type: object
            additionalProperties: false
            properties: {<<: *values, a_M: *positive, a_T: *positive, b_T: *positive, b_A: *positive, mu: *positive}
            default:
              {a_M: 0.25, b_M: 0.1, sigma_M: 0.3, a_T: 0.6, b_T: 0.1, sigma_T: 0.35, b_A: 0.12, sigma_A: 0.35, mu: 1.0}
      lead_time_years:
        description: A precursor acts for no longer than this.
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
      compensation:
        description: How to make up for precursors that the catalog is too short to hold.
        enum: [none, A, B, mixture]
        default: none
      omega: {description: The share of A in the `mixture`., type: number, minimum: 0, maximum: 1, default: 0.5}
      hybrid:
        description: >-
          Average three points of the space–time trade-off. By default true, unless the study sets
          `eepas.stages`, `eepas.initial`, `frozen` or `catalog.simulate`: those describe plain EEPAS.
        type: [boolean, "null"]
        default: null

  frozen:
    description: Parameters to use with no fit, typed in or as the results folder of an earlier run.
    type: [object, string]
    additionalProperties: false
    default: {}
    properties:
      <<: *values
      a: {type: number, minimum: 0}
      d: *positive
      s: {type: number, minimum: 0}
      nu: *positive
      kappa: {type: number, minimum: 0}
      mean_weight: {<<: *positive, maximum: 1}

  integration:
    type: object
    additionalProperties: false
    default: {}
    properties:
      fit: {<<: *mode, description: "Fixed rules, or adaptive quadrature, in the fit."}
      forecast: {<<: *mode, description: The same choice for forecasts.}

  uncertainty:
    type: object
    additionalProperties: false
    default: {}
    properties:
      enabled: {description: Profile the fitted parameters., type: boolean, default: true}
      level: {description: The intervals' level., type: number, minimum: 0.5, maximum: 0.999, default: 0.9}

  forecast:
    type: object
    additionalProperties: false
    default: {}
    properties:
      window_months: {description: The length of a window., type: integer, minimum: 1, maximum: 1200, default: 3}
      cell_degrees: {description: The side of a pixel. It must divide 180., type: number, minimum: 0.001, maximum: 5, default: 0.1}
      magnitude_bin: {description: "The width of a bin, counted from `m_target`.", type: number, minimum: 0.01, default: 0.1}
      jobs: {description: Split the windows over this many jobs., type: integer, minimum: 1, default: 1}

  evaluation:
    type: object
    additionalProperties: false
    default: {}
    properties:
      simulations: {description: Simulated catalogs for each test., type: integer, minimum: 100, maximum: 1000000, default: 1000}
      seed: {<<: *seed, description: Seeds the tests and the bootstrap.}
      count_variance:
        description: The variance of the testing period's count. By default, estimated from the years before it.
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
      horizons_months: {<<: *months, description: Also score windows of these lengths., default: []}

  validation:
    type: object
    additionalProperties: false
    default: {}
    properties:
      enabled: {description: Rank set-ups inside the learning period., type: boolean, default: false}
      folds: {description: The learning period's second half is scored in this many parts., type: integer, minimum: 1, maximum: 50, default: 3}
      horizons_months: {<<: *months, description: Window lengths to score as well., default: [3, 12, 36, 60, 120]}
      candidates:
        description: "Named set-ups, each a mapping of changes to `eepas`, `weights`, `aftershocks`, `ppe` or `psi`."
        type: object
        additionalProperties: {type: [object, "null"]}
        default: {}

  sweep:
    description: "Run the study once for each combination of these values, such as `{magnitudes.m0: [2.45, 2.95]}`."
    type: object
    additionalProperties: {type: array, minItems: 1}
    default: {}

  compare_with:
    description: Other study files to run as well, and to list in the comparison table.
    type: array
    items: {type: string, minLength: 1}
    default: []
