"""What the EEPAS fit records. They can be read without loading any kernel."""

from eepas_core.fitting.optimizers import Optimum
from eepas_core.fitting.problem import Bounds
from eepas_core.fitting.profiles import Interval
from eepas_core.models.base.interface import Fit, LinearFit
from eepas_core.models.eepas.parameters import AftershockParameters, EepasParameters
from eepas_core.records import Real, Result


class AftershockFit(LinearFit):
    parameters: AftershockParameters
    targets_from: float


class Start(Fit):
    """What a stage takes over from the one before."""

    parameters: EepasParameters
    widened: Bounds


class Search(Result):
    optima: list[Optimum]


class Scored(Result):
    parameters: EepasParameters
    log_likelihood: Real  # never includes the prior
    log_prior: Real | None
    expected: Real


class Peak(Scored):
    starts: int
    converged: bool


class WideningRound(Scored):
    touched: dict[str, str]
    bounds: Bounds
    gain: Real


class StageFit(Scored, Start):
    observed: int
    free: list[str]
    optimizer: str
    priors: bool
    start: EepasParameters
    converged: bool
    message: str
    evaluations: int
    bounds: Bounds
    bounds_touched: dict[str, str]
    widening_rounds: list[WideningRound]
    optima: list[Peak]


class SharesSeen(Result):
    """The share of the precursors that could be seen, at each end of the learning period."""

    magnitude: list[float]
    learning_start: list[Real]
    learning_end: list[Real]


class EepasFit(StageFit):
    """The last stage, with what holds for the fit as a whole."""

    fitted: list[str]
    stages: int
    completeness: SharesSeen


class TradeOff(Result):
    """ln L over a_T and σ_A, less its value at the fit, with the other parameters held."""

    a_T: list[float]
    sigma_A: list[float]
    log_likelihood_change: list[list[Real]]


class Uncertainty(Result):
    method: str
    level: float
    design_effect: float
    independent_targets: float
    intervals: dict[str, Interval]
    extreme_fits: list[EepasParameters]
    trade_off: TradeOff
    warnings: list[str]


class Band(Result):
    expected: list[Real]
    low: list[Real]
    high: list[Real]


class CountBand(Result):
    level: float
    start: list[str]
    per_window: Band
    cumulative: Band
