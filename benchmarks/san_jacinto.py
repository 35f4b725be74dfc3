"""Score ETAS and the ensemble on the San Jacinto fault, as EarthquakeNPP's SanJac_10 does.

python benchmarks/san_jacinto.py [--widths]

The score is the mean, over the events of 2016 and 2017, of ln λ in days and km², less the integral
of λ over the box since the event before. That reports; it must not be used to choose a default.
`--widths` tries least widths of the smoothed map instead, on the learning period's last two years.
"""

import argparse
import warnings
from collections.abc import Callable

import numpy as np
from common import LoadedStudy, print_table, study_of, swarm_settings
from threadpoolctl import threadpool_limits

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.cells import Cells
from eepas_core.kernels.special import gauss_legendre
from eepas_core.models.base.query import Query
from eepas_core.models.spatial.cells import point_cells

LABELS = {"ensemble": "Ensemble", "etas": "ETAS"}
HEADERS = ["Model", "Events", "Mean of ln λ", "Integral, per event", "Score"]
_INSTANT_DAYS, _BATCH = 1e-6, 64
_NODES = 5


def scores(study: LoadedStudy, stride: int = 1) -> list[list[str]]:
    """Of every `stride`-th event of the testing period."""
    data, periods, limits = study.data, study.study.periods, study.learning.thresholds
    models = study.forecasters("ensemble", "etas").by_name
    events = data.events[data.events.in_region]
    ends = np.array([data.days(periods.learning_end), data.days(periods.testing_end)])
    rows = np.arange(*events.count_before(ends), stride)

    def rates(times: Floats, cells: Callable[[Integers], Cells]) -> Floats:
        """Per day from m0 up, as [model, time], in each time's own cell or in the only one."""
        found = []
        for batch in np.array_split(np.arange(len(times)), len(times) // _BATCH + 1):
            windows = np.array([times[batch], times[batch] + _INSTANT_DAYS])
            query = Query(windows, cells(rows[batch]), np.array([limits.m0, limits.m_max]))
            own = np.arange(len(batch))
            found.append(
                [models[name].rates(query)[own, own % query.shape[1], 0] for name in LABELS]
            )
        return np.hstack(found) / _INSTANT_DAYS

    at_events = rates(events.t[rows], lambda own: point_cells(events.x[own], events.y[own]))
    # Gauss's rule over each wait, in the logarithm of Omori's time since the event before.
    c, waits = models["etas"].parameters.c, events.t[rows] - events.t[rows - 1]
    spans, by_wait = np.log1p(waits / c), np.zeros(at_events.shape)
    for node, weight in zip(*gauss_legendre(_NODES), strict=True):
        lags = c * np.expm1(node * spans)
        in_box = rates(events.t[rows - 1] + lags, lambda _: data.outline)
        by_wait += weight * spans * (lags + c) * in_box
    log_rates, integrals = np.log(at_events).mean(axis=1), by_wait.mean(axis=1)
    return [
        [
            label,
            f"{len(rows):,}",
            f"{log_rate:.3f}",
            f"{integral:.3f}",
            f"{log_rate - integral:.4f}",
        ]
        for label, log_rate, integral in zip(LABELS.values(), log_rates, integrals, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--widths", nargs="*", type=float, metavar="KM")
    settings, widths = swarm_settings("san_jacinto"), parser.parse_args().widths
    if widths is None:
        print_table(scores(LoadedStudy(study_of(settings))), HEADERS)
        return
    earlier, rows = {"periods": {"learning_end": 2014, "testing_end": 2016}}, []
    for width in widths or (3, 0.5, 0.2, 0.1):
        study = study_of(settings, earlier, {"smoothing": {"min_width_km": width}})
        rows += [[width, *row] for row in scores(LoadedStudy(study), stride=8)]
    print_table(rows, ["Least width, km", *HEADERS])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        main()
