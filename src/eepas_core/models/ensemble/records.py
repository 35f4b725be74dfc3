"""What the ensemble learns, and the defaults that it learns from."""

from pathlib import Path

from eepas_core.models.base.interface import Fit
from eepas_core.models.eepas.parameters import EepasParameters
from eepas_core.records import Result

POOLED_FILE = Path(__file__).parent / "assets/pooled.json"  # written by benchmarks/pooled.py


class Weighting(Result):
    days: float
    weights: dict[str, float]  # the factor on each part
    shares: dict[str, float]  # each part's share of the targets that were expected out of sample


class Weightings(Result):
    horizons: list[Weighting]
    without_eepas: list[Weighting]


class EnsembleParameters(Weightings):
    b_value: float  # of the targets
    eepas: EepasParameters  # of its precursor map
    pooled: list[Weighting]
    width_share: float  # as in `Parts`
    memory_days: float | None  # likewise


class EnsembleFit(Fit):
    parameters: EnsembleParameters
    trial_start: str  # of the out-of-sample forecasts
    trial_targets: int
