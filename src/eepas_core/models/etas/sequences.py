"""What each large shock's aftershocks so far say of its productivity and of its rupture.

A shock's productivity is z k(m), where z has a gamma prior of mean 1 and shape ν. If C of its
aftershocks have come where E were expected, the posterior has shape ν + C and rate ν + E. Both
count only the magnitudes at which the catalog was complete, and both fade, so that a sequence may
change its pace.

Its aftershocks are first expected around its epicentre, along the local strike. Each one that
comes moves some of that weight to its own place, after Helmstetter, Kagan & Jackson (2006).
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels import sequences as kernels
from eepas_core.kernels.etas import MEMORY, Parents
from eepas_core.kernels.sequences import FIRST_LAG, LAG_EDGES, LAST_LAG
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.base.events import TOLERANCE, spans_between, within
from eepas_core.models.completeness import mc_after
from eepas_core.models.etas.parameters import EtasParameters, LargeShocks, Triggering
from eepas_core.models.etas.parents import PastEvents
from eepas_core.models.smoothing.anisotropy import tempered
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.region import atlas

LAG_MIDDLES = np.sqrt(LAG_EDGES[:-1] * LAG_EDGES[1:])
_REACH_WIDTHS, _LEAST_REACH_KM = 10.0, 30.0
_MAP_WIDTHS = 5  # the background's least bandwidth, over that of the smoothed map
_DEPTH_RANGE_KM, _USUAL_DEPTH_KM = (20.0, 250.0), 30.0
_NOTABLE_FALL = 0.05  # relative, of z
_UNIFORM_SHARE = 0.05  # of the background, so that no event is certain to be an aftershock


@dataclass(frozen=True, eq=False)
class Evidence:
    """Event `event[n]` is an aftershock of shock number `shock[n]` with that chance."""

    shock: Integers
    event: Integers
    lag: Floats
    chance: Floats


@dataclass(frozen=True, eq=False)
class Rupture:
    """Where the shocks' aftershocks are expected: kernels at their epicentres and aftershocks."""

    shock: Integers
    event: Integers  # the row of the event that the kernel lies on
    weight: Floats
    sources: Sources


