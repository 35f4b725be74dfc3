"""Find the columns of the magnitude and the depth, each of which could pass for the other."""

import re

import numpy as np

from eepas_catalog.parse.depths import DEEPEST_KM
from eepas_catalog.parse.headers import hints_at
from eepas_catalog.parse.inference.search import AXES, Search
from eepas_catalog.parse.samples import NEARLY_ALL, WHOLE_DEGREES
from eepas_catalog.parse.scales import is_moment_magnitude
from eepas_catalog.parse.words import SCALES, simplify


def find_magnitude_and_depth(search: Search) -> None:
    if not search.column("depth"):
        _find_depth_by_header(search)
    magnitudes = [] if search.column("magnitude") else _possible_magnitudes(search)
    hinted = search.hinted("magnitude", magnitudes)
    preferred = [i for i in hinted if re.search("pref|final", simplify(search.columns[i].header))]
    counts = {index: len(search.columns[index].numbers) for index in magnitudes}
    if len(hinted) == 1 and 2 * counts[hinted[0]] < max(counts.values()):
        search.doubts["magnitude"] = sorted(magnitudes, key=lambda index: index in hinted)
        return
    labelled = [index for index in magnitudes if _is_beside_scale(search, index)]
    magnitudes = preferred or hinted or labelled or magnitudes
    if search.is_open("depth"):
        _find_depth_by_place(search, magnitudes[0] if len(magnitudes) == 1 else None)
    magnitudes = [index for index in magnitudes if index != search.roles.get("depth")]
    if magnitudes:
        numbers = search.columns[magnitudes[0]].numbers
        # Errors reach down towards 0, and with no other column for the depth, this may be it.
        is_typical = bool(labelled) or (len(set(numbers)) > 2 and np.quantile(numbers, 0.02) >= 1)
        search.settle("magnitude", magnitudes, is_typical and bool(search.column("depth")))


def _possible_magnitudes(search: Search) -> list[int]:
    """Those that look most like magnitudes come first."""
    epicentre = [found[0] for axis, found in search.doubts.items() if axis in AXES]
    found = {
        index: column
        for index, column in search.free("magnitude").items()
        if column.is_within(-4, 9.9, NEARLY_ALL)
        and column.looks_like(r".*[.,].*", share=0)  # counts and flags are whole numbers
        and index not in epicentre
        and (
            "magnitude" in hints_at(column.header)
            or (column.decimals and column.varies and not hints_at(column.header))
        )
    }

    def unlikeness(index: int) -> tuple[bool, bool, float]:
        column = found[index]
        is_small = bool(np.quantile(column.numbers, 0.1) < 1)
        return is_small, not is_moment_magnitude(column.header), column.numbers.std()

    return sorted(found, key=unlikeness)


def _is_beside_scale(search: Search, index: int) -> bool:
    neighbours = search.columns[max(index - 1, 0) : index + 2]
    return any(column.looks_like(f"{SCALES}|l", share=0.5) for column in neighbours)


def _find_depth_by_header(search: Search) -> None:
    free = search.free("depth")
    # A column of zeros and ones is a flag, such as one for depths that were held fixed.
    numeric = [i for i in free if free[i].could_be("depth") and set(free[i].numbers) - {0, 1}]
    hinted = search.hinted("depth", numeric)
    typical = [np.median(free[index].numbers) for index in hinted]
    if len(hinted) > 1 and np.ptp(typical) < 3:
        hinted = [hinted[np.argmin(typical)]]  # below sea level, rather than below the surface
    search.settle("depth", hinted)


def _find_depth_by_place(search: Search, magnitude: int | None) -> None:
    """Almost any number could be a depth, so it must be in km or stand beside the other values."""
    epicentre = [index for axis in AXES if (index := search.likeliest(axis)) is not None]
    magnitude = search.roles.get("magnitude", magnitude)
    fitting = {
        index: column
        for index, column in search.free("depth").items()
        if column.is_within(-DEEPEST_KM, DEEPEST_KM, NEARLY_ALL)
        and not hints_at(column.header)
        and index not in (magnitude, *epicentre)
        and not column.numbers_the_rows
    }
    if len(epicentre) < 2 or not fitting:
        return
    usual = max(epicentre) + 1
    usual += usual == magnitude
    # Counts and azimuthal gaps are whole numbers, and errors are small.
    measured = [i for i in fitting if fitting[i].looks_like(r".*[.,].*|.*km", share=0.5)]
    in_km = [i for i in fitting if re.search("(?i)km|км", fitting[i].label + fitting[i].cells[0])]
    large = [i for i, c in fitting.items() if c.varies and np.median(np.abs(c.numbers)) > 1.5]
    likely = in_km or [i for i in fitting if i == usual or (i in measured and i in large)] or large
    likely.sort(key=lambda index: (index != usual, index not in measured))
    may_be_minutes = search.columns[epicentre[0]].looks_like(WHOLE_DEGREES)
    if len(likely) == 1 and not may_be_minutes:
        (index,), column = likely, fitting[likely[0]]
        is_beside = index == usual or magnitude in (index - 1, index + 1)
        is_alone = index == max(epicentre) + 1 and magnitude is not None and large == likely
        is_typical = column.largest > 10 and column.varies
        if in_km or (is_typical and ((is_beside and index in measured) or is_alone)):
            search.roles["depth"] = index
            return
    if likely:
        search.doubts["depth"] = likely + [index for index in fitting if index not in likely]
