import pytest

from eepas_app.figures.skill import TESTS
from eepas_app.report.verdict import verdict_of
from eepas_core.evaluation.number_tests import number_test
from eepas_core.evaluation.records import Bootstrap, Evaluation, Gain, Untested, WindowCount
from eepas_core.evaluation.records import Test as Consistency


def evaluation(t, bootstrap, failed=()):
    low, high = t or (None, None)
    gain = Gain(
        value=0.5,
        low=low,
        high=high,
        targets=4,
        per_window=[0.5, 2.5, -1.0],
        bootstrap=bootstrap and Bootstrap(low=bootstrap[0], high=bootstrap[1], block_windows=1),
    )
    results = {name: "failed" if name in failed else "passed" for name in TESTS}
    return Evaluation.model_construct(
        observed=4,
        expected={"ppe": 8.0, "eepas": 4.0},
        windows_scored=3,
        windows=[
            WindowCount.model_construct(start=f"200{n}-01-01", observed=k, scored=k is not None)
            for n, k in enumerate([None, 2, 2, 0])
        ],
        information_gain={"eepas_vs_ppe": gain},
        tests={
            "eepas": {name: Consistency.model_construct(result=r) for name, r in results.items()},
            "ppe": dict.fromkeys(TESTS, Untested()),
        },
        tests_summed={"eepas": dict.fromkeys(TESTS, Consistency.model_construct(result="passed"))},
    )


@pytest.mark.parametrize(
    ("t", "bootstrap", "outcome"),
    [
        ((0.1, 0.9), (0.2, 0.8), "better"),
        ((-0.9, -0.1), (-0.8, -0.2), "worse"),
        ((0.1, 0.9), (-0.1, 0.8), "unclear"),
        ((-0.1, 0.9), (0.2, 0.8), "unclear"),
        ((0.0, 0.9), (0.2, 0.8), "unclear"),
        ((0.1, 0.9), (-0.8, -0.2), "unclear"),
        ((0.1, 0.9), None, "unclear"),
        (None, None, "unclear"),
    ],
)
def test_a_result_is_clear_only_if_both_intervals_agree(t, bootstrap, outcome):
    verdict = verdict_of(evaluation(t, bootstrap))
    assert verdict.outcome == outcome
    assert ("distinguishable from chance" in verdict.sentences[0]) == (outcome != "unclear")


@pytest.mark.parametrize(
    ("low", "written", "meaning"),
    [
        (0.004, "1.004 to 1.7", "only just distinguishable"),
        (0.00002, "1.00002 to 1.7", "only just distinguishable"),
        (-0.004, "0.996 to 1.7", "may be chance"),
    ],
)
def test_an_end_near_no_gain_shows_its_side(low, written, meaning):
    sentence = verdict_of(evaluation((low, 0.51), (0.2, 0.5))).sentences[0]
    assert written in sentence and meaning in sentence


def test_the_verdict_gives_the_intervals_the_evidence_and_the_failures():
    verdict = verdict_of(evaluation((0.1, 0.9), (-0.1, 0.8), ("N", "S", "L")))
    (gain, tests), (intervals, evidence, totals) = verdict.sentences, verdict.details
    assert "1.6 times as likely" in gain and "on only 4 earthquakes" in gain
    assert "interval 0.9 to 2.5)" in gain and "may be chance" in gain  # the span of the two
    assert "t interval is +0.10 to +0.90" in intervals
    assert "in 2 of 3 scored windows" in evidence
    assert "(from 2002-01-01, with 2 targets), the gain is −0.25" in evidence
    assert "totals account for +0.31 of the gain" in totals  # ln(4/8) − (4 − 8)/4
    assert all(fact in tests for fact in ("failed 3 of 9", "number", "places", "likelihood"))


def test_the_binary_tests_of_one_target_repeat_the_others():
    one = evaluation((0.1, 0.9), None, ("S", "binary_S"))
    one.tests["eepas"]["N"] = number_test(mean=0.03, observed=1)
    one = one.model_copy(update={"observed": 1, "expected": {"ppe": 0.01, "eepas": 0.03}})
    sentence = verdict_of(one).sentences[1]
    assert "expected 0.03 earthquakes" in sentence and "failed 1 of 7" in sentence


def test_no_target_is_not_a_pass():
    verdict = verdict_of(Evaluation.model_construct(observed=0, windows_scored=6))
    assert verdict.headline == "The forecasts are not testable."
    assert "No earthquake of this size came" in verdict.sentences[0]
