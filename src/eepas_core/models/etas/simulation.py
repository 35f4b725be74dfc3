"""Simulated continuations of the real catalog, whose mean is the forecast.

Each one draws what the forecast is unsure of: the productivity of every active large shock from its
posterior, and one error each for all aftershocks, for swarms and for the steady rate.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eepas_core.arrays import Booleans, Floats
from eepas_core.kernels import simulation as kernels
from eepas_core.kernels.simulation import LARGE, ORDINARY, STEADY
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.etas.counts import long_term_variance
from eepas_core.models.etas.parent_kernels import LATER
from eepas_core.models.etas.triggered import Triggered
from eepas_core.models.spatial.kernel_sum import Sources

_MAGNITUDE_STEP = 0.01
_ACTIVE_SHOCK = 0.01  # expected aftershocks; one with fewer is taken at its mean productivity
_CATALOGS_PER_TASK = 64
_LEAST_BOUND, _BOUND_OVER_MEAN = 100_000, 100  # on the events of one catalog
_TREE_LEVELS, _DRAWS_PER_LEAF = 15, 16


@dataclass(frozen=True, eq=False)
class Continuations:
    """For one window, from m0 up and over the whole plane."""

    triggered: Triggered
    target_rates: TargetRates
    window: Floats  # rows t1, t2
    steady: list[tuple[Sources, Floats]]  # what each kernel adds to the window, with its cascades
    aftershock_weight: float = 1.0
    b_value: float | None = None  # of the targets

    @property
    def rough_count(self) -> float:
        """About how many events one catalog holds."""
        cascade = self.triggered.parents.background_days(self.window) / np.diff(self.window, axis=0)
        return float(self._first_generation.cumulative[-1] * cascade.item())

    @property
    def most_events(self) -> int:
        return max(_LEAST_BOUND, int(_BOUND_OVER_MEAN * self.rough_count))

    @cached_property
    def magnitude_law(self) -> tuple[Floats, Floats]:
        """The edges of narrow bins, and the share of the events in each."""
        return self.target_rates.magnitude_law(self.window[0, 0], self.b_value, _MAGNITUDE_STEP)

    def simulate(
        self, catalogs: int, seed: int, lowest: float = -np.inf
    ) -> tuple[Floats, Booleans]:
        """The window's events, in the columns of the kernel; and which catalogs were cut short.

        A catalog depends on the seed and its own number alone. With the magnitude `lowest`, it is
        the same catalog less its smaller events.
        """
        seeds = np.random.SeedSequence(seed).generate_state(catalogs).astype(np.int64)
        known, laws, bound = self._first_generation, self._branching, self.most_events
        (start,), (end,) = self.window
        firsts, is_cut_short = range(0, catalogs, _CATALOGS_PER_TASK), np.zeros(catalogs, bool)
        found = [np.empty((0, len(kernels.COLUMNS)))] * len(firsts)

        def run(first_task: int, last_task: int) -> None:
            for task in range(first_task, last_task):
                own = slice(firsts[task], firsts[task] + _CATALOGS_PER_TASK)
                events = kernels.continue_catalog(
                    seeds[own], known, laws, self._cut_off, end, bound, is_cut_short[own], lowest
                )
                events[:, kernels.CATALOG] += own.start
                found[task] = events[(start <= events[:, kernels.T]) & (events[:, kernels.T] < end)]

        in_parallel(run, len(firsts))
        return np.concatenate(found), is_cut_short

    def origins(self, events: Floats) -> tuple[Floats, Floats, Floats]:
        """The centre x, y of the kernel that each event descends from, and its parent's depth.

        The depth is NaN for a sequence that starts anew.
        """
        known, rows = self._first_generation, events[:, kernels.ORIGIN].astype(int)
        return known.x[rows], known.y[rows], known.depth[rows]

    @cached_property
    def _cut_off(self) -> float:
        """Any days between the catalog's end and the window's start are simulated too."""
        return float(self.triggered.parents.cut_offs(self.window)[0])

    @cached_property
    def _steady_and_swarms(self) -> list[tuple[Sources, Floats]]:
        """A swarm's sequences start evenly in time too."""
        rows, expected = self.triggered.swarms_by_event(self.window)
        kernels = self.triggered.parents.kernels[rows]
        return [*self.steady, (kernels, self.aftershock_weight * expected[:, 0])]

    @cached_property
    def _first_generation(self) -> kernels.FirstGeneration:
        parents, errors = self.triggered.parents, self.triggered.parents.parameters.rate_errors
        direct, variance = self._direct_aftershocks()
        rows, days = parents.parent_rows, self.window[1, 0] - self._cut_off
        steady = np.concatenate([expected for _, expected in self._steady_and_swarms])
        steady *= days / parents.background_days(self.window)
        radius_km = np.sqrt(parents.data.outline.area.item() / np.pi)
        in_swarm = np.arange(len(steady)) >= sum(len(each) for _, each in self.steady)
        of_swarms = self.triggered.swarm_variance + errors.aftershocks
        steady_variance = np.where(in_swarm, of_swarms, long_term_variance(errors, radius_km))

        def with_steady(of_parents: NDArray, of_steady: Floats | float) -> NDArray:
            return np.append(of_parents, np.broadcast_to(of_steady, len(steady)))

        # A group for each active shock, and one each for the other parents, swarms and the rest.
        group = with_steady(np.where(variance > 0, rows, -1), np.where(in_swarm, -2, -3))
        expected = with_steady(self.aftershock_weight * direct, steady)
        used = np.flatnonzero(expected > 0)
        used = used[np.argsort(group[used], kind="stable")]
        first = np.unique(group[used], return_index=True)[1]
        is_on_rupture = np.arange(len(rows)) >= len(parents.data.events)
        sources = Sources.joined([parents.kernels, *(each for each, _ in self._steady_and_swarms)])[
            used
        ]
        return kernels.FirstGeneration(
            first=np.append(first, len(used)),
            variance=with_steady(variance, steady_variance)[used[first]],
            cumulative=np.append(0, expected[used].cumsum()),
            kind=with_steady(np.where(is_on_rupture, LARGE, ORDINARY), STEADY)[used],
            t=with_steady(parents.data.events.t[rows], np.nan)[used],
            depth=with_steady(parents.data.catalog["depth"].to_numpy(float)[rows], np.nan)[used],
            x=sources.x,
            y=sources.y,
            d=sources.d,
            shapes=sources.shapes,
            common_variance=float(errors.aftershocks),
        )

    def _direct_aftershocks(self) -> tuple[Floats, Floats]:
        """For each kernel: their number after the cut-off, and the variance of its shock's z."""
        triggered, sequences = self.triggered, self.triggered.parents.sequences
        direct = triggered.direct_by_kernel(np.array([[self._cut_off], self.window[1]]))[:, 0]
        variance = np.zeros(len(direct))
        shock, on_ruptures = sequences.rupture.shock, slice(len(sequences.past.events), None)
        shape = triggered.parents.unlisted.posterior(np.array([self._cut_off]))[1][:, 0]
        is_active = np.bincount(shock, direct[on_ruptures], len(shape)) > _ACTIVE_SHOCK
        variance[on_ruptures] = (is_active / shape)[shock]
        return direct, variance

    @cached_property
    def _branching(self) -> kernels.Branching:
        """Productivities are scaled to the branching ratio that the forecast has."""
        p, m0 = self.triggered.parents.parameters, self.target_rates.thresholds.m0
        edges, shares = self.magnitude_law
        middles, large = (edges[:-1] + edges[1:]) / 2, p.large_shocks
        productivity, width = p.productivity_and_width(middles, m0)
        kind = np.where(middles >= large.from_magnitude, LARGE, ORDINARY)
        of_large = large.share_of_triggering
        wanted = p.branching_ratio * np.array([1 - of_large, of_large])
        productivity *= wanted[kind] / np.bincount(kind, shares * productivity)[kind]
        return kernels.Branching(
            edges=edges,
            cumulative=shares.cumsum(),
            productivity=productivity,
            width=width,
            kind=kind,
            omori=np.array([[law.c, law.p] for law in (p, large)]),
            large_variance=1 / large.gamma_shape,
            places=self._later_places(),
        )

    def _later_places(self) -> kernels.DensityTree:
        """The forecast's map of the window, without the known events' direct aftershocks."""
        later = self.triggered.influence(self.window, self.aftershock_weight)
        rows = np.arange(LATER, len(later.expected), 2)
        sources, expected = zip(
            *self._steady_and_swarms, (later.sources[rows], later.expected[rows]), strict=True
        )
        return _density_tree(Sources.joined(list(sources)), np.concatenate(expected))


def _density_tree(sources: Sources, expected: Floats) -> kernels.DensityTree:
    """Draw places from the kernels, and halve them again and again. All leaves hold as many."""
    count, cumulative = _DRAWS_PER_LEAF * 2**_TREE_LEVELS, expected.cumsum()
    drawn = sources[np.searchsorted(cumulative, cumulative[-1] * (np.arange(count) + 0.5) / count)]
    places = (np.array([drawn.x, drawn.y]) + kernels.draw_offsets(drawn.d, drawn.shapes))[:, None]
    low, high, cuts = places.min(axis=2), places.max(axis=2), []  # as [x or y, node]
    for level in range(_TREE_LEVELS):
        axis, half = level % 2, places.shape[2] // 2
        order = places[axis].argpartition(half, axis=1)
        places = np.take_along_axis(places, order[None], axis=2).reshape(2, -1, half)
        cuts.append((places[axis, ::2].max(axis=1) + places[axis, 1::2, 0]) / 2)
        low, high = low.repeat(2, axis=1), high.repeat(2, axis=1)
        high[axis, ::2] = low[axis, 1::2] = cuts[-1]
    return kernels.DensityTree(np.concatenate(cuts), 1 / np.prod(high - low, axis=0))
