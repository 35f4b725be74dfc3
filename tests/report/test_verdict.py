import pytest

from eepas_core.evaluation.testing import TESTS
from eepas_core.report.verdict import verdict_of


def evaluation(t, bootstrap, failed=()):
    low, high = t or (None, None)
    gain = {"value": 0.5, "low": low, "high": high, "per_window": [0.5, 2.5, -1.0]}
    gain["bootstrap"] = bootstrap and {"low": bootstrap[0], "high": bootstrap[1]}
    tests = {name: {"result": "failed" if name in failed else "passed"} for name in TESTS}
    return {
        "observed": 4,
        "expected": {"eepas": 4.0, "ppe": 8.0},
        "windows_scored": 3,
        "windows": [{"start": f"200{n}-01-01", "observed": k} for n, k in enumerate([2, 2, 0])],
        "information_gain": {"eepas_vs_ppe": gain},
        "tests": {"eepas": tests, "ppe": {name: {"result": "not testable"} for name in TESTS}},
    }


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


def test_the_verdict_gives_the_intervals_the_evidence_and_the_failures():
    gain, evidence, tests = verdict_of(
        evaluation((0.1, 0.9), (-0.1, 0.8), ("N", "S", "L"))
    ).sentences
    assert "t interval is +0.10 to +0.90" in gain
    assert "bootstrap interval is −0.10 to +0.80" in gain
    assert "only 4 targets, in 2 of 3 scored windows" in evidence
    assert "(from 2001-01-01, with 2 targets), the gain is −0.25" in evidence
    assert "totals account for +0.31 of the gain" in evidence  # ln(4/8) − (4 − 8)/4
    assert "failed 3 of 8 consistency tests: N, S and L." in tests
    assert "PPE expected 8.0 targets, and is not testable" in tests


def test_no_target_is_not_a_pass():
    verdict = verdict_of({"observed": 0, "windows_scored": 6})
    assert verdict.headline == "The forecasts are not testable."
    assert "No target fell in the 6 scored windows" in verdict.sentences[0]
