"""The ETAS log-likelihood of the events in R and the learning period, with its gradient.

It is a function of the background and of the ordinary events' laws. What large shocks add to the
rate is given.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels import etas as kernels
from eepas_core.kernels.cells import Cells
from eepas_core.kernels.etas import Pairs, Parents, Tree
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.base.events import Events
from eepas_core.models.etas.parameters import EtasParameters
from eepas_core.models.etas.parents import PastEvents
from eepas_core.models.smoothing.anisotropy import tempered
from eepas_core.models.spatial.kernel_sum import Sources

_KM_PER_DAY = 0.3  # weighs time against space when parents are grouped
_LEAF = 4
_CHILDREN_PER_TASK = 2048
_LAGS = np.exp(kernels.LOWEST_LOG_LAG + kernels.LOG_LAG_STEP * np.arange(kernels.LAG_NODES))


@dataclass(frozen=True, eq=False)
class Observed:
    past: PastEvents  # all that the fit may see
    rows: Integers  # of the children: the events in R, at times when the catalog is complete
    spans: Floats  # those times, as rows t1, t2
    background: Floats  # u at each child, per km²
    from_large_shocks: Floats  # their rate at each child, per day and km²
    region: Cells
    stride: float = 1  # one child in so many is seen, in a thinned catalog or above a raised Mc

    @cached_property
    def children(self) -> Events:
        return self.past.events[self.rows]

    @property
    def m0(self) -> float:
        return self.past.limits.m0

    @property
    def days(self) -> float:
        """What the children that are kept stand for."""
        return float(np.sum(self.spans[1] - self.spans[0])) / self.stride


class Likelihood:
    """Set up around a guess, which decides what is summed exactly and what by sampling."""

    def __init__(self, observed: Observed, guess: EtasParameters, tolerance: float) -> None:
        self.observed, past = observed, observed.past
        own = past.productivity(guess)
        rows = np.flatnonzero(own > 0)
        if not len(rows):  # a tree needs a parent
            rows = np.arange(1)
        t, _, x, y = past.events[rows].points
        rows = rows[KDTree(np.c_[x, y, _KM_PER_DAY * t], leafsize=_LEAF).indices]
        self._events, self._shapes = past.events[rows], past.shapes.take(rows, axis=1)
        self._magnitudes, self._group = np.unique(self._events.m.round(2), return_inverse=True)
        # How much more an event triggers, for the missed ones that it stands for.
        self._factor = own[rows] / guess.productivity(self._events.m - observed.m0)
        self._tempered = cache(partial(tempered, self._shapes))
        self._pairs = self._choose_pairs(guess, tolerance)

        # A parent's mass in R changes little with its width, so it is taken as a power of it.
        self._widths = guess.width(self._magnitudes)
        x, y, shapes = self._events.x, self._events.y, self._tempered(guess.anisotropy)
        mass, wider = (
            Sources(x, y, factor * self._widths[self._group], shapes).mass_in(observed.region)
            for factor in (1, 1.2)
        )
        self._mass, self._with_foreshocks = mass, past.with_foreshocks[rows]
        growth = np.bincount(self._group, wider) / np.bincount(self._group, mass)
        self._power = np.log(growth) / np.log(1.2)
        self._exposure = np.zeros((len(self._widths), kernels.LAG_NODES))
        ends = observed.spans.T.flatten()
        kernels.add_exposure(self._events.t, self._group, mass * self._factor, ends, self._exposure)

    def log_rates(self, p: EtasParameters) -> tuple[float, Floats]:
        """Σ ln λ, and the gradient of each ln λ in `natural(p)`, as [parameter, child]."""
        return self._log_rates(p, self._parents(p))

    def _log_rates(self, p: EtasParameters, parents: Parents) -> tuple[float, Floats]:
        children, background = self.observed.children, p.mu * self.observed.background
        sums = np.empty((6, len(children)))
        in_parallel(
            kernels.triggered_sums,
            len(children),
            children=children.points,
            pairs=self._pairs,
            parents=parents,
            location=p.d_0,
            out=sums,
            grain=1024,
        )
        rates = background + self.observed.from_large_shocks + sums[kernels.RATE]
        return float(np.log(rates).sum()), np.vstack([background, sums]) / rates

    def likeliest_foreshock_exponent(self, p: EtasParameters, exponents: Iterable[float]) -> float:
        """Of those, to add to the guess's. Each keeps the parents' summed productivity."""
        parents = self._parents(p)

        def log_rates(exponent: float) -> float:
            k = parents.k * self._with_foreshocks**exponent
            k *= (parents.k @ self._mass) / (k @ self._mass)
            return self._log_rates(p, parents._replace(k=k))[0]

        return max(exponents, key=log_rates)

    def natural(self, p: EtasParameters) -> Floats:
        """ln μ; the logarithm of the factor before e^(α m) (τ + c)^−p; α, c, p, ln d₀ and ln D."""
        log_factor = np.log(p.K / p.omori_total) - p.alpha * self.observed.m0
        return np.array([np.log(p.mu), log_factor, p.alpha, p.c, p.p, np.log(p.d_0), np.log(p.D)])

    def expected(self, p: EtasParameters) -> tuple[float, float]:
        """The numbers of background children, and of ordinary events' aftershocks among them."""
        per_group = p.productivity(self._magnitudes - self.observed.m0)
        per_group *= (p.width(self._magnitudes) / self._widths) ** self._power
        per_group /= self.observed.stride
        return p.mu * self.observed.days, float(per_group @ self._exposure @ p.omori(_LAGS))

    def _parents(self, p: EtasParameters) -> Parents:
        k = p.productivity(self._magnitudes - self.observed.m0) / p.omori_total
        t, _, x, y = self._events.points
        m, d = self._magnitudes[self._group], p.width(self._magnitudes)[self._group]
        return Parents(
            t=t,
            m=m,
            x=x,
            y=y,
            k=k[self._group] * self._factor,
            d=d,
            shapes=self._tempered(p.anisotropy),
            c=p.c,
            p=p.p,
        )

    def _choose_pairs(self, guess: EtasParameters, tolerance: float) -> Pairs:
        parents, children = self._parents(guess), self.observed.children
        tree, cumulative_k = _tree(parents), np.append(0, parents.k.cumsum())
        tasks = [
            slice(first, first + _CHILDREN_PER_TASK)
            for first in range(0, max(len(children), 1), _CHILDREN_PER_TASK)
        ]
        others = guess.mu * self.observed.background + self.observed.from_large_shocks
        found: dict[int, Pairs] = {}

        def choose(start: int, stop: int) -> None:
            for number in range(start, stop):
                own, background = children[tasks[number]], others[tasks[number]]
                room, done = 256 * (len(own) + 1), -1
                while done < len(own):
                    out = Pairs(
                        np.zeros(len(own) + 1, np.int64),
                        np.empty(room, np.int32),
                        np.empty(room, np.float32),
                    )
                    done = kernels.choose_pairs(
                        own.points,
                        background,
                        parents,
                        cumulative_k,
                        tree,
                        tolerance,
                        out,
                    )
                    room *= 4
                found[number] = Pairs(
                    np.diff(out.first),
                    out.parent[: out.first[-1]].copy(),
                    out.weight[: out.first[-1]].copy(),
                )

        in_parallel(choose, len(tasks))
        counts, parent, weight = map(
            np.concatenate, zip(*(found[n] for n in sorted(found)), strict=True)
        )
        return Pairs(np.append(0, counts.cumsum()), parent, weight)


def _tree(parents: Parents) -> Tree:
    """Halve the parents again and again, as the k-d tree that ordered them did."""
    levels = [np.array([0, len(parents.t)])]
    while np.diff(levels[-1]).max() > _LEAF:
        middles = (levels[-1][:-1] + levels[-1][1:]) // 2
        levels.append(np.sort(np.append(levels[-1], middles)))
    ranges = (
        np.concatenate([end.reduceat(values, limits[:-1]) for limits in levels])
        for values in (parents.t, parents.d, parents.x, parents.y)
        for end in (np.minimum, np.maximum)
    )
    first, last = np.array([pair for limits in levels for pair in pairwise(limits)]).T.copy()
    return Tree(first, last, *ranges)
