"""Split a period into eras, each with one magnitude of completeness.

In an era, magnitudes follow Gutenberg–Richter times a chance of detection Φ((m − μ) / σ). The
eras and their curves are those with the highest likelihood, less a penalty for each era.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy  # loads `special` on first use: every job imports this module

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.catalog.statistics.mc import MC_BIN

_WIDTHS = (0.001, 0.1, 0.2, 0.35)  # σ; the first is a sharp cut
_PENALTY = 9  # in log-likelihood, for each era
_MID_YEAR_PENALTY = 2  # more, for an era that starts within a year
_STRAYS = 0.01  # the share of an era's events that may have any magnitude
_MAY_LACK = 0.1  # the share of the events from Mc up that a complete era may still miss
_BENEFIT_OF_DOUBT = 4  # in log-likelihood, for the curves that are complete from the threshold
_SMALLEST_STEP = 0.25  # between two eras that are both incomplete


class Era(NamedTuple):
    first: int  # the first interval of time
    last: int  # the one after the last
    mc_bin: int  # the lowest magnitude bin that is complete


def find_eras(
    counts: Integers, b_value: float, opens_year: Booleans, is_confirmed: Callable[[Era], bool]
) -> list[Era]:
    """`counts` is [interval of time, magnitude bin], in bins of 0.1 from the study's threshold.

    An era counts as incomplete only if `is_confirmed` says so too.
    """
    shares, mc_bins = _curves(counts.shape[1], b_value)
    cumulative = np.cumsum(np.vstack([np.zeros(len(shares)), counts @ np.log(shares).T]), axis=0)

    def era(first: int, last: int) -> Era:
        scores = cumulative[last] - cumulative[first] + _BENEFIT_OF_DOUBT * (mc_bins == 0)
        found = Era(first, last, int(mc_bins[scores.argmax()]))
        return found if found.mc_bin and is_confirmed(found) else Era(first, last, 0)

    best, opening = np.zeros(len(cumulative)), np.zeros(len(cumulative), int)
    for end in range(1, len(cumulative)):
        totals = best[:end] + (cumulative[end] - cumulative[:end]).max(axis=1)
        totals[1:] -= _MID_YEAR_PENALTY * ~opens_year[1:end]
        opening[end], best[end] = totals.argmax(), totals.max() - _PENALTY
    eras: list[Era] = []
    end = len(counts)
    while end:
        eras.insert(0, era(int(opening[end]), end))
        end = eras[0].first
    return _with_cautious_limits(_without_small_steps(eras), counts.sum(axis=1) > 0, opens_year)


def _curves(bins: int, b_value: float) -> tuple[Floats, Integers]:
    """For each detection curve, the events' shares by bin, and the lowest complete bin."""
    above_threshold = MC_BIN * (np.arange(bins + 10) + 0.5)
    occurring = 10 ** (-b_value * above_threshold)
    midpoints = MC_BIN * np.arange(bins)
    detected = np.vstack(
        [
            occurring * scipy.special.ndtr((above_threshold - midpoints[:, None]) / width)
            for width in _WIDTHS
        ]
    )
    from_each_bin_up = np.cumsum(detected[:, ::-1], axis=1) / np.cumsum(occurring[::-1])
    is_complete = from_each_bin_up[:, ::-1] >= 1 - _MAY_LACK
    shares = detected / detected.sum(axis=1, keepdims=True)
    return (1 - _STRAYS) * shares[:, :bins] + _STRAYS / bins, is_complete.argmax(axis=1)


def _with_cautious_limits(eras: list[Era], has_events: Booleans, opens_year: Booleans) -> list[Era]:
    """Between two eras, the time without any event goes to the one with the higher Mc.

    If that time holds a new year, the limit is one.
    """
    with_events = np.flatnonzero(has_events)
    limits = [era.first for era in eras] + [eras[-1].last]
    for index, (earlier, later) in enumerate(pairwise(eras), start=1):
        following = np.searchsorted(with_events, later.first)
        possible = np.arange(with_events[following - 1], with_events[following]) + 1
        if opens_year[possible].any():
            possible = possible[opens_year[possible]]
        limits[index] = int(possible[-1 if earlier.mc_bin > later.mc_bin else 0])
    return [Era(*ends, era.mc_bin) for ends, era in zip(pairwise(limits), eras, strict=True)]


def _without_small_steps(eras: list[Era]) -> list[Era]:
    """Join neighbours with much the same Mc, under the higher one. The most alike go first."""
    while len(eras) > 1:
        mc_bins = np.array([era.mc_bin for era in eras])
        steps = np.where(np.diff(mc_bins > 0), np.inf, np.abs(np.diff(mc_bins)) * MC_BIN)
        if steps.min() > _SMALLEST_STEP:
            break
        index = int(steps.argmin())
        earlier, later = eras[index : index + 2]
        eras[index : index + 2] = [
            Era(earlier.first, later.last, max(earlier.mc_bin, later.mc_bin))
        ]
    return eras
