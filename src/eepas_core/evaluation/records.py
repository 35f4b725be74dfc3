"""What evaluation.json, horizons.json, validation.json and refits.json hold."""

from collections.abc import Iterable
from typing import Literal

from pydantic import ConfigDict

from eepas_core.periods import Window, days_between, length_in_words
from eepas_core.records import Real, Result

LEVEL = 0.05  # of every consistency test


def reference_of(models: Iterable[str]) -> str:
    """The model that gains are measured against, of those listed with the leading one last.

    That is PPE; but SUP if PPE is absent, or is itself the model under test.
    """
    *others, lead = models
    return "ppe" if "ppe" in (others or [lead]) else "sup"


class TTest(Result):
    statistic: Real
    p_value: Real


class WTest(TTest):
    median: Real


class Bootstrap(Result):
    low: float
    high: float
    block_windows: int


class PairedGain(Result):
    """In nats per target, with its 95% t interval. `note` says why anything is missing."""

    value: float | None = None
    low: float | None = None
    high: float | None = None
    targets: int
    t_test: TTest | None = None
    w_test: WTest | None = None
    note: str | None = None


class Gain(PairedGain):
    bootstrap: Bootstrap | None
    per_window: list[Real]  # of the scored windows

    @property
    def interval_ends(self) -> list[float]:
        """Of the t interval and the block bootstrap's, as far as there are any."""
        ends = [self.low, self.high]
        if self.bootstrap:
            ends += [self.bootstrap.low, self.bootstrap.high]
        return [end for end in ends if end is not None]


class Gains(Result):
    """The leading model's gains with and without one of its parts, and between the two."""

    with_it: Gain
    without_it: Gain
    added: Gain


class Contribution(Result):
    all_targets: Gains
    sequence_starts: Gains  # with each forecast scaled to their number


class Untested(Result):
    result: Literal["not testable"] = "not testable"


class Test(Result):
    statistic: Real
    quantile: Real
    low: Real
    high: Real
    result: Literal["passed", "failed"]


class NumberTest(Result):
    statistic: int
    quantile: list[Real]  # both tails
    low: Real
    high: Real
    expected: float
    variance: float
    result: Literal["passed", "failed"]


AnyTest = NumberTest | Test | Untested


def repeated_tests(tests: dict[str, AnyTest]) -> dict[str, str]:
    """Of one model's tests, those that are another under a second name, each with that other."""
    if not isinstance(poisson := tests.get("N"), NumberTest):
        return {}
    repeated = {"negative_binomial_N": "N"} if tests["negative_binomial_N"] == poisson else {}
    if poisson.statistic == 1:  # with one target, no bin can hold two
        repeated |= {"binary_S": "S", "binary_CL": "CL"}
    return repeated


def distinct_results(tests: dict[str, AnyTest]) -> dict[str, str]:
    """Whether each test that was run "passed" or "failed". One that repeats another is left out."""
    repeated = repeated_tests(tests)
    return {
        key: test.result
        for key, test in tests.items()
        if key not in repeated and not isinstance(test, Untested)
    }


class Scores(Result):
    poisson_log_likelihood: Real
    binary_log_likelihood: Real
    brier: Real
    kagan: Real


class ModelScores(Result):
    per_window: Scores
    summed: Scores | None  # None unless every scored window had a grid


class WindowCount(Result):
    start: str
    end: str
    scored: bool
    observed: int | None  # None if the catalog does not cover the window
    expected: dict[str, float]


class Event(Result):
    time: str
    longitude: float
    latitude: float
    magnitude: float


class Target(Event):
    """With `rate_<model>` for each model."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float]

    starts_sequence: bool | None = None


class CountVariance(Result):
    value: float | None
    source: str


class Evaluation(Result):
    """Models are in the study's order, so the one that leads is last."""

    status: Literal["tested", "not testable"]
    scored_period: Window
    windows_scored: int
    windows_not_scored: int
    windows_with_grids: int | None = None  # of those scored. Unless all have one, none is summed.
    refitted_on: list[str] = []
    observed: int
    expected: dict[str, float]
    count_variance: CountVariance
    information_gain: dict[str, Gain]  # by `<a>_vs_<b>`
    information_gain_summed: dict[str, PairedGain]
    contribution: dict[str, Contribution] = {}  # by the part that is left out
    tests: dict[str, dict[str, AnyTest]]  # by model, with each target in its own window
    tests_summed: dict[str, dict[str, AnyTest]]  # the paper's way; no verdict's basis
    scores: dict[str, ModelScores] | None
    windows: list[WindowCount]
    targets: list[Target]
    at_or_above_m_max: list[Event]
    warnings: list[str] = []

    @property
    def reference(self) -> str:
        return reference_of(self.expected)

    @property
    def horizon(self) -> str:
        """The length of the windows, such as "3 months"."""
        return length_in_words((self.windows[0].start, self.windows[0].end))

    @property
    def horizon_days(self) -> float:
        return days_between(self.windows[0].start, self.windows[0].end)


class Consistency(Result):
    """The counts and tests of one horizon, as `Evaluation` has them."""

    scored_period: Window
    refitted_on: list[str]
    observed: int
    expected: dict[str, float]
    tests: dict[str, dict[str, AnyTest]]


class Horizon(Result):
    months: int
    windows: int
    information_gain: dict[str, Gain]
    contribution: dict[str, Contribution] = {}
    consistency: Consistency | None = None  # None in a validation, and if no window fits


class Horizons(Result):
    horizons: list[Horizon]
    parameters_sha256: str | None = None  # of the parameters that were tested


class Candidate(Result):
    horizons: list[Horizon]
    name: str
    information_gain: dict[str, Gain]


class Validation(Result):
    folds: list[Window]
    ranked_by: str = "eepas_vs_sup"  # a key of each candidate's `information_gain`
    ranking: list[Candidate]
    warnings: list[str]


class Refit(Result):
    learning_end: str
    b_value: float
    parameters: dict[str, dict[str, float]]  # by model, those that are single numbers


class Refits(Result):
    fits: list[Refit]  # the study's own fit, and then each refit
    warnings: list[str]
