"""A forecast as many simulated catalogs, each a way in which the real one might go on."""

from pathlib import Path
from warnings import warn

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.forecast.forecasters import Forecasters
from eepas_core.forecast.listed_magnitudes import MagnitudeScale
from eepas_core.kernels.simulation import CATALOG, M, T, X, Y
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.etas.rates import Etas
from eepas_core.periods import Window

_MOST_CATALOGS, _MOST_EVENTS = 10_000_000, 30_000_000  # so many events take about 5 GB
_ROWS_PER_WRITE = 100_000  # as text, a row takes ten times the memory
_MICROSECONDS_PER_DAY = 86_400_000_000
_DEPTH_IF_UNKNOWN_KM = 10.0
_PYCSEP_COLUMNS = {
    "lon": "longitude",
    "lat": "latitude",
    "mag": "magnitude",
    "time_string": "time",
    "depth": "depth",
    "catalog_id": "catalog_id",
    "event_id": "event_id",
}


def simulated_catalogs(
    forecasters: Forecasters,
    scale: MagnitudeScale,
    window: Window,
    catalogs: int,
    seed: int,
    model: str | None = None,
) -> pd.DataFrame:
    """The events on the grid from m0 up, by catalog and time. By default, of the best model.

    Their magnitudes are rounded as the real catalog's are, so that a threshold cuts both alike.
    """
    for name, value, least in (("catalogs", catalogs, 1), ("seed", seed, 0)):
        if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"`{name}` is {value!r}. Give a whole number from {least} up.")
    name, chosen = _simulating(forecasters, model)
    continuations = chosen.continuations(forecasters.data.spans([window]))
    most = min(_MOST_CATALOGS, int(_MOST_EVENTS / max(continuations.rough_count, 1)))
    if catalogs > most:
        raise InputError(
            f"{catalogs:,} catalogs of this window would not fit in memory. Ask for at most "
            f"{most:,} at a time, each lot with a seed of its own."
        )
    events, is_cut_short = continuations.simulate(int(catalogs), int(seed))
    if is_cut_short.any():
        warn(
            f"In {is_cut_short.sum():,} of the {catalogs:,} simulated catalogs a cascade ran away, "
            f"and was stopped at {continuations.most_events:,} events. Their counts are too low.",
            stacklevel=3,
        )
    table = _on_grid(events, forecasters)
    table["magnitude"] = scale.listed(table["magnitude"].to_numpy())
    depth = forecasters.data.catalog["depth"].median()
    table.attrs = {
        "simulated": True,
        "model": name,
        "start": window[0],
        "end": window[1],
        "catalogs": int(catalogs),
        "seed": int(seed),
        "cut_short": np.flatnonzero(is_cut_short).tolist(),
        "typical_depth_km": _DEPTH_IF_UNKNOWN_KM if np.isnan(depth) else round(float(depth), 1),
    }
    return table


def write_catalogs(table: pd.DataFrame, path: str | Path) -> None:
    """In pyCSEP's format. Depths are not simulated, so each event gets the catalog's median."""
    depth, last = table.attrs["typical_depth_km"], table.attrs["catalogs"] - 1
    numbered = table.assign(event_id=table.groupby("catalog_id").cumcount())
    with Path(path).open("w", newline="") as file:
        file.write(",".join(_PYCSEP_COLUMNS) + "\n")
        for first in range(0, len(table), _ROWS_PER_WRITE):
            rows = numbered[first : first + _ROWS_PER_WRITE].round({"longitude": 5, "latitude": 5})
            times = np.datetime_as_string(rows["time"].to_numpy(), "us")
            rows = rows.assign(time=times, depth=depth)[list(_PYCSEP_COLUMNS.values())]
            rows.to_csv(file, header=False, index=False, lineterminator="\n")
        if table.empty or table["catalog_id"].iloc[-1] < last:
            file.write(f",,,,,{last},\n")  # pyCSEP would otherwise lose the empty last catalogs


def _simulating(forecasters: Forecasters, model: str | None) -> tuple[str, Etas | Ensemble]:
    by_name = forecasters.by_name
    able = {name: each for name, each in by_name.items() if isinstance(each, Etas | Ensemble)}
    if not able:
        raise InputError(
            "Only ETAS and the ensemble simulate catalogs, and this study has neither. "
            "Fit it with `models: [ensemble]`."
        )
    name = model or list(able)[-1]
    if name not in able:
        raise InputError(
            f"The model {name!r} simulates no catalogs. Choose {' or '.join(map(repr, able))}."
        )
    return name, able[name]


def _on_grid(events: Floats, forecasters: Forecasters) -> pd.DataFrame:
    data = forecasters.data
    longitude, latitude = data.regions.projection.to_degrees(events[:, X], events[:, Y])
    rows = np.flatnonzero(np.isfinite(longitude))  # the kernels' tails reach beyond the globe
    rows = rows[forecasters.grid.pixel_of(longitude[rows].round(5), latitude[rows].round(5)) >= 0]
    rows = rows[np.lexsort((events[rows, T], events[rows, CATALOG]))]
    since_origin = (events[rows, T] * _MICROSECONDS_PER_DAY).astype("m8[us]")
    return pd.DataFrame(
        {
            "catalog_id": events[rows, CATALOG].astype(np.int64),
            "time": np.datetime64(data.origin, "us") + since_origin,
            "longitude": longitude[rows],
            "latitude": latitude[rows],
            "magnitude": events[rows, M],
        }
    )
