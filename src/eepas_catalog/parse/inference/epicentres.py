"""Find the columns of the latitude and the longitude by their values."""

import re

import numpy as np

from eepas_catalog.parse.headers import hints_at
from eepas_catalog.parse.inference.search import AXES, Search
from eepas_catalog.parse.inference.times import after_minutes
from eepas_catalog.parse.samples import NEARLY_ALL

_WITH_HEMISPHERE = {"latitude": "[ns]", "longitude": "[ew]"}
_POLAR = 65  # few catalogs lie beyond this latitude, and many at such a longitude


def find_epicentre(search: Search) -> None:
    for axis in AXES:
        if not search.column(axis):
            free, letter = search.free(axis), _WITH_HEMISPHERE[axis]
            lettered = rf"\d.*[\d°'′\"″ ]{letter}|{letter} ?\d+[.,°].*"
            found = [index for index in free if free[index].looks_like(lettered, NEARLY_ALL)]
            fitting = [index for index in free if free[index].could_be(axis)]
            found += [i for i in fitting if re.search(rf"(?i)[(°º]{letter}\)?$", free[i].label)]
            search.settle(axis, found or search.hinted(axis, fitting))
    open_axes = [axis for axis in AXES if search.is_open(axis)]
    if open_axes:
        _find_epicentre_by_decimals(search, open_axes)


def _find_epicentre_by_decimals(search: Search, open_axes: list[str]) -> None:
    """Coordinates stand side by side, and have more decimals than any other column.

    Only a longitude beyond 90° tells which of the two is which.
    """
    free = {
        index: column
        for index, column in search.free("longitude").items()
        if column.could_be("longitude", NEARLY_ALL) and not hints_at(column.header)
    }
    seconds = after_minutes(search)
    ranked = sorted(free, key=lambda index: (-free[index].decimals, index == seconds))
    ranked = [index for index in ranked if free[index].decimals]
    known = [index for axis in AXES if (index := search.roles.get(axis)) is not None]
    finest = ranked[: len(open_axes)]
    pair = sorted(known + finest)
    if len(pair) < 2:
        return
    runner_up = max((free[i].decimals for i in ranked if i not in (*pair, seconds)), default=1)
    stands_out = pair[1] == pair[0] + 1 and free[finest[-1]].decimals > max(runner_up, 1)
    if not stands_out and not known:  # for the advice, the first two that stand side by side
        neighbours = [i for i in sorted(ranked) if i + 1 in ranked and i != seconds]
        precision = {i: min(free[i].decimals, free[i + 1].decimals) for i in neighbours}
        first = max(precision, key=precision.__getitem__, default=None)
        if first is not None and precision[first] >= min(2, free[finest[-1]].decimals):
            finest = [first, first + 1]
    latitudes = [i for i in sorted(finest) if free[i].could_be("latitude", NEARLY_ALL)]
    latitudes.sort(key=lambda index: np.median(np.abs(free[index].numbers)) > _POLAR)
    longitudes = [i for i in finest if np.median(np.abs(free[i].numbers)) > 90]
    if stands_out and known and (latitudes or open_axes == ["longitude"]):
        search.roles[open_axes[0]] = finest[0]
    elif stands_out and len(latitudes) == len(longitudes) == 1:
        search.roles |= {"latitude": latitudes[0], "longitude": longitudes[0]}
    else:
        others = [] if stands_out else [index for index in ranked if index not in finest]
        fitting = {
            "latitude": latitudes + [i for i in others if free[i].could_be("latitude")],
            "longitude": sorted(finest, key=lambda index: index in latitudes[:1]) + others,
        }
        search.doubts |= {axis: fitting[axis] for axis in open_axes if fitting[axis]}
