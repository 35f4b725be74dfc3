"""`periods.no_data` is neither learned from nor scored."""

from dataclasses import replace

import numpy as np
import pandas as pd
import plain
import pytest
from plain import LIMITS, random_learning
from studies import InProcess

from eepas_catalog.errors import InputError
from eepas_core.evaluation.testing import evaluate
from eepas_core.models.eepas import aftershocks
from eepas_core.models.eepas.likelihood import Likelihood
from eepas_core.models.eepas.parameters import EepasParameters, Variant
from eepas_core.models.eepas.settings import AftershockLaws
from eepas_core.models.ppe import equations as ppe

BASELINE = ppe.PpeParameters(a=0.4, d=12.0, s=2e-6)
TYPICAL = EepasParameters(1.2, 0.95, 0.3, 1.7, 0.4, 0.3, 0.4, 1.5, 0.25)
# Out of order, overlapping, and over both ends of the learning period, days 4000 to 11000.
HOLES = ((7000.0, 8000.0), (3000.0, 4500.0), (7500.0, 8200.0), (10500.0, 12000.0))
WITH_DATA = ((4500.0, 7000.0), (8200.0, 10500.0))


def test_each_likelihood_is_the_sum_over_the_spans_that_have_data():
    whole, weights = random_learning(4, count=200), np.random.default_rng(0).uniform(0, 1.6, 200)
    holed = replace(whole, no_data=HOLES)
    parts = [replace(whole, start=start, end=end) for start, end in WITH_DATA]
    assert len(holed.targets()) == sum(len(part.targets()) for part in parts) < len(whole.targets())
    assert holed.days == 4800

    by_quadrature = sum(plain.eepas_log_likelihood(p, weights, BASELINE, TYPICAL) for p in parts)
    for learning in (holed, replace(holed, accurate=True)):
        found = Likelihood(learning, weights, BASELINE, Variant())(TYPICAL).log_likelihood[0]
        assert found == pytest.approx(by_quadrature, rel=1e-7)
    count = BASELINE.combine(ppe.expected_parts(holed, BASELINE.d, LIMITS.m_target))
    assert count == pytest.approx(sum(plain.ppe_expected(p, BASELINE) for p in parts), rel=1e-8)
    triggered = [aftershocks.expected_triggered(p, AftershockLaws(), 3.0) for p in (holed, *parts)]
    assert triggered[0] == pytest.approx(sum(triggered[1:]), rel=1e-10)


@pytest.mark.parametrize("compensation", ["none", "mixture"])
def test_a_hole_that_is_declared_is_not_taken_for_quiet_years(small, compensation):
    time = small.events["time"]
    catalog = small.events[~time.between("1990", "2002")].iloc[:, :5]
    settings = {"models": [], "eepas": {"compensation": compensation}}
    silent = InProcess(settings, catalog=catalog)
    told = InProcess(settings, {"periods": {"no_data": [["1990", "2002"]]}}, catalog=catalog)
    days = [
        (pd.Timestamp(b) - pd.Timestamp(a)).days for a, b in (("1985", "2010"), ("1990", "2002"))
    ]
    ratio = told.fit("sup").parameters.rate / silent.fit("sup").parameters.rate
    assert ratio == pytest.approx(days[0] / (days[0] - days[1]))
    assert told.fit("ppe").expected == pytest.approx(told.fit("ppe").observed)
    assert told.fit("eepas").log_likelihood > silent.fit("eepas").log_likelihood + 2


def test_a_window_that_touches_a_hole_is_not_scored(small):
    holed = InProcess({"models": [], "periods": {"no_data": [["2011-12-01", "2013-01-01"]]}})
    forecasts = list(holed.forecasters().forecasts(holed.study.testing_windows))
    record, whole = (evaluate(forecasts, run.data, run.study.evaluation) for run in (holed, small))
    assert [window.scored for window in record.windows] == [True, False, False, True, True, True]
    kept = [target for target in whole.targets if target.time[:4] not in ("2011", "2012")]
    assert record.targets == kept and len(kept) < whole.observed
    assert "2 of 6 windows touch `periods.no_data`" in " ".join(record.warnings)


def test_a_learning_period_with_no_data_at_all_says_so():
    with pytest.raises(InputError, match="no_data"):
        InProcess({"periods": {"no_data": [["1980", "2000"], ["2000", "2011"]]}}).fit("ppe")
