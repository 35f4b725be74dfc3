"""The uncertainty of the number of targets that EEPAS expects in R."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.query import Query, batches
from eepas_core.models.eepas.rates import Eepas
from eepas_core.models.eepas.records import Band, CountBand, Uncertainty
from eepas_core.periods import Window
from eepas_core.progress import tracked
from eepas_core.region.grid import magnitude_edges

_MANY, _DAYS = 100_000, 10


def count_band(
    forecaster: Eepas,
    data: Dataset,
    windows: list[Window],
    uncertainty: Uncertainty,
    b_error: float,
) -> CountBand:
    """Three sources are added in quadrature, in ln(count).

    They are the EEPAS parameters, by the range over the ends of their profiles; the b-value; and
    the scale of PPE, which is fitted to a count.
    """
    z = NormalDist().inv_cdf((1 + uncertainty.level) / 2)
    limits, baseline = forecaster.thresholds, forecaster.baseline
    cell = data.outline
    edges, region = (
        magnitude_edges(limits.m_target, limits.m_max, 0.1),
        forecaster.region_mass(cell.edges),
    )

    # Precursors of one size and nearly one time are taken together, if there are very many.
    groups, precursors = forecaster.events.magnitude_groups, forecaster.events.by_magnitude
    group = np.repeat(np.arange(len(groups.magnitudes)), np.diff(groups.first))
    times = precursors.t if len(group) < _MANY else (precursors.t // _DAYS + 0.5) * _DAYS
    merged, group = np.unique(group + 1j * times, return_inverse=True)
    t, m = merged.imag.copy(), groups.magnitudes[merged.real.astype(int)]
    first, weights = np.searchsorted(m, groups.magnitudes), forecaster.weights[groups.order]
    queries = [Query(data.spans(batch), cell, edges) for batch in batches(windows, len(t))]

    def counts(model: Eepas) -> Floats:
        masses = [
            np.bincount(group, weights * region.interpolated(model.log_widths(scaling))[0])[:, None]
            for scaling in model.scalings
        ]
        expected, magnitude = [], model.magnitude_shares(edges)
        for query in queries:
            per_group = sum(
                np.add.reduceat(mass * model.unweighted(t, m, query.windows, scaling), first)
                for scaling, mass in zip(model.scalings, masses, strict=True)
            )
            expected.append(
                model.mix(query, (np.transpose(per_group) @ magnitude)[:, None]).sum(axis=(1, 2))
            )
        return np.hstack(expected)

    def moved_b(sign: int) -> Eepas:
        moved = replace(limits, b_value=limits.b_value + sign * z * b_error)
        return replace(forecaster, thresholds=moved, baseline=replace(baseline, thresholds=moved))

    def moved_baseline(sign: int) -> Eepas:
        scale, p = (
            math.exp(sign * z / math.sqrt(uncertainty.independent_targets)),
            baseline.parameters,
        )
        scaled = replace(baseline, parameters=replace(p, a=scale * p.a, s=scale * p.s))
        return replace(forecaster, baseline=scaled)

    own = counts(forecaster)
    alternatives = (
        (replace(forecaster, parameters=fit) for fit in tracked(uncertainty.extreme_fits, "fits")),
        map(moved_b, (-1, 1)),
        map(moved_baseline, (-1, 1)),
    )
    sources = [np.array([own, *map(counts, models)]) for models in alternatives]
    return CountBand(
        level=uncertainty.level,
        start=[start for start, _ in windows],
        per_window=_combined(sources),
        cumulative=_combined([source.cumsum(axis=1) for source in sources]),
    )


def _combined(sources: list[Floats]) -> Band:
    """Each source is [alternative, window], with the fit itself in its first row."""
    expected, logs = sources[0][0], [np.log(np.maximum(counts, 1e-100)) for counts in sources]
    down = np.linalg.norm([log.min(axis=0) - log[0] for log in logs], axis=0)
    up = np.linalg.norm([log.max(axis=0) - log[0] for log in logs], axis=0)
    return Band(expected=expected, low=expected * np.exp(-down), high=expected * np.exp(up))
