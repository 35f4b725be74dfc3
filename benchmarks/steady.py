"""Whether forecasts expect the right number of targets where nothing changes.

python benchmarks/steady.py [--seeds N] [--models NAME ...]

The catalogs are simulated. The true rate is that of the testing period's events from m0 up, times
the true share of targets, which is far less noisy than the count of the targets themselves.
"""

import argparse
import warnings

import numpy as np
from common import LoadedStudy, print_table, study_of
from steady_catalogs import BETA, M0, M_TARGET, RECIPES, YEAR, Laws, steady_catalog, steady_study
from threadpoolctl import threadpool_limits

from eepas_core.arrays import Floats
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.query import Query

HORIZONS = {"1 day": 1.0, "3 months": YEAR / 4, "5 years": 5 * YEAR}
_TESTING_DAYS, _MOST_WINDOWS = 30 * YEAR - 2, 240


def expected_and_true(run: LoadedStudy, model: Forecaster, laws: Laws, days: float) -> Floats:
    """The targets in windows of that length, spread evenly over the testing period."""
    count = min(round(_TESTING_DAYS / days), _MOST_WINDOWS)
    starts = run.learning.end + np.linspace(0, _TESTING_DAYS - days, count)
    windows, events = np.array([starts, starts + days]), run.data.events
    edges = np.array([M_TARGET, run.learning.thresholds.m_max])
    came = np.sum(events.in_region & (events.t >= starts[0])) * count * days / _TESTING_DAYS
    above = np.exp(-BETA * (np.array([M0, M_TARGET]) - M0)) - np.exp(-BETA * (laws.largest - M0))
    expected = model.rates(Query(windows, run.data.outline, edges)).sum()
    return np.array([expected, came * above[1] / above[0]])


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
        found = np.empty((len(options.models), len(HORIZONS), options.seeds, 2))
        for seed in range(options.seeds):
            catalog = steady_catalog(laws, 1000 * number + seed)
            run = LoadedStudy(study_of(steady_study()), catalog)
            models = run.forecasters(*options.models).by_name
            found[:, :, seed] = [
                [expected_and_true(run, models[name], laws, days) for days in HORIZONS.values()]
                for name in options.models
            ]
        for name, by_horizon in zip(options.models, found, strict=True):
            rows.append([recipe, name, *map(ratio_with_error, by_horizon)])
    print_table(rows, ["Simulated catalogs", "Expected, of the true number", *HORIZONS])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        main()
