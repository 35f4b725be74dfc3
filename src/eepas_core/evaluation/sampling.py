"""Draw simulated catalogs from a gridded forecast, for the consistency tests."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.evaluation.scores import log

Generator = np.random.Generator | np.random.RandomState

_DRAWS_AT_ONCE = 2_000_000
_LOG_STEP = 0.005  # so rounding moves a rate by at most 0.25%
_LOG_RATES = np.arange(-20_000, 4_000) * _LOG_STEP


@dataclass(frozen=True, eq=False)
class Bins:
    """A forecast's bins, in groups: group k has `sizes[k]` bins, each with the rate `rates[k]`."""

    rates: Floats
    sizes: Integers

    @classmethod
    def each_alone(cls, rates: Floats) -> Self:
        return cls(rates, np.ones(len(rates), np.int64))

    def draw(self, shape: tuple[int, ...], generator: Generator) -> tuple[Integers, Integers]:
        """Events that fall in proportion to the rates: each one's group, and its bin's number."""
        position = generator.random(shape) * self._cumulative[-1]
        groups = np.searchsorted(self._cumulative, position, "right") - 1
        within = (position - self._cumulative[groups]) / self.rates[groups]
        within = np.minimum(within, self.sizes[groups] - 1).astype(np.int64)
        return groups, self._first_bins[groups] + within

    @cached_property
    def _cumulative(self) -> Floats:
        return np.append(0, np.cumsum(self.rates * self.sizes))

    @cached_property
    def _first_bins(self) -> Integers:
        return np.cumsum(self.sizes) - self.sizes


class RateHistogram:
    """How many bins have each rate, over any number of windows.

    A likelihood depends on the rates of the bins, and not on where or when they are. So this is
    enough to simulate it, and no window's grid has to be kept.
    """

    def __init__(self) -> None:
        self._sizes = np.zeros(len(_LOG_RATES))

    def add(self, rates: Floats, weight: float, sizes: Integers | None = None) -> None:
        """`weight` is the number of windows that these rates stand for, and `sizes` of bins."""
        steps = np.rint((log(rates) - _LOG_RATES[0]) / _LOG_STEP)
        groups = np.minimum(steps[steps >= 0], len(_LOG_RATES) - 1).astype(np.int64)
        sizes = None if sizes is None else sizes[steps >= 0]
        self._sizes += weight * np.bincount(groups, sizes, len(_LOG_RATES))

    @property
    def bins(self) -> Bins:
        is_used = self._sizes > 0
        return Bins(np.exp(_LOG_RATES[is_used]), np.rint(self._sizes[is_used]).astype(np.int64))

    @staticmethod
    def rounded(rates: Floats) -> Floats:
        """The rates as the histogram holds them."""
        return np.exp(np.rint(log(rates) / _LOG_STEP) * _LOG_STEP)


def simulate_poisson(bins: Bins, counts: Integers, generator: Generator) -> Floats:
    """Σ ln(λⁿ/n!) over the bins, for a simulated catalog of each of those numbers of events."""
    sums = []
    for batch in _batches(counts):
        catalogs = np.repeat(np.arange(len(batch)), batch)
        groups, numbers = bins.draw(catalogs.shape, generator)
        terms = np.log(bins.rates[groups] / (1 + _earlier_in_bin(catalogs, numbers)))
        sums.append(np.bincount(catalogs, terms, len(batch)))
    return np.hstack(sums)


def simulate_binary(bins: Bins, active: int, simulations: int, generator: Generator) -> Floats:
    """Σ ln(e^λ − 1) over the occupied bins, for catalogs drawn until `active` are occupied."""
    active = min(active, int(bins.sizes[bins.rates > 0].sum()))
    terms, sums = binary_terms(bins.rates), []
    for batch in _batches(np.full(simulations, 2 * active + 10)):
        groups, is_kept = _first_distinct(bins, len(batch), active, generator)
        in_batch = np.where(is_kept, terms[groups], 0).sum(axis=1)
        for row in np.flatnonzero(is_kept.sum(axis=1) < active):
            further = _draw_further(bins, groups[row, is_kept[row]], active, generator)
            in_batch[row] += terms[further].sum()
        sums.append(in_batch)
    return np.hstack(sums)


def binary_terms(rates: Floats) -> Floats:
    """ln(e^λ − 1): what a bin adds to the binary log-likelihood by holding an event."""
    return log(-np.expm1(-rates)) + rates


def _first_distinct(
    bins: Bins, catalogs: int, wanted: int, generator: Generator
) -> tuple[Integers, np.ndarray]:
    """The groups of drawn events as [catalog, event], and which are in its first `wanted` bins."""
    groups, numbers = bins.draw((catalogs, 2 * wanted + 10), generator)
    catalog_of = np.repeat(np.arange(catalogs), groups.shape[1])
    is_new = (_earlier_in_bin(catalog_of, numbers.ravel()) == 0).reshape(groups.shape)
    return groups, is_new & (is_new.cumsum(axis=1) <= wanted)


def _draw_further(bins: Bins, taken: Integers, wanted: int, generator: Generator) -> Integers:
    """The groups of the bins that one catalog still lacks.

    A few bins may hold nearly all the rate, so those that are taken are left out of the draw.
    """
    found = taken
    while len(found) < wanted:
        free = Bins(bins.rates, bins.sizes - np.bincount(found, minlength=len(bins.sizes)))
        groups, is_kept = _first_distinct(free, 1, wanted - len(found), generator)
        found = np.append(found, groups[is_kept])
    return found[len(taken) :]


def _earlier_in_bin(catalogs: Integers, bins: Integers) -> Integers:
    """For each event, how many before it in its catalog fell in the same bin."""
    keys = catalogs * (bins.max(initial=0) + 1) + bins
    order, earlier = np.argsort(keys, kind="stable"), np.empty(len(keys), np.int64)
    earlier[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return earlier


def _batches(counts: Integers) -> list[Integers]:
    """The catalogs' sizes, split so that a batch has a bounded number of events."""
    return np.array_split(counts, min(counts.sum() // _DRAWS_AT_ONCE + 1, len(counts)))
