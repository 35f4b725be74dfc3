"""Square places, and sums over their events that fade with time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from eepas_core.arrays import Floats, Integers
from eepas_core.models.base.events import Events
from eepas_core.models.spatial.kernel_sum import Sources

_STEPS = np.arange(-1, 2)  # to a square's neighbours, along one axis
_ROW = 2**20  # more squares than a row of them can hold
_BLOCK = 32_768  # events that are worked on at once


@dataclass(frozen=True, eq=False)
class Places:
    """The squares of a grid that hold an event. The last number stands for all other squares."""

    events: Events
    side_km: float

    def __len__(self) -> int:
        return len(self._keys) + 1

    def at(self, x: Floats, y: Floats) -> Integers:
        keys = self._key(x, y)
        found = np.searchsorted(self._keys[:-1], keys)
        return np.where(self._keys[found] == keys, found, len(self._keys))

    @cached_property
    def of_events(self) -> Integers:
        return self.at(self.events.x, self.events.y)

    def rates_before(self, weights: Floats, memories: Floats) -> Floats:
        """At each event, the faded rate of those before it in its place, as [event, memory]."""
        rates, by_place = (
            np.zeros((len(weights), len(memories))),
            self.of_events.argsort(kind="stable"),
        )
        for rows in np.split(by_place, np.bincount(self.of_events).cumsum()[:-1]):
            times = self.events.t[rows, None] / memories
            log_sums = np.logaddexp.accumulate(times + np.log(weights[rows, None] + 1e-300))
            rates[rows[1:]] = np.exp(log_sums[:-1] - times[1:]) / memories
        return rates

    def holding(self, weights: Floats) -> csr_array:
        """Each event's weight in its own place, as [event, place]."""
        return self._table(weights[:, None], self.of_events[:, None])

    def spread(self, kernels: Sources, weights: Floats) -> csr_array:
        """Each weight shared among nine squares as a round kernel is, as [kernel, place]."""
        blocks = np.array_split(np.arange(len(weights)), len(weights) // _BLOCK + 1)
        return vstack([self._spread(kernels[rows], weights[rows]) for rows in blocks], "csr")

    def _spread(self, kernels: Sources, weights: Floats) -> csr_array:
        """From its centre to the corner (a, b), a kernel has atan(a b/(d √(a² + b² + d²)))/2π."""
        side, d = self.side_km, kernels.d[:, None, None]
        east, north = (side * np.arange(-1, 3) - u[:, None] % side for u in (kernels.x, kernels.y))
        a, b = east[:, :, None], north[:, None, :]
        to_corners = np.arctan(a * b / (d * np.sqrt(a**2 + b**2 + d**2)))
        masses = np.diff(np.diff(to_corners, axis=1), axis=2).reshape(-1, 9)
        places = self.at(
            kernels.x[:, None, None] + side * _STEPS[:, None],
            kernels.y[:, None, None] + side * _STEPS,
        )
        return self._table(masses * (weights / masses.sum(axis=1))[:, None], places.reshape(-1, 9))

    def _table(self, values: Floats, places: Integers) -> csr_array:
        firsts = np.arange(len(values) + 1, dtype=np.int32) * values.shape[1]
        columns = places.ravel().astype(np.int32)
        return csr_array((values.ravel(), columns, firsts), (len(values), len(self)))

    def _key(self, x: Floats, y: Floats) -> Integers:
        return (np.floor(x / self.side_km) * _ROW + np.floor(y / self.side_km)).astype(np.int64)

    @cached_property
    def _keys(self) -> Integers:
        return np.unique(self._key(self.events.x, self.events.y))


@dataclass(frozen=True, eq=False)
class FadedSums:
    """Σᵢ table[i, place] e^(−rate (time − tᵢ)) over tᵢ < time, as [place, rate].

    Each sum builds on the one before. The sums after every `_BLOCK` events are kept, and a call
    starts from the latest of those, so its result does not depend on earlier calls.
    """

    t: Floats
    table: csr_array
    rates: Floats
    factors: Floats | None = None  # multiply the terms, as [event, rate]

    def at(self, times: Floats) -> Iterator[Floats]:
        """The times must be in order."""
        first, before, sums = -1, 0.0, np.empty(0)
        for time, last in zip(times, np.searchsorted(self.t, times), strict=True):
            block = last // _BLOCK
            if first < block * _BLOCK:
                first = block * _BLOCK
                before, sums = self._before_blocks[block]
            sums = self._advanced(sums, before, time, slice(first, last))
            first, before = last, time
            yield sums

    @cached_property
    def _before_blocks(self) -> list[tuple[float, Floats]]:
        """The time of the last event before each block, and the sums just after that event."""
        found = [(-np.inf, np.zeros((self.table.shape[1], len(self.rates))))]
        for last in range(_BLOCK, len(self.t) + 1, _BLOCK):
            (before, sums), time = found[-1], self.t[last - 1]
            found.append((time, self._advanced(sums, before, time, slice(last - _BLOCK, last))))
        return found

    def _advanced(self, sums: Floats, before: float, time: float, rows: slice) -> Floats:
        sums = sums * np.exp((before - time) * self.rates)
        if rows.stop > rows.start:
            faded = np.exp(np.outer(self.t[rows] - time, self.rates))
            if self.factors is not None:
                faded *= self.factors[rows]
            sums += self.table[rows].T @ faded
        return sums
