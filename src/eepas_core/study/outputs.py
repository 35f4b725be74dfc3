"""The sections that say what is made of the fits: forecasts, tests and validation."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from pydantic import model_validator

from eepas_catalog.errors import InputError
from eepas_core.periods import (
    DAYS_PER_YEAR,
    Window,
    day_windows,
    days_between,
    days_in_words,
    months_in_words,
    windows,
)
from eepas_core.study.section import Date, Months, Number, Positive, Section, Seed, Text, Whole, key

LARGE_GRID = 100_000  # pixels; on the atlas, more are held compactly and tested on a sample
_MOST_WINDOWS, _MOST_STORED_WINDOWS = 50_000, 4_000


class UncertaintySettings(Section):
    enabled: bool = key(True, "Profile the fitted parameters.")
    level: Number = key(0.9, "The intervals' level.", ge=0.5, le=0.999)


class GridSettings(Section):
    cell_degrees: Number = key(0.1, "The side of a pixel. It must divide 180.", ge=0.001, le=5)
    magnitude_bin: Number = key(0.1, "The width of a bin, counted from `m_target`.", ge=0.01)

    @model_validator(mode="after")
    def _tiles_the_globe(self) -> Self:
        if abs((pixels := 180 / self.cell_degrees) - round(pixels)) > 1e-6:
            raise InputError(
                "`forecast.cell_degrees` must divide 180, as 0.05, 0.1, 0.25 and 0.5 do."
            )
        return self


class ForecastSettings(GridSettings):
    window_months: Whole = key(3, "The length of a window.", ge=1, le=1200)
    window_days: Number | None = key(
        None,
        "The length of a window in days, in place of `window_months`. It may be a fraction.",
        ge=0.01,
        le=36_525,
    )
    store_grids: bool | None = key(
        None,
        "Store each window's grid, which the exports and the report's maps of the testing period "
        "need. By default, only windows in months are stored, and none on a "
        "[large grid](../methods/globe.md#large-grids).",
    )
    refit_years: Number | None = key(
        None,
        "Fit every model again after each so many years of the testing period, to all that is "
        "known by then. By default, the parameters stay frozen.",
        ge=0.25,
        le=1000,
    )
    jobs: Whole = key(
        1,
        "Split the stored windows over this many jobs. A large grid is split by its pixels "
        "instead, by default into a job for each million.",
        ge=1,
    )

    @property
    def stores_grids(self) -> bool:
        return self.window_days is None if self.store_grids is None else self.store_grids

    @property
    def horizon(self) -> str:
        """The length of a window, in words."""
        days = self.window_days
        return days_in_words(days) if days else months_in_words(self.window_months)

    def windows(self, start: str, end: str) -> list[Window]:
        """The windows that fill a period. The last one stops at its end."""
        self.check_count(start, end)
        days = self.window_days
        return day_windows(start, end, days) if days else windows(start, end, self.window_months)

    def check_count(self, start: str, end: str) -> None:
        days = self.window_days or self.window_months * DAYS_PER_YEAR / 12
        count = days_between(start, end) / days
        limit = _MOST_STORED_WINDOWS if self.stores_grids else _MOST_WINDOWS
        if count > limit:
            raise InputError(
                f"From {start} to {end} there are {count:,.0f} windows of {self.horizon}, and the "
                f"limit is {limit:,}{' with stored grids' if self.stores_grids else ''}. Bring "
                "the end (`periods.testing_end`) forward, or lengthen the windows."
            )

    def refit_dates(self, testing_windows: list[Window]) -> list[str]:
        """Every `refit_years`, to the nearest month, but only if a window would use the refit."""
        if not (self.refit_years and testing_windows):
            return []
        starts = [start for start, _ in testing_windows]
        periods = windows(starts[0], testing_windows[-1][1], round(12 * self.refit_years))
        return [day for day, end in periods[1:] if any(day <= start < end for start in starts)]


class ScoringSettings(Section):
    simulations: Whole = key(1000, "Simulated catalogs for each test.", ge=100, le=1_000_000)
    seed: Seed = key(1, "Seeds the tests and the bootstrap.")
    count_variance: Positive | None = key(
        None,
        "The variance of the testing period's count. "
        "By default, estimated from the years before it.",
    )


class Rival(Section):
    path: Text = key(
        ...,
        "A CSEP `.dat` file, or `csep:<name>` for one that ships with pyCSEP. For a file for each "
        "window, put `{start}` or `{end}` where its name has the window's dates.",
    )
    start: Date = key(..., "The first day of the period that its rates, or its files, are for.")
    end: Date = key(..., "The day after that period.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start >= self.end:
            raise ValueError("have its `end` after its `start`")
        return self

    @property
    def is_per_window(self) -> bool:
        return "{start}" in self.path or "{end}" in self.path

    def windows(self, testing_windows: list[Window]) -> list[Window]:
        return [
            (start, end) for start, end in testing_windows if self.start <= start < end <= self.end
        ]

    def files(self, testing_windows: list[Window]) -> list[str]:
        """Its one file, or one for each of its windows. A time of day is written as T0630."""
        if not self.is_per_window:
            return [self.path]
        dates = ((day.replace(":", "") for day in w) for w in self.windows(testing_windows))
        return [self.path.replace("{start}", start).replace("{end}", end) for start, end in dates]

    def located(self, find: Callable[[str], str], testing_windows: list[Window]) -> Self:
        """With its path resolved by `find`. A pattern is taken to be where its first file is."""
        if not self.is_per_window:
            return self.changed(path=find(self.path))
        parts = Path(self.path).parts
        dated = parts[next(k for k, part in enumerate(parts) if "{" in part) :]
        first = next(iter(self.files(testing_windows)), self.path)
        return self.changed(path=str(Path(find(first)).parents[len(dated) - 1].joinpath(*dated)))


class EvaluationSettings(ScoringSettings):
    horizons_months: Months = key([], "Also score windows of these lengths.")
    rivals: dict[str, Rival] = key(
        {},
        "Other people's gridded forecasts to "
        "[score beside ours](../how-to/compare-forecasts.md), by name.",
    )


class ValidationSettings(Section):
    enabled: bool = key(False, "Rank set-ups inside the learning period.")
    folds: Whole = key(
        3, "The learning period's second half is scored in this many parts.", ge=1, le=50
    )
    horizons_months: Months = key([3, 12, 36, 60, 120], "Window lengths to score as well.")
    candidates: dict[str, dict[str, Any] | None] = key(
        {}, "Named set-ups, each a mapping of changes to the models' sections."
    )