class Sequences:
    """Of every large shock in the catalog. Shocks are numbered in time order."""

    def __init__(self, past: PastEvents, p: EtasParameters, law: LargeShocks) -> None:
        self.past, self.law, events = past, law, past.events
        self.rows = np.flatnonzero(past.is_large)
        self.shocks = events[self.rows]
        triggered, background, self.local_factor = self._setting(p)
        self.productivity = self.local_factor * law.productivity(self.shocks.m - past.limits.m0)
        self._epicentres = Sources(
            self.shocks.x,
            self.shocks.y,
            law.width(self.shocks.m),
            tempered(past.shapes.take(self.rows, axis=1), law.anisotropy),
        )
        self._reach = np.hypot(_REACH_WIDTHS * self._epicentres.d, _LEAST_REACH_KM)

        self._expected = cache(self._tabulate_expected)

        size = (len(self.rows), kernels.MOST_RUPTURE_POINTS)
        self._points = kernels.Ruptures(np.zeros(size, np.int64), np.zeros(size), np.zeros(size))
        self.rate_at_events = np.empty(len(events))  # of all the shocks, per day and km²
        other_rates = triggered + p.mu * background
        # The productivity is that of the depths that are forecast, so no other event is evidence.
        counted = events.points._replace(m=np.where(past.share_triggered == 1, events.m, -np.inf))
        found = kernels.follow_sequences(
            counted, other_rates, self._shocks, self._points, self.rate_at_events
        )
        self.triggered_at_events = triggered + self.rate_at_events  # by all earlier events
        table = np.array(found).reshape(-1, 3)
        table = table[np.argsort(table[:, 0], kind="stable")]
        shock, event = table[:, :2].T.astype(np.int64)
        self.evidence = Evidence(shock, event, events.t[event] - self.shocks.t[shock], table[:, 2])

    def _setting(self, p: EtasParameters) -> tuple[Floats, Floats, Floats]:
        """The two results of `_other_rates`, and that of `_local_factor`."""
        triggered, background = _other_rates(self.past, p)
        return triggered, background, _local_factor(self.past, self.law, background)

    def posterior(self, cut_offs: Floats) -> tuple[Floats, Floats]:
        """The mean and the gamma shape of z, from the events before each cut-off: [shock, time]."""
        evidence, law = self.evidence, self.law
        fading = np.clip(cut_offs - self.shocks.t[:, None], FIRST_LAG, LAST_LAG) ** -law.forgetting
        weights = evidence.chance * evidence.lag**law.forgetting
        seen = self._sums_before(evidence.shock, evidence.event, weights, cut_offs)
        expected = self._expected_by(np.arange(len(self.rows)), cut_offs, law.forgetting)
        shape = law.gamma_shape + fading * seen
        return shape / (law.gamma_shape + fading * expected), shape

    def expected_in_region(self, spans: Floats) -> float:
        """∫ z k g f over R and those times, summed over the shocks, with z as it was at each time.

        f is each shock's last rupture, whose share in R differs little from the earlier ones'.
        """
        law, rupture = self.law, self.rupture
        seen = np.pad(self.by_lag_bin(law.forgetting).cumsum(axis=1), [(0, 0), (1, 0)])
        prior = law.gamma_shape * LAG_EDGES**law.forgetting
        z = (prior + seen) / (prior + self._expected(law.forgetting))
        z = np.c_[z[:, 0], (z[:, :-1] + z[:, 1:]) / 2, z[:, -1]]  # between those of `edges`
        edges = law.omori(np.r_[0, LAG_EDGES, MEMORY])
        by_edge = np.pad(np.cumsum(z * np.diff(edges), axis=1), [(0, 0), (1, 0)])
        first, last = (
            _interpolated(law.omori(times - self.shocks.t[:, None]), edges, by_edge)
            for times in spans
        )
        in_region = rupture.weight * rupture.sources.mass_in(self.past.smoothed.data.outline)
        in_region = np.bincount(rupture.shock, in_region) / np.bincount(
            rupture.shock, rupture.weight
        )
        return float(self.productivity * in_region @ (last - first).sum(axis=1))

    def by_lag_bin(self, forgetting: float = 0) -> Floats:
        """The aftershocks that came, each times its lag to that power, as [shock, lag bin]."""
        found, counts = self.evidence, np.zeros((len(self.rows), len(LAG_MIDDLES)))
        lag_bin = np.searchsorted(LAG_EDGES, found.lag) - 1
        np.add.at(counts, (found.shock, lag_bin), found.chance * found.lag**forgetting)
        return counts

    def rests_on_silence(self, since: float, until: float) -> bool:
        """Whether some shock's z would fall much, if that time were taken to have no aftershock."""
        z, shape = self.posterior(np.array([since]))
        expected = self._expected_by(np.arange(len(self.rows)), np.array([since, until]), 0)
        return bool(np.any(z * np.diff(expected) / shape > _NOTABLE_FALL))

    def aftershocks(self, shock: int, before: float) -> Evidence:
        found, known = self.evidence, np.searchsorted(self.past.events.t, before)
        first, last = np.searchsorted(found.shock, [shock, shock + 1])
        own = slice(first, first + np.searchsorted(found.event[first:last], known))
        return Evidence(found.shock[own], found.event[own], found.lag[own], found.chance[own])

    def up_to(self, shocks: Integers, times: Floats, forgetting: float) -> tuple[Floats, Floats]:
        """C of those shocks at the last of the times, and E at each, faded as at the last."""
        fading = np.clip(times[-1] - self.shocks.t[shocks], FIRST_LAG, LAST_LAG) ** -forgetting
        found = [self.aftershocks(shock, times[-1]) for shock in shocks]
        seen = np.array([each.chance @ each.lag**forgetting for each in found])
        return fading * seen, fading[:, None] * self._expected_by(shocks, times, forgetting)

    def mc_at(self, shock: int, times: Floats) -> Floats:
        """The smallest of its aftershocks that counts as evidence."""
        return self._mc[shock, np.searchsorted(LAG_EDGES[1:-1], times - self.shocks.t[shock])]

    def _expected_by(self, shocks: Integers, times: Floats, forgetting: float) -> Floats:
        """`_expected` between its edges, as [shock, time]."""
        lag = np.clip(times - self.shocks.t[shocks, None], FIRST_LAG, LAST_LAG)
        return _interpolated(np.log(lag), np.log(LAG_EDGES), self._expected(forgetting)[shocks])

    @cached_property
    def rupture(self) -> Rupture:
        points, events = self._points, self.past.events
        is_used = points.weight > 0
        rows = points.event[is_used]
        on_aftershocks = Sources.round(events.x[rows], events.y[rows], points.bandwidth[is_used])
        shock = np.append(np.arange(len(self.rows)), np.nonzero(is_used)[0])
        weight = np.append(
            np.full(len(self.rows), self.law.epicentre_weight), points.weight[is_used]
        )
        order = np.argsort(shock, kind="stable")
        sources = Sources.joined([self._epicentres, on_aftershocks])[order]
        return Rupture(shock[order], np.append(self.rows, rows)[order], weight[order], sources)

    def rupture_shares(self, cut_offs: Floats) -> Floats:
        """Each kernel's share of its shock's aftershocks, as [kernel of `rupture`, time]."""
        rupture = self.rupture
        totals = self._sums_before(rupture.shock, rupture.event, rupture.weight, cut_offs)
        is_known = self.past.events.t[rupture.event, None] < cut_offs
        return is_known * rupture.weight[:, None] / np.maximum(totals, 1e-9)[rupture.shock]

    @cached_property
    def detected(self) -> Floats:
        """The share of a shock's aftershocks that can count as evidence, as [shock, lag bin]."""
        limits, d = self.past.limits, self._epicentres.d
        within_reach = 1 - d / np.hypot(d, self._reach)
        return within_reach[:, None] * np.exp(-limits.beta * (self._mc - limits.m0))

    def _sums_before(
        self, shock: Integers, event: Integers, values: Floats, cut_offs: Floats
    ) -> Floats:
        """Of values in order of shock and event, as [shock, time]."""
        stride = len(self.past.events) + 1
        keys, firsts = shock * stride + event, stride * np.arange(len(self.rows))[:, None]
        known = np.searchsorted(keys, firsts + self.past.events.count_before(cut_offs))
        so_far = np.append(0, values.cumsum())
        return so_far[known] - so_far[np.searchsorted(keys, firsts)]

    @cached_property
    def _mc(self) -> Floats:
        """The smallest aftershock that counts, as [shock, lag bin]."""
        past, m0, m = self.past, self.past.limits.m0, self.shocks.m[:, None]
        data, times = past.smoothed.data, self.shocks.t[:, None] + LAG_MIDDLES
        earlier = np.where(past.hidden_by[self.rows] < 0, self.rows, past.hidden_by[self.rows])
        since_earlier = times - past.events.t[earlier, None]
        mc = mc_after(m, LAG_MIDDLES, m0)
        mc = np.maximum(mc, mc_after(past.events.m[earlier, None], since_earlier, m0))
        mc = np.maximum(mc, data.completeness.at(times, m0))
        mc = m0 + np.ceil((mc - m0) * 10 - 1e-6) / 10  # on an edge of the usual magnitude bins
        return np.where(within(times, spans_between(0, np.inf, data.holes)), mc, np.inf)

    def _tabulate_expected(self, forgetting: float) -> Floats:
        """As `expected` of `kernels.Shocks`."""
        by_bin = self.detected * np.diff(self.law.omori(LAG_EDGES))
        by_bin *= self.productivity[:, None] * LAG_MIDDLES**forgetting
        return np.pad(by_bin.cumsum(axis=1), [(0, 0), (1, 0)])

    @property
    def _shocks(self) -> kernels.Shocks:
        law, kernel = self.law, self._epicentres
        return kernels.Shocks(
            parents=_parents(law, self.shocks.t, self.shocks.m, self.productivity, kernel),
            reach2=self._reach**2,
            mc=self._mc - TOLERANCE,
            expected=self._expected(law.forgetting),
            gamma_shape=float(law.gamma_shape),
            forgetting=float(law.forgetting),
            epicentre_weight=float(law.epicentre_weight),
            first_bandwidth=law.rupture_smoothing * kernel.d,
            least_bandwidth=float(law.d_0),
        )


