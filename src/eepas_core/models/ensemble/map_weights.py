"""Choose the form and the share of each of a user's maps, by forecasts of the learning period.

The smoothed map forecasts where that period's larger earthquakes will be, window by window, with
kernels from earlier events only. A form f with the share w then has the log-likelihood

    ℓ(f, w) = Σⱼ dⱼ ln(1 − w + w fⱼ/uⱼ),

where dⱼ is event j's declustering weight. The prior gives even odds that the map is of no use, and
is otherwise even over the forms and the shares. The likeliest form gets its posterior mean share.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logsumexp, softmax

from eepas_core.arrays import Floats
from eepas_core.models.base.events import Events, Learning
from eepas_core.models.base.query import Query
from eepas_core.models.declustering import declustering_weights
from eepas_core.models.ensemble.overlay import Overlay
from eepas_core.models.ensemble.raster import UserMap
from eepas_core.models.ensemble.records import Form, LongTermMap
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.models.spatial.cells import point_cells

FORMS = [
    Form(power=power, gaps_are_zero=gaps_are_zero)
    for gaps_are_zero in (False, True)
    for power in (None, 0.1, 0.2, 0.35, 0.6, 1.0)
]
_SHARES = (np.arange(100) + 0.5) / 100
_LEAST_SHARE = 0.005  # a map with less is left out
_EVENTS = 1000  # if there are fewer targets, the largest of the smaller events join them
_FITS, _WINDOWS_PER_FIT = 3, 6
_UNIFORM_SHARE = 0.01
_SUSPECT_GAIN = 0.5  # nats per event


def weigh_maps(
    maps: dict[str, UserMap], learning: Learning, smoothed: SmoothedMap
) -> tuple[dict[str, LongTermMap], list[str]]:
    """And warnings. The best map is weighed first, and each other against the mixture so far."""
    events = _judges(learning, smoothed)
    base, densities = _forecasts(maps, events, learning.end, smoothed)
    weights = {
        name: declustering_weights(events)
        * (events.t >= (smoothed.data.days(own.data_until) if own.data_until else -np.inf))
        for name, own in maps.items()
    }
    weighed: dict[str, LongTermMap] = {}
    while left := [name for name in maps if name not in weighed]:
        scores = {name: _scores(densities[name] / base, weights[name]) for name in left}
        name = max(left, key=lambda name: logsumexp(scores[name]))
        best, share = _posterior(scores[name]) if weights[name].any() else (0, 0.0)
        base = (1 - share) * base + share * densities[name][best]
        gains = np.maximum(scores[name].max(axis=1), 0) / max(weights[name].sum(), 1)
        is_term = np.array([form.power is None for form in FORMS])
        weighed = {
            other: own.model_copy(update={"share": (1 - share) * own.share})
            for other, own in weighed.items()
        }
        weighed[name] = LongTermMap(
            **dict(maps[name]),
            form=FORMS[best],
            share=share,
            cover=Overlay(maps[name].raster, smoothed).cover,
            events=int(np.count_nonzero(weights[name])),
            from_magnitude=float(events.m.min(initial=learning.thresholds.m_max)),
            gain_as_term=gains[is_term].max(),
            gain_as_factor=gains[~is_term].max(),
        )
    in_order = {name: weighed[name] for name in maps}
    return in_order, [text for name, own in in_order.items() if (text := _warning(name, own))]


def _judges(learning: Learning, smoothed: SmoothedMap) -> Events:
    """The events that the maps are scored on. A third of those known come before them."""
    events, parameters = learning.targets(learning.thresholds.m0), smoothed.parameters
    first = max(len(learning.events) // 3, parameters.neighbours * parameters.rank_factor + 1)
    events = events[events.t > learning.events.t[min(first, len(learning.events) - 1)]]
    lowest = np.sort(events.m)[-_EVENTS:].min(initial=learning.thresholds.m_target)
    return events[events.m >= lowest]


def _forecasts(
    maps: dict[str, UserMap], events: Events, end: float, smoothed: SmoothedMap
) -> tuple[Floats, dict[str, Floats]]:
    """The density at each event: of the smoothed map, and of each map as [form, event]."""
    base, densities = np.empty(len(events)), {n: np.empty((len(FORMS), len(events))) for n in maps}
    edges = np.linspace(events.t.min(initial=end), end, _FITS * _WINDOWS_PER_FIT + 1)
    window_of = edges.searchsorted(events.t, side="right") - 1
    for fit in np.unique(window_of // _WINDOWS_PER_FIT):
        own = edges[fit * _WINDOWS_PER_FIT :][: _WINDOWS_PER_FIT + 1]
        earlier = replace(smoothed, parameters=replace(smoothed.parameters, known_until=own[0]))
        rows = np.flatnonzero(window_of // _WINDOWS_PER_FIT == fit)
        windows, cells = np.array([own[:-1], own[1:]]), point_cells(events.x[rows], events.y[rows])
        in_own_window = window_of[rows] % _WINDOWS_PER_FIT, np.arange(len(rows))
        shares = earlier.shares(Query(windows, cells, np.empty(0)))
        base[rows] = shares[in_own_window]
        for name, user_map in maps.items():
            overlay = Overlay(user_map.raster, earlier)
            densities[name][:, rows] = [
                overlay.shares(form, windows, cells, shares)[in_own_window] for form in FORMS
            ]
    uniform = _UNIFORM_SHARE / smoothed.data.outline.area  # as in the ensemble
    return base + uniform, {name: own + uniform for name, own in densities.items()}


def _scores(ratios: Floats, weights: Floats) -> Floats:
    """ℓ, as [form, share]."""
    return np.transpose([np.log1p(share * (ratios - 1)) @ weights for share in _SHARES])


def _posterior(scores: Floats) -> tuple[int, float]:
    best = int(logsumexp(scores, axis=1).argmax())
    is_of_use = expit(logsumexp(scores) - np.log(scores.size))
    share = float(is_of_use * softmax(scores[best]) @ _SHARES)
    return best, share if share >= _LEAST_SHARE else 0.0


def _warning(name: str, own: LongTermMap) -> str | None:
    if not own.events:
        return (
            f"The map {name!r} gets no share, since the learning period has no earthquake "
            f"{'after its `data_until` ' if own.data_until else ''}to weigh it by. Move "
            "`periods.learning_end` later."
        )
    if max(own.gain_as_term, own.gain_as_factor) > _SUSPECT_GAIN and not own.data_until:
        return (
            f"The map {name!r} foretells the learning period far better than past earthquakes do. "
            "If it was made from that period's earthquakes, its share is too high: give the end "
            f"of their catalog in `long_term_maps.{name}.data_until`."
        )
    return None
