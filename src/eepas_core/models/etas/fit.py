"""Fit ETAS to the events from m0 up, under priors that keep it subcritical.

Three things are improved in turn: the laws of the ordinary events, those of the large shocks, and
the map of the background.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize, special

from eepas_core.arrays import Floats
from eepas_core.models.base.events import Learning, Span, spans_between, within
from eepas_core.models.base.interface import Fit
from eepas_core.models.base.target_rates import TargetRates, prior_targets_of_law
from eepas_core.models.completeness import incomplete_days
from eepas_core.models.etas.background import best_mix, declustered_map, earlier_map
from eepas_core.models.etas.future_events import with_future_events
from eepas_core.models.etas.large_shocks import AftershockCounts, fit_large_shocks
from eepas_core.models.etas.likelihood import Likelihood, Observed
from eepas_core.models.etas.parameters import EtasParameters, Pooled
from eepas_core.models.etas.parents import PastEvents
from eepas_core.models.etas.sequences import Sequences
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.progress import tracked
from eepas_core.records import Real

MOST_BRANCHING = 0.95
# Normal priors on the coordinates: ln(μ over half the mean rate), logit(n/0.95), α, ln c, p,
# ln d₀ and ln D. The fit starts at their centres.
_CENTRE = np.array([0.0, -0.5, 1.8, np.log(0.01), 1.08, np.log(3.0), np.log(5.0)])
_DEVIATIONS = np.array([1.5, 1.0, 0.25, 1.5, 0.08, 1.0, 0.6])
_REACH = 7  # deviations from a centre: α stays above 0, and p between 0.5 and 1.7
_TOLERANCES = (2.0, 0.15)  # a rough round finds which pairs matter to the second
_ANISOTROPIES = (0.0, 0.15, 0.3, 0.5, 1.0)
# Ordinary events' productivity follows their foreshocks in catalogs from under this magnitude.
_DENSE_M0, _FORESHOCK_EXPONENTS = 1.9, (0.0, 0.2, 0.4, 0.6, 0.8)
_SHORTEST_PERIOD_DAYS, _MOST_PERIODS = 0.002, 200
_WALL = 1e3
_LEAST_RANGE = 2.0  # of magnitudes: as in a catalog of `_FEW_EVENTS`
_MAP_ROUNDS = 3
_FEW_EVENTS, _MOST_CHILDREN = 100, 50_000


class EtasFit(Fit):
    parameters: EtasParameters
    log_likelihood: Real  # of times and places, at the rate that a forecast has at each moment
    observed: int
    expected: float  # the integral of that rate
    background: float  # how many of those are expected from μ
    left_out: int  # in the hours just after large shocks, or in thinning a very large catalog
    converged: bool


def incomplete_periods(learning: Learning) -> list[Span]:
    """The hours after large shocks in which events of m0 are missed, for the whole region."""
    events = learning.events
    days = incomplete_days(events.m, learning.thresholds.m0)
    days = np.minimum(days, (learning.end - learning.start) / 200)
    days[(days < _SHORTEST_PERIOD_DAYS) | (events.t + days < learning.start)] = 0
    longest = np.argsort(-days, kind="stable")[:_MOST_PERIODS]
    return [(events.t[i] + 1e-7, events.t[i] + days[i]) for i in longest if days[i]]


def _other_eras(learning: Learning) -> tuple[list[Span], float]:
    """The times whose Mc is not the one under which most events came; and that Mc."""
    eras = learning.completeness.eras(learning.start, learning.end, learning.thresholds.m0)
    events = Counter[float]()
    for first, last, mc in eras:
        events[mc] += int(np.diff(learning.events.count_before(np.array([first, last])))[0])
    fullest = events.most_common(1)[0][0]
    return [(first, last) for first, last, mc in eras if mc != fullest], fullest


def observe(learning: Learning, past: PastEvents) -> Observed:
    events, limits, smoothed = past.events, learning.thresholds, past.smoothed
    other_eras, mc = _other_eras(learning)
    left_out = [*learning.no_data, *other_eras, *incomplete_periods(learning)]
    spans = spans_between(learning.start, learning.end, left_out)
    rows = np.flatnonzero(events.in_region & within(events.t, spans))
    stride = len(rows) // _MOST_CHILDREN + 1
    rows = rows[::stride]
    return Observed(
        past=past,
        rows=rows,
        spans=spans,
        background=earlier_map(events[rows], learning, smoothed) if len(rows) else np.empty(0),
        from_large_shocks=np.zeros(len(rows)),
        region=smoothed.data.outline,
        stride=stride * np.exp(limits.beta * (mc - limits.m0)),
    )


def fit_etas(
    learning: Learning,
    smoothed: SmoothedMap,
    tolerances: tuple[float, ...] = _TOLERANCES,
    pooled: Pooled | None = None,
) -> EtasFit:
    pooled, limits = pooled or Pooled.shipped(), learning.thresholds
    large_from = round(limits.m0 + pooled.large_shocks.from_magnitude, 6)
    generic = large = replace(pooled.large_shocks, from_magnitude=large_from)
    past = PastEvents(smoothed, limits, large_from, learning.end)
    observed = observe(learning, past)
    count, earlier = len(observed.rows), observed.background
    largest = float(past.events.m.max(initial=limits.m0 + _LEAST_RANGE))
    half_rate = (count + 1) * observed.stride / (2 * learning.days)
    magnitudes, shares = _magnitude_law(learning, past)
    is_ordinary = magnitudes < large_from

    def parameters(z: Floats) -> EtasParameters:
        log_mu, logit, alpha, log_c, p, log_d_0, log_D = (_CENTRE + _DEVIATIONS * z).tolist()
        n = MOST_BRANCHING * special.expit(logit)
        growth = shares * is_ordinary @ np.exp(alpha * (magnitudes - limits.m0))
        return EtasParameters(
            mu=half_rate * np.exp(log_mu),
            K=n / growth,
            alpha=alpha,
            c=np.exp(log_c),
            p=p,
            d_0=np.exp(log_d_0),
            D=np.exp(log_D),
            anisotropy=anisotropy,
            branching_ratio=n,
            largest_magnitude=largest,
            typical_width=np.exp(log_d_0),
            prior_targets=prior_targets_of_law(limits),
            large_shocks=replace(large, d_0=np.exp(log_d_0)),
            rate_errors=pooled.rate_errors,
            foreshock_exponent=foreshock_exponent,
        )

    sequences: Sequences | None = None

    def with_large_shocks(observed: Observed, z: Floats) -> Observed:
        """Their laws are first fitted again, to the aftershocks that they were found to have."""
        nonlocal large, sequences
        if sequences:
            counts = AftershockCounts.of(sequences, learning)
            large = fit_large_shocks(counts, generic, np.array(pooled.deviations))
        sequences = Sequences(past, parameters(z), parameters(z).large_shocks)
        return replace(observed, from_large_shocks=sequences.rate_at_events[observed.rows])

    z, anisotropy, converged = np.zeros(len(_CENTRE)), _ANISOTROPIES[1], False
    foreshock_exponent = 0.0
    for number, tolerance in enumerate(tracked(tolerances, "rounds")):
        observed = with_large_shocks(observed, z)
        likelihood = Likelihood(observed, parameters(z), tolerance)
        # The first round has few pairs, so the other parts are improved there.
        for map_round in range(_MAP_ROUNDS if count and not number else 0):
            if map_round:
                likelihood.observed = with_large_shocks(observed, z)
            z, _ = _maximise(likelihood, parameters, z, close_enough=3)
            likelihood.observed = observed = _with_better_map(likelihood, parameters(z), earlier)
        anisotropy = _best_anisotropy(likelihood, parameters(z))
        z, converged = _maximise(likelihood, parameters, z, close_enough=0.02 + tolerance / 2)
        if not number and limits.m0 < _DENSE_M0 and count >= _FEW_EVENTS:
            foreshock_exponent = likelihood.likeliest_foreshock_exponent(
                parameters(z), _FORESHOCK_EXPONENTS
            )

    sequences = Sequences(past, parameters(z), parameters(z).large_shocks)
    best = with_future_events(parameters(z), sequences, learning.spans, magnitudes, shares)
    from_large = sequences.rate_at_events[observed.rows]
    likelihood.observed = replace(observed, background=earlier, from_large_shocks=from_large)
    background, triggered = likelihood.expected(best)
    triggered += sequences.expected_in_region(observed.spans) / observed.stride
    log_rates = likelihood.log_rates(best)[0] - count * np.log(observed.stride)
    in_period = learning.events.in_region & within(learning.events.t, learning.spans)
    return EtasFit(
        parameters=replace(best, branching_ratio=min(best.branching_ratio, MOST_BRANCHING)),
        log_likelihood=log_rates - background - triggered,
        observed=count,
        expected=background + triggered,
        background=background,
        left_out=int(in_period.sum()) - count,
        converged=converged,
        warnings=_warnings(best, count, converged),
    )


def _magnitude_law(learning: Learning, past: PastEvents) -> tuple[Floats, Floats]:
    """The magnitudes of future events, and the share of each."""
    rates = TargetRates(past.smoothed.data, learning.thresholds, past.mc)
    edges, shares = rates.magnitude_law(learning.end)
    return (edges[:-1] + edges[1:]) / 2, shares


def _best_anisotropy(likelihood: Likelihood, p: EtasParameters) -> float:
    return max(
        _ANISOTROPIES, key=lambda power: likelihood.log_rates(replace(p, anisotropy=power))[0]
    )


def _with_better_map(likelihood: Likelihood, p: EtasParameters, earlier: Floats) -> Observed:
    observed, chances = likelihood.observed, likelihood.log_rates(p)[1][0]
    triggered = p.mu * observed.background * (1 / chances - 1)
    uniform = np.full(len(chances), 1 / observed.region.area.item())
    maps = np.array(
        [uniform, earlier, declustered_map(observed.children, chances, observed.past.smoothed)]
    )
    return replace(observed, background=best_mix(maps, triggered, p.mu, observed.days))


def _maximise(
    likelihood: Likelihood,
    parameters: Callable[[Floats], EtasParameters],
    start: Floats,
    close_enough: float,
) -> tuple[Floats, bool]:
    """To the posterior's mode. What is cheap to work out is differentiated numerically."""

    def slopes(function: Callable[[EtasParameters], Any], z: Floats) -> Floats:
        steps = 1e-5 * np.eye(len(z))
        return (
            np.array([function(parameters(z + h)) - function(parameters(z - h)) for h in steps])
            / 2e-5
        )

    def expected(p: EtasParameters) -> float:
        return sum(likelihood.expected(p))

    def loss(u: Floats) -> tuple[float, Floats]:
        z = np.clip(start + errors @ u, -_REACH, _REACH)
        log_rates, scores = likelihood.log_rates(parameters(z))
        gradient = slopes(expected, z) + z - slopes(likelihood.natural, z) @ scores.sum(axis=1)
        beyond = start + errors @ u - z  # the loss rises steeply there, so the search turns back
        gradient = np.where(beyond == 0, gradient, _WALL * beyond)
        value = expected(parameters(z)) + z @ z / 2 - log_rates + _WALL * beyond @ beyond / 2
        return float(value), errors.T @ gradient

    # The search is in units of the standard errors, which the children's scores give.
    scores = slopes(likelihood.natural, start) @ likelihood.log_rates(parameters(start))[1]
    errors = np.linalg.cholesky(np.linalg.inv(scores @ scores.T + np.eye(len(start))))
    result = optimize.minimize(
        loss, 0 * start, jac=True, method="BFGS", options={"gtol": close_enough, "maxiter": 100}
    )
    return np.clip(start + errors @ result.x, -_REACH, _REACH), bool(np.abs(result.jac).max() < 1)


def _warnings(best: EtasParameters, count: int, converged: bool) -> list[str]:
    warnings = [] if converged else ["The ETAS fit did not converge. Check the catalog's health."]
    if count < _FEW_EVENTS:
        warnings.append(f"ETAS has only {count} events to learn from, so it rests on its priors.")
    if best.branching_ratio > MOST_BRANCHING:
        warnings.append(
            f"ETAS finds a branching ratio of {best.branching_ratio:.2f}, and forecasts with "
            f"{MOST_BRANCHING}, so that cascades die out. It takes nearly every event for an "
            "aftershock, as in a swarm, with duplicates, or where the rate has risen."
        )
    return warnings
