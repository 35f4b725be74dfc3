"""What a file says of the forecast in it."""

from typing import NamedTuple, Protocol

from eepas_core.arrays import Floats
from eepas_core.region.grid import Grid
from eepas_core.resources import VERSION

_DEEPEST_KM = 700


class DepthRange(NamedTuple):
    """The depths that a forecast is for, in km."""

    top: float
    bottom: float

    @classmethod
    def of(cls, min_depth_km: float | None, max_depth_km: float | None) -> "DepthRange":
        """With no limit, from the surface down to the deepest earthquakes."""
        return cls(float(min_depth_km or 0), float(max_depth_km or _DEEPEST_KM))


class Gridded(Protocol):
    """What an export reads of a `Forecast`, which itself uses the exports for `to_xarray`."""

    @property
    def model(self) -> str: ...
    @property
    def start(self) -> str: ...
    @property
    def end(self) -> str: ...
    @property
    def grid(self) -> Grid: ...
    @property
    def rates(self) -> Floats: ...
    @property
    def simulated(self) -> bool: ...


def description(forecast: Gridded, depths: DepthRange | None = None) -> dict[str, str]:
    origin = " from a SIMULATED catalog" if forecast.simulated else ""
    facts = {
        "title": f"{forecast.model.upper()} earthquake forecast{origin}",
        "model": forecast.model,
        "simulated": str(forecast.simulated).lower(),
        "eepas_version": VERSION,
    }
    if depths:
        facts |= {"min_depth_km": f"{depths.top:g}", "max_depth_km": f"{depths.bottom:g}"}
    return facts
