"""The scores and tests of one model that need its whole grid, gathered window by window."""

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.evaluation import scores
from eepas_core.evaluation.consistency import ConsistencyTests
from eepas_core.evaluation.number_tests import own_distribution_test
from eepas_core.evaluation.records import AnyTest, NumberTest, Scores
from eepas_core.forecast.at_targets import WindowForecasts
from eepas_core.region.grid import Grid
from eepas_core.study.outputs import ScoringSettings


class GridScores:
    def __init__(self, model: str, grid: Grid, settings: ScoringSettings) -> None:
        self._model, self._grid, self._settings = model, grid, settings
        self.summed_rates = np.zeros(grid.shape)  # of the windows that have a grid
        self._tests = ConsistencyTests(settings, grid.stands_for)
        self._scores: list[Scores] = []
        self._counts: list[int] = []
        self._count_probabilities: list[Floats] = []
        self._expected = 0.0

    def add(self, forecasts: WindowForecasts, hits: Integers) -> None:
        """`hits` is each target's index into the flattened grid."""
        total = forecasts.totals[self._model]
        self._expected += total
        self._counts.append(len(hits))
        if self._model in forecasts.count_probabilities:
            self._count_probabilities.append(forecasts.count_probabilities[self._model])
        if forecasts.rates:
            rates = forecasts.rates[self._model]
            self.summed_rates += rates
            self._tests.add(rates, hits, forecasts.weight)
            own = self._score(rates, hits, total)
            self._scores.append(own.model_copy(update={"brier": forecasts.weight * own.brier}))
        else:  # it has no target, and the sampled windows stand for it in the Brier score
            self._scores.append(
                Scores(
                    poisson_log_likelihood=-total,
                    binary_log_likelihood=-total,
                    brier=0,
                    kagan=np.nan,
                )
            )

    def tests(self, variance: float | None) -> dict[str, AnyTest]:
        results = self._tests.results(self._expected, variance)
        has_own_distribution = len(self._count_probabilities) == len(self._counts)
        if has_own_distribution and isinstance(results["N"], NumberTest):
            test = own_distribution_test(self._count_probabilities, sum(self._counts))
            results["own_distribution_N"] = test
        return results

    def summed_tests(self, hits: Integers, variance: float | None) -> dict[str, AnyTest]:
        tests = ConsistencyTests(self._settings, self._grid.stands_for)
        tests.add(self.summed_rates, hits)
        return tests.results(self._expected, variance)

    def scores(self) -> Scores:
        """There must be a target."""
        counts, kagan = np.array(self._counts), np.array([each.kagan for each in self._scores])
        return Scores(
            poisson_log_likelihood=sum(each.poisson_log_likelihood for each in self._scores),
            binary_log_likelihood=sum(each.binary_log_likelihood for each in self._scores),
            brier=sum(each.brier for each in self._scores) / len(self._scores),
            kagan=np.average(kagan[counts > 0], weights=counts[counts > 0]),
        )

    def summed_scores(self, hits: Integers) -> Scores:
        return self._score(self.summed_rates, hits, self._expected)

    def _score(self, rates: Floats, hits: Integers, total: float) -> Scores:
        flat, grid, kagan = rates.ravel(), self._grid, np.nan
        by_pixel, areas, sizes = rates.sum(axis=1), grid.area_km2, grid.stands_for
        if sizes is not None:
            by_pixel, areas, sizes = sizes * by_pixel, sizes * areas, sizes.repeat(grid.shape[1])
        if len(hits):
            kagan = scores.kagan_bits(by_pixel, areas, hits // grid.shape[1]).mean()
        return Scores(
            poisson_log_likelihood=scores.poisson_log_likelihood(flat, hits, total),
            binary_log_likelihood=scores.binary_log_likelihood(flat, hits, total),
            brier=scores.brier_score(flat, hits, sizes),
            kagan=kagan,
        )
