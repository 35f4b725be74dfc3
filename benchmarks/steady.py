"""Whether forecasts expect the right number of targets where nothing changes.

python benchmarks/steady.py [--seeds N] [--models NAME ...]

The catalogs are simulated. The true rate is that of the testing period's events from m0 up, times
the true share of targets, which is far less noisy than the count of the targets themselves.
The windows crowd into the sequences and are weighted back, so that no sequence is missed.
"""

import argparse
import warnings
from dataclasses import replace

import numpy as np
from common import LoadedStudy, print_table, study_of
from steady_catalogs import BETA, M0, M_TARGET, RECIPES, YEAR, Laws, steady_catalog, steady_study
from threadpoolctl import threadpool_limits

from eepas_core.arrays import Floats
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.query import Query
from eepas_core.models.ensemble.fit import sample_times

HORIZONS = {"1 day": 1.0, "3 months": YEAR / 4, "5 years": 5 * YEAR}
_TESTING_DAYS = 30 * YEAR - 2


def expected_and_true(run: LoadedStudy, model: Forecaster, laws: Laws, days: float) -> Floats:
    """Per day of the testing period, as [events from m0 up or targets, expected or true]."""
    events, start = run.data.events, run.learning.end
    testing = replace(run.learning, events=events, start=start, end=start + _TESTING_DAYS - days)
    starts, days_each = sample_times(testing)
    edges = np.array([M0, M_TARGET, run.learning.thresholds.m_max])
    rates = model.rates(Query(np.array([starts, starts + days]), run.data.outline, edges))
    small, targets = days_each @ rates[:, 0] / (days * testing.days)
    came = np.sum(events.in_region & (events.t >= start)) / _TESTING_DAYS
    above = np.exp(-BETA * (edges[:2] - M0)) - np.exp(-BETA * (laws.largest - M0))
    return np.array([[small + targets, came], [targets, came * above[1] / above[0]]])


def ratio_with_error(by_seed: Floats) -> str:
    expected, true = by_seed.T
    ratio = expected.sum() / true.sum()
    error = np.std(expected - ratio * true, ddof=1) / np.sqrt(len(true)) / true.mean()
    return f"{ratio:.2f} ± {error:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--models", nargs="+", default=["etas", "ensemble"])
    options, rows = parser.parse_args(), []
    for number, (recipe, laws) in enumerate(RECIPES.items()):
        found = np.empty((len(options.models), len(HORIZONS), options.seeds, 2, 2))
        for seed in range(options.seeds):
            catalog = steady_catalog(laws, 1000 * number + seed)
            run = LoadedStudy(study_of(steady_study()), catalog)
            models = run.forecasters(*options.models).by_name
            found[:, :, seed] = [
                [expected_and_true(run, models[name], laws, days) for days in HORIZONS.values()]
                for name in options.models
            ]
        for name, by_horizon in zip(options.models, found, strict=True):
            by_size = by_horizon.transpose(2, 0, 1, 3).reshape(-1, options.seeds, 2)
            rows.append([recipe, name, *map(ratio_with_error, by_size)])
    columns = [f"{size}, {horizon}" for size in ("From m0", "Targets") for horizon in HORIZONS]
    print_table(rows, ["Simulated catalogs", "Model", *columns])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        main()
