"""Set each window's forecasts against its targets, keeping only what the tests need."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from eepas_core.artefacts import Record
from eepas_core.evaluation import scores
from eepas_core.evaluation.comparison import block_bootstrap, paired_tests
from eepas_core.evaluation.scores import Floats, Integers
from eepas_core.forecast.gridded import Forecast
from eepas_core.periods import DAYS_PER_YEAR, days_between
from eepas_core.region.grid import Grid

COMPARISONS = (("eepas", "ppe"), ("eepas", "sup"), ("ppe", "sup"))


def events_on_grid(catalog: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """The events in the grid's pixels from m_T up, with `pixel` and `bin` (−1 from m_u up)."""
    large = catalog[catalog["magnitude"] >= grid.magnitude_edges[0] - 1e-9]
    pixel = grid.pixel_of(large["longitude"].to_numpy(), large["latitude"].to_numpy())
    return large.assign(pixel=pixel, bin=grid.bin_of(large["magnitude"].to_numpy()))[pixel >= 0]


def between(events: pd.DataFrame, start: str, end: str) -> pd.DataFrame:
    return events[(events["time"] >= np.datetime64(start)) & (events["time"] < np.datetime64(end))]


class Tally:
    """Windows are added in order. Those that end after `until` are listed but not scored."""

    def __init__(self, catalog: pd.DataFrame, grid: Grid, until: str) -> None:
        self.grid, self._until = grid, until
        self.events = events_on_grid(catalog, grid)
        self.windows: list[Record] = []
        self.summed: dict[str, Floats] = defaultdict(lambda: np.zeros(grid.shape))
        self.window_scores: dict[str, list[Record]] = defaultdict(list)
        self._targets = [self.events.iloc[:0]]
        self._rates_at_targets: dict[str, list[float]] = defaultdict(list)

    def add(self, windows: Iterable[dict[str, Forecast]]) -> "Tally":
        for forecasts in windows:
            start, end = forecasts["eepas"].start, forecasts["eepas"].end
            expected = {model: forecast.total for model, forecast in forecasts.items()}
            window: Record = {"start": start, "end": end, "scored": end <= self._until}
            self.windows.append(window | {"observed": None, "expected": expected})
            if not window["scored"]:
                continue
            targets = between(self.events[self.events["bin"] >= 0], start, end)
            self._targets.append(targets)
            self.windows[-1]["observed"] = len(targets)
            hits = self._hits(targets)
            for model, forecast in forecasts.items():
                self.summed[model] += forecast.rates
                self._rates_at_targets[model] += forecast.rates.ravel()[hits].tolist()
                self.window_scores[model].append(self.score(forecast.rates, hits))
        return self

    def _hits(self, targets: pd.DataFrame) -> Integers:
        return (targets["pixel"] * self.grid.shape[1] + targets["bin"]).to_numpy()

    @property
    def scored(self) -> list[Record]:
        return [window for window in self.windows if window["scored"]]

    @property
    def targets(self) -> pd.DataFrame:
        rates = {f"rate_{model}": values for model, values in self._rates_at_targets.items()}
        return pd.concat(self._targets).assign(**rates)

    @property
    def hits(self) -> Integers:
        """Each target's index into a flattened forecast."""
        return self._hits(self.targets)

    def score(self, rates: Floats, hits: Integers) -> Record:
        flat, total = rates.ravel(), rates.sum()
        bits = scores.kagan_bits(rates.sum(axis=1), self.grid.area_km2, hits // self.grid.shape[1])
        return {
            "poisson_log_likelihood": scores.poisson_log_likelihood(flat, hits, total),
            "binary_log_likelihood": scores.binary_log_likelihood(flat, hits, total),
            "brier": scores.brier_score(flat, hits),
            "kagan": bits.mean() if len(bits) else np.nan,
        }

    def information_gain(self, seed: int) -> Record:
        """Each comparison, scored per window × pixel × bin."""
        return {f"{a}_vs_{b}": self._gain(a, b, seed) for a, b in COMPARISONS}

    def _gain(self, model: str, reference: str, seed: int) -> Record:
        windows = self.scored
        rates = [np.array(self._rates_at_targets[name]) for name in (model, reference)]
        counts = np.array([window["observed"] for window in windows], np.int64)
        excess = np.array([w["expected"][model] - w["expected"][reference] for w in windows])
        with np.errstate(invalid="ignore"):
            log_ratios = scores.log(rates[0]) - scores.log(rates[1])
            window_of = np.repeat(np.arange(len(windows)), counts)
            per_window = np.bincount(window_of, log_ratios, len(windows)) - excess
        days = days_between(windows[0]["start"], windows[0]["end"]) if windows else DAYS_PER_YEAR
        block = max(round(DAYS_PER_YEAR / days), 1)
        return paired_tests(log_ratios, excess.sum()) | {
            "bootstrap": block_bootstrap(per_window, counts, block, seed),
            "per_window": per_window,
        }