def _interpolated(at: Floats, edges: Floats, by_edge: Floats) -> Floats:
    """As `np.interp`, with a row of `at` and of `by_edge` for each shock."""
    position = np.interp(at, edges, np.arange(len(edges)))
    edge = np.minimum(position.astype(int), len(edges) - 2)
    below, above = (np.take_along_axis(by_edge, edge + n, axis=1) for n in (0, 1))
    return below + (position - edge) * (above - below)


def _local_factor(past: PastEvents, law: LargeShocks, background: Floats) -> Floats:
    """What each large shock's setting says of its productivity, relative to the shocks so far.

    A shock has more aftershocks if it is shallow, if it had foreshocks, and where earthquakes are
    dense in the long term. One beyond the depth limits has only a share of them within.
    """
    rows, smoothed = np.flatnonzero(past.is_large), past.smoothed
    depth = smoothed.data.catalog["depth"].to_numpy(float)[rows]
    depth = np.clip(np.nan_to_num(depth, nan=_USUAL_DEPTH_KM), *_DEPTH_RANGE_KM)
    log_factor = (
        law.density_exponent * np.log(background[rows])
        + law.foreshock_exponent * np.log(past.with_foreshocks[rows])
        - law.fall_per_km * depth
    )
    in_fit = smoothed.data.is_precursor[rows] & past.events[rows].is_original
    log_factor -= np.cumsum(log_factor * in_fit) / np.maximum(in_fit.cumsum(), 1)
    return np.where(in_fit.cumsum() > 0, np.exp(log_factor), 1) * past.share_triggered[rows]


