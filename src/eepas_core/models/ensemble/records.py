"""What the ensemble learns, and the defaults that it starts from."""

from pathlib import Path

from eepas_core.models.base.interface import Fit
from eepas_core.models.eepas.parameters import EepasParameters
from eepas_core.models.ensemble.raster import UserMap
from eepas_core.records import Result

POOLED_FILE = Path(__file__).parent / "assets/pooled.json"  # written by benchmarks/pooled.py
GLOBE_FILE = POOLED_FILE.with_name("globe.json")  # written by benchmarks/globe_defaults.py
SHARED_WITH_MAPS = ("smoothing", "eepas")  # the parts that a user's map takes its share from


class Mixture(Result):
    """How the steady maps are mixed, for windows of one length."""

    days: float
    maps: dict[str, float]  # their shares, which sum to 1


class Pooled(Result):
    """What many regions' learning periods say."""

    horizons: list[Mixture]

    @classmethod
    def shipped(cls, is_global: bool = False) -> "Pooled":
        """The globe has targets enough for shares of its own."""
        return cls.model_validate_json((GLOBE_FILE if is_global else POOLED_FILE).read_bytes())


class Weighting(Result):
    days: float
    weights: dict[str, float]  # the factor on each part
    shares: dict[str, float]  # each part's share of the forecast, over the learning period


class Form(Result):
    """How a user's map is used: see `overlay.py`."""

    power: float | None  # γ, of a factor on the smoothed map; None for a term
    gaps_are_zero: bool


class LongTermMap(UserMap):
    form: Form
    share: float  # that it takes from the smoothed map and the precursors
    cover: float  # the share of R's area in which it has values
    events: int  # of the learning period, by which it was weighed
    from_magnitude: float
    gain_as_term: float  # nats for each of those, at the best share
    gain_as_factor: float


class EnsembleParameters(Result):
    horizons: list[Weighting]
    b_value: float  # of the targets
    eepas: EepasParameters  # of its precursor map
    width_share: float  # of EEPAS's σ, in that map
    memory_days: float | None  # as in `Triggered`
    maps: dict[str, LongTermMap] = {}


class EnsembleFit(Fit):
    parameters: EnsembleParameters
