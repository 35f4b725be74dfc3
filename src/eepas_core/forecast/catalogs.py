"""A forecast as many simulated catalogs, each a way in which the real one might go on."""

from numbers import Real
from pathlib import Path
from warnings import warn

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.forecast.forecasters import Forecasters
from eepas_core.forecast.listed_magnitudes import MagnitudeScale
from eepas_core.kernels.simulation import CATALOG, M, T, X, Y
from eepas_core.models.depths import DepthsByPlace
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.etas.rates import Etas
from eepas_core.models.etas.simulation import Continuations
from eepas_core.periods import Window
from eepas_core.region import atlas

_MOST_CATALOGS, _MOST_EVENTS = 10_000_000, 30_000_000  # so many events take about 5 GB
_MOST_SIMULATED = 2_000_000_000  # with those under the floor; they take about an hour
_ROWS_PER_WRITE = 100_000  # as text, a row takes ten times the memory
_MICROSECONDS_PER_DAY = 86_400_000_000
_DEPTH_IF_UNKNOWN_KM = 10.0
_ROUNDING = 1e-6  # of a magnitude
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
    min_magnitude: float | None = None,
) -> pd.DataFrame:
    """The events on the grid, by catalog and time. By default, the best model's from m0 up.

    Their magnitudes are rounded as the real catalog's are, so that a threshold cuts both alike.
    """
    for name, value, least in (("catalogs", catalogs, 1), ("seed", seed, 0)):
        if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"`{name}` is {value!r}. Give a whole number from {least} up.")
    name, chosen = _simulating(forecasters, model)
    continuations = chosen.continuations(forecasters.data.spans([window]))
    lowest = _floor(min_magnitude, scale, continuations.target_rates.thresholds.m_max)
    _check_size(continuations, catalogs, lowest)
    events, is_cut_short = continuations.simulate(int(catalogs), int(seed), lowest)
    if is_cut_short.any():
        warn(
            f"In {is_cut_short.sum():,} of the {catalogs:,} simulated catalogs a cascade ran away, "
            f"and was stopped at {continuations.most_events:,} events. Their counts are too low.",
            stacklevel=3,
        )
    table = _on_grid(events, forecasters, continuations)
    table["magnitude"] = scale.listed(table["magnitude"].to_numpy())
    depth = forecasters.data.catalog["depth"].median()
    table.attrs = {
        "simulated": True,
        "model": name,
        "start": window[0],
        "end": window[1],
        "catalogs": int(catalogs),
        "seed": int(seed),
        "min_magnitude": min_magnitude,
        "cut_short": np.flatnonzero(is_cut_short).tolist(),
        "typical_depth_km": _DEPTH_IF_UNKNOWN_KM if np.isnan(depth) else round(float(depth), 1),
    }
    return table


def write_catalogs(table: pd.DataFrame, path: str | Path) -> None:
    """In pyCSEP's format."""
    last = table.attrs["catalogs"] - 1
    numbered = table.assign(event_id=table.groupby("catalog_id").cumcount())
    with Path(path).open("w", newline="") as file:
        file.write(",".join(_PYCSEP_COLUMNS) + "\n")
        for first in range(0, len(table), _ROWS_PER_WRITE):
            rows = numbered[first : first + _ROWS_PER_WRITE].round({"longitude": 5, "latitude": 5})
            times = np.datetime_as_string(rows["time"].to_numpy(), "us")
            rows = rows.assign(time=times)[list(_PYCSEP_COLUMNS.values())]
            rows.to_csv(file, header=False, index=False, lineterminator="\n")
        if table.empty or table["catalog_id"].iloc[-1] < last:
            file.write(f",,,,,{last},\n")  # pyCSEP would otherwise lose the empty last catalogs


def depths_by_place(forecasters: Forecasters, before: float) -> DepthsByPlace:
    """The catalog's, or those of ETAS's long-term map, which may bring depths of its own."""
    if isinstance(etas := forecasters.by_name.get("etas"), Etas):
        return etas.smoothing.depths(before)
    return DepthsByPlace.of(forecasters.data, before)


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


def _floor(listed: float | None, scale: MagnitudeScale, m_max: float) -> float:
    """The models' magnitude from which events are listed as that or more."""
    if listed is None:
        return scale.m0
    is_number = isinstance(listed, Real) and np.isfinite(listed)
    if is_number and scale.m0 - _ROUNDING <= (lowest := scale.threshold(listed)) < m_max:
        return lowest
    raise InputError(
        f"`min_magnitude` is {listed!r}, but the study simulates M {scale.m0:g} up to {m_max:g}. "
        "Give a magnitude in that range."
    )


def _check_size(continuations: Continuations, catalogs: int, lowest: float) -> None:
    simulated = max(continuations.rough_count, 1)
    edges, shares = continuations.magnitude_law
    kept = max(simulated * shares[edges[1:] > lowest].sum(), 1)
    most = int(min(_MOST_CATALOGS, _MOST_EVENTS / kept, _MOST_SIMULATED / simulated))
    if catalogs > most:
        raise InputError(
            f"{catalogs:,} catalogs of this window would not fit in memory, or would take hours. "
            f"Ask for at most {most:,} at a time, each lot with a seed of its own. A higher "
            "`min_magnitude` takes less memory."
        )


def _on_grid(
    events: Floats, forecasters: Forecasters, continuations: Continuations
) -> pd.DataFrame:
    data = forecasters.data
    longitude, latitude = data.regions.projection.to_degrees(events[:, X], events[:, Y])
    rows = np.flatnonzero(np.isfinite(longitude))  # the kernels' tails reach beyond the globe
    rows = rows[atlas.is_on_own_chart(events[rows, X], events[rows, Y])]  # the rest are copies
    rows = rows[forecasters.grid.pixel_of(longitude[rows].round(5), latitude[rows].round(5)) >= 0]
    rows = rows[np.lexsort((events[rows, T], events[rows, CATALOG]))]
    events, longitude, latitude = events[rows], longitude[rows], latitude[rows]
    since_origin = (events[:, T] * _MICROSECONDS_PER_DAY).astype("m8[us]")
    return pd.DataFrame(
        {
            "catalog_id": events[:, CATALOG].astype(np.int64),
            "time": np.datetime64(data.origin, "us") + since_origin,
            "longitude": longitude,
            "latitude": latitude,
            "magnitude": events[:, M],
            "depth": _depths(events, longitude, latitude, forecasters, continuations),
        }
    )


def _depths(
    events: Floats,
    longitude: Floats,
    latitude: Floats,
    forecasters: Forecasters,
    continuations: Continuations,
) -> Floats:
    """A new sequence starts in the layer of the past event whose kernel it came from."""
    by_place = depths_by_place(forecasters, before=continuations.window[0, 0])
    x, y, origin = continuations.origins(events)
    is_new = np.isnan(origin)
    centres = forecasters.data.regions.projection.to_degrees(x[is_new], y[is_new])
    east, north = np.nan_to_num(centres, posinf=0)
    origin[is_new] = by_place.around(east, north, count=1)[:, 0]
    # A magnitude's far decimals are a random number that neither a floor nor other catalogs change.
    return by_place.draw(longitude, latitude, origin, chance=events[:, M] * 1e6 % 1)