def _parents(law: Triggering, t: Floats, m: Floats, k: Floats, kernel: Sources) -> Parents:
    x, y, d, shapes = kernel.x, kernel.y, kernel.d, np.ascontiguousarray(kernel.shapes)
    return Parents(t, m, x, y, k / law.omori_total, d, shapes, float(law.c), float(law.p))


def _other_rates(past: PastEvents, p: EtasParameters) -> tuple[Floats, Floats]:
    """At each event, the rate of the ordinary events' aftershocks, and the background's density."""
    events, smoothed = past.events, past.smoothed
    weights, productivity = smoothed.declustering_weights[: len(events)], past.productivity(p)
    own = Sources(events.x, events.y, p.width(events.m), tempered(past.shapes, p.anisotropy))
    sums = np.empty((2, len(events)))
    for on_chart in atlas.by_chart(events.x):  # one sample would be too thin for the globe
        runs = [on_chart[:: 2**run] for run in range(len(on_chart).bit_length() + 1)]
        rows, found = np.concatenate(runs), np.empty((2, len(on_chart)))
        sample = kernels.Sample(
            first=np.cumsum([0, *map(len, runs)]),
            parents=_parents(p, events.t[rows], events.m[rows], productivity[rows], own[rows]),
            map_weight=weights[rows],
            map_bandwidth=np.maximum(
                smoothed.sources.d[rows], _MAP_WIDTHS * smoothed.parameters.min_width_km
            ),
        )
        in_parallel(
            kernels.rates_without_shocks,
            len(on_chart),
            events=events[on_chart].points,
            sample=sample,
            out=found,
            grain=512,
        )
        sums[:, on_chart] = found
    in_map = sums[1] / np.maximum(np.cumsum(weights * events.in_region), 1)
    uniform = 1 / smoothed.data.outline.area
    return sums[0], (1 - _UNIFORM_SHARE) * in_map + _UNIFORM_SHARE * uniform
