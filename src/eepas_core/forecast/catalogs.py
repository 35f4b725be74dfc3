"""A forecast as many simulated catalogs, each a way in which the real one might go on."""

from pathlib import Path
from warnings import warn

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.forecast.forecasters import Forecasters
from eepas_core.kernels.simulation import CATALOG, M, T, X, Y
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.etas.rates import Etas
from eepas_core.periods import Window

_MOST_EVENTS = 30_000_000  # in all the catalogs; they take about 4 GB
_MICROSECONDS_PER_DAY = 86_400_000_000
_DEPTH_IF_UNKNOWN_KM = 10.0
_PYCSEP_COLUMNS = ["lon", "lat", "mag", "time_string", "depth", "catalog_id", "event_id"]


def simulated_catalogs(
    forecasters: Forecasters, window: Window, catalogs: int, seed: int, model: str | None = None
) -> pd.DataFrame:
    """The events on the grid from m0 up, by catalog and time. By default, of the best model."""
    for name, value, least in (("catalogs", catalogs, 1), ("seed", seed, 0)):
        if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"`{name}` is {value!r}. Give a whole number from {least} up.")
    name, chosen = _simulating(forecasters, model)
    continuations = chosen.continuations(forecasters.data.spans([window]))
    each = max(continuations.rough_count, 1)
    if catalogs * each > _MOST_EVENTS:
        raise InputError(
            f"{catalogs:,} catalogs of about {each:,.0f} events each would not fit in memory. Ask "
            f"for at most {int(_MOST_EVENTS / each):,} at a time, each lot with a seed of its own."
        )
    events, is_cut_short = continuations.simulate(int(catalogs), int(seed))
    if is_cut_short.any():
        warn(
            f"In {is_cut_short.sum():,} of the {catalogs:,} simulated catalogs a cascade ran away, "
            f"and was stopped at {continuations.most_events:,} events. Their counts are too low.",
            stacklevel=3,
        )
    table = _on_grid(events, forecasters)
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
    columns = [
        table["longitude"].round(5),
        table["latitude"].round(5),
        np.floor(table["magnitude"] * 1e4) / 1e4,  # rounding up could cross a bin's edge
        np.datetime_as_string(table["time"].to_numpy(), "us"),
        table.attrs["typical_depth_km"],
        table["catalog_id"],
        table.groupby("catalog_id").cumcount(),
    ]
    last = table.attrs["catalogs"] - 1
    with Path(path).open("w", newline="") as file:
        rows = pd.DataFrame(dict(zip(_PYCSEP_COLUMNS, columns, strict=True)))
        rows.to_csv(file, index=False, lineterminator="\n")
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
