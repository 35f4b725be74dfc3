"""The uncertainty of the number of targets that EEPAS expects in R."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from eepas_core.artefacts import Record
from eepas_core.forecast.cells import polygon_cells
from eepas_core.forecast.rates import Forecaster
from eepas_core.forecast.rolling import batches
from eepas_core.kernels.special import Floats
from eepas_core.models.eepas import EepasParameters
from eepas_core.periods import Window
from eepas_core.region.grid import magnitude_edges


def expected_counts(
    forecaster: Forecaster, windows: list[Window], fits: list[EepasParameters]
) -> Floats:
    """As [fit, window]."""
    limits = forecaster.thresholds
    edges = magnitude_edges(limits.m_target, limits.m_max, 0.1)
    region = polygon_cells([forecaster.data.regions.testing.rings()])
    return np.hstack(
        [
            forecaster.eepas_in_region(batch, edges, forecaster.ppe(batch, region, edges), fits)
            for batch in batches(windows, len(forecaster.weights))
        ]
    )


def count_band(
    forecaster: Forecaster, windows: list[Window], uncertainty: Record, b_error: float
) -> Record:
    """The record of count_band.json.

    Three sources are added in quadrature, in ln(count): the EEPAS parameters, by the range over
    the ends of their profiles; the b-value; and the scale of PPE, which is fitted to a count.
    """
    z, own = NormalDist().inv_cdf((1 + uncertainty["level"]) / 2), [forecaster.parameters]
    limits, baseline = forecaster.thresholds, forecaster.baseline

    def moved_b(sign: int) -> Forecaster:
        b_value = limits.b_value + sign * z * b_error
        return replace(forecaster, thresholds=replace(limits, b_value=b_value))

    def moved_baseline(sign: int) -> Forecaster:
        scale = math.exp(sign * z / math.sqrt(uncertainty["independent_targets"]))
        scaled = replace(baseline, a=scale * baseline.a, s=scale * baseline.s)
        return replace(forecaster, baseline=scaled)

    ends = [EepasParameters(**fit) for fit in uncertainty["extreme_fits"]]
    profiled = expected_counts(forecaster, windows, own + ends)
    sources = [profiled] + [
        np.vstack([profiled[0], *(expected_counts(move(sign), windows, own) for sign in (-1, 1))])
        for move in (moved_b, moved_baseline)
    ]
    return {
        "level": uncertainty["level"],
        "start": [start for start, _ in windows],
        "per_window": _combined(sources),
        "cumulative": _combined([counts.cumsum(axis=1) for counts in sources]),
    }


def _combined(sources: list[Floats]) -> Record:
    """Each source is [alternative, window], with the fit itself in its first row."""
    expected, logs = sources[0][0], [np.log(np.maximum(counts, 1e-100)) for counts in sources]
    down = np.linalg.norm([log.min(axis=0) - log[0] for log in logs], axis=0)
    up = np.linalg.norm([log.max(axis=0) - log[0] for log in logs], axis=0)
    return {"expected": expected, "low": expected * np.exp(-down), "high": expected * np.exp(up)}
