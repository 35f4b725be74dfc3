"""How each model did in its test, in few enough words to repeat beside a forecast."""

import math
from collections.abc import Iterable
from typing import Self

from pydantic import computed_field

from eepas_core.evaluation.records import (
    AnyTest,
    Consistency,
    Evaluation,
    Gain,
    Horizon,
    distinct_results,
    reference_of,
)
from eepas_core.models.registry import MODELS, leading
from eepas_core.periods import DAYS_PER_YEAR, Window, days_in_words, months_in_words
from eepas_core.records import Result

UNTESTED = (
    "These parameters are not tested: no evaluation on record belongs to them, and a good fit does "
    "not show skill. To test them, run the whole study with a `periods.testing_end`."
)
_SIMILAR_HORIZONS = 2.0  # a test speaks for windows up to this many times shorter or longer


class ModelRecord(Result):
    expected: float
    gain_over_ppe: float | None = None
    gain_over_sup: float | None = None  # only where SUP is the reference
    gain_range: tuple[float, float] | None  # holds both of the gain's 95% intervals
    tests: int
    failed: list[str]

    @property
    def gain(self) -> float | None:
        return self.gain_over_sup if self.gain_over_ppe is None else self.gain_over_ppe


class TrackRecord(Result):
    period: Window
    observed: int
    models: dict[str, ModelRecord]
    horizon: str  # the length of the tested windows, in words
    horizon_days: float
    refitted_on: list[str] = []
    other_horizons: list["TrackRecord"] = []  # those of `evaluation.horizons_months`

    @computed_field
    def tests_by_window(self) -> bool:
        """Whether any consistency test is on record."""
        return any(own.tests for own in self.models.values())

    @classmethod
    def of(cls, evaluation: Evaluation, horizons: Iterable[Horizon] = ()) -> Self | None:
        """None if no target came, which is neither a pass nor a failure."""
        if not evaluation.observed:
            return None
        others = [
            TrackRecord(
                period=tested.scored_period,
                observed=tested.observed,
                models=_model_records(tested, horizon.information_gain),
                horizon=months_in_words(horizon.months),
                horizon_days=horizon.months * DAYS_PER_YEAR / 12,
                refitted_on=tested.refitted_on,
            )
            for horizon in horizons
            if (tested := horizon.consistency) and tested.observed
        ]
        return cls(
            period=evaluation.scored_period,
            observed=evaluation.observed,
            models=_model_records(evaluation, evaluation.information_gain),
            horizon=evaluation.horizon,
            horizon_days=evaluation.horizon_days,
            refitted_on=evaluation.refitted_on,
            other_horizons=others,
        )

    def without(self, names: list[str]) -> "TrackRecord":
        """The record of the other models."""
        models = {name: own for name, own in self.models.items() if name not in names}
        others = [record.without(names) for record in self.other_horizons]
        return self.model_copy(update={"models": models, "other_horizons": others})

    def nearest(self, days: float | None) -> "TrackRecord":
        """The record of the tested horizon that is nearest to so many days, by their ratio."""
        if days is None:
            return self
        return min([self, *self.other_horizons], key=lambda record: record._distance(days))

    def leaders(self, names: list[str]) -> list[str]:
        """Those of the models whose test is repeated beside a forecast."""
        return [name for name in leading(names) if name in self.models]

    def warnings(self, names: list[str], days: float | None = None) -> list[str]:
        """The records of the leading models that failed a test, or lost to the reference."""
        poor = filter(self.nearest(days)._is_poor, self.leaders(names))
        return [self.in_words(name, days) for name in poor]

    def untested_horizon(self, days: float | None) -> str | None:
        """A sentence, if the tested windows say little about a forecast for so many days."""
        if days is None or self.nearest(days)._distance(days) <= math.log(_SIMILAR_HORIZONS):
            return None
        return f"The horizon of {days_in_words(days)} is untested."

    def counts_and_tests(self, name: str) -> str:
        own = self.models[name]
        expected = f"{MODELS[name].label} expected {own.expected:.1f} targets"
        tests = f"passed all {own.tests} tests" if own.tests else "has no consistency test"
        if own.failed:
            names = ", ".join(test.replace("_", " ") for test in own.failed)
            tests = f"failed {len(own.failed)} of {own.tests} tests ({names})"
        return f"{expected}, {self.observed:,} were observed, and it {tests}."

    def in_words(self, name: str, days: float | None = None) -> str:
        """`days` is the length of the forecast that this is quoted beside."""
        sentences = [self.untested_horizon(days), *self.nearest(days)._sentences(name)]
        return " ".join(filter(None, sentences))

    def _sentences(self, name: str) -> list[str | None]:
        start, end = self.period
        windows = f"windows of {self.horizon}"
        refits = " with refitted parameters" if self.refitted_on else ""
        return [
            f"Tested from {start} to {end}, in {windows}{refits}: {self.counts_and_tests(name)}",
            _gain_in_words(self.models[name]),
        ]

    def _distance(self, days: float) -> float:
        """|ln| of the ratio of those days to the tested horizon."""
        return abs(math.log(days / self.horizon_days))

    def _is_poor(self, name: str) -> bool:
        own = self.models[name]
        return bool(own.failed) or (own.gain or 0) < 0


def _gain_in_words(record: ModelRecord) -> str | None:
    if record.gain is None:
        return None
    interval = "too few for an interval"
    if record.gain_range:
        ends = (f"{end:+.{3 if abs(end) < 0.01 else 2}f}" for end in record.gain_range)
        interval = "95%: " + " to ".join(ends)
    other = "SUP" if record.gain_over_ppe is None else "PPE"
    opening = f"Its gain over {other} was" if record.gain >= 0 else f"It did worse than {other}:"
    return f"{opening} {record.gain:+.2f} per target ({interval})."


def _model_records(
    tested: Evaluation | Consistency, gains: dict[str, Gain]
) -> dict[str, ModelRecord]:
    reference = reference_of(tested.expected)
    return {
        name: _model_record(
            expected, tested.tests[name], gains.get(f"{name}_vs_{reference}"), reference
        )
        for name, expected in tested.expected.items()
    }


def _model_record(
    expected: float, tests: dict[str, AnyTest], gain: Gain | None, reference: str
) -> ModelRecord:
    results = distinct_results(tests)
    ends = gain.interval_ends if gain else []
    return ModelRecord(
        expected=expected,
        gain_over_ppe=gain.value if gain and reference == "ppe" else None,
        gain_over_sup=gain.value if gain and reference == "sup" else None,
        gain_range=(min(ends), max(ends)) if ends else None,
        tests=len(results),
        failed=[key for key, result in results.items() if result == "failed"],
    )
