import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from studies import SMALL, InProcess

import eepas_core
from eepas_catalog.errors import InputError
from eepas_core.models.eepas import bounds
from eepas_core.models.eepas.outcome import conclude
from eepas_core.models.eepas.parameters import Variant
from eepas_core.models.eepas.priors import Priors
from eepas_core.study.values import NAMES

EIGHT = [name for name in NAMES if name != "b_M"]
COLUMNS = ["time", "longitude", "latitude", "depth", "magnitude"]


def fitted(*changes, catalog=None):
    return InProcess({"models": []}, *changes, catalog=catalog)


def refit(small, **settings):
    """The last stage alone, from the study's start, as stage_3.json would hold it."""
    return small.refit(**settings).model_dump()


@pytest.mark.parametrize("targets_from", ["m_target", "m0"])
def test_expected_equals_observed_at_the_ppe_and_aftershock_optima(targets_from):
    run = fitted({"aftershocks": {"targets_from": targets_from}})
    for record in (run.fit("ppe"), run.aftershocks):
        assert record.expected == pytest.approx(record.observed, rel=1e-7)
    assert (run.aftershocks.observed > 1000) == (targets_from == "m0")


def test_the_fit_recovers_the_simulators_parameters():
    run = fitted(
        {
            "catalog": {"simulate": {"events_per_year": 700}},
            "regions": {"testing": {"lon": [-28, -14], "lat": [-46, -35]}},
            "magnitudes": {"m0": 2.45, "m_target": 4.05},
            "aftershocks": {"targets_from": "m0"},
            "eepas": {"stages": [{"free": EIGHT}]},
        }
    )
    truth, found = run.study.catalog.simulate.model_dump(), run.parameters.model_dump()
    assert run.fit("eepas").observed > 250
    assert found["b_value"] == pytest.approx(truth["b_value"], abs=0.04)
    assert found["parameters"]["kappa"] == pytest.approx(truth["kappa"], rel=0.25)
    true, estimate = truth["parameters"], found["parameters"]
    for name, tolerance in {"a_M": 0.1, "sigma_M": 0.08, "sigma_T": 0.06, "mu": 0.15}.items():
        assert estimate[name] == pytest.approx(true[name], abs=tolerance)

    def time_and_width(p, m=3.1):
        return [p["a_T"] + p["b_T"] * m, np.log10(p["sigma_A"]) + p["b_A"] * m / 2]

    assert time_and_width(estimate) == pytest.approx(time_and_width(true), abs=0.08)


@pytest.mark.parametrize("mean_weight", ["learning", "running"])
def test_events_after_the_learning_period_change_no_fit(small, mean_weight):
    changes = {"eepas": {"mean_weight": mean_weight}}
    past = small.events[small.events["time"] < "2010-01-01"][COLUMNS]
    swarm = past.tail(300).assign(
        time=pd.date_range("2010-01-01", periods=300, freq="h"), magnitude=6.1
    )
    without, with_swarm = (fitted(changes, catalog=c) for c in (past, pd.concat([past, swarm])))
    assert with_swarm.parameters == without.parameters


def test_equal_weights_are_one_and_the_running_mean_starts_at_the_first():
    assert (fitted({"weights": {"method": "equal"}}).weights == 1).all()
    weights = fitted({"eepas": {"mean_weight": "running"}}).weights
    assert weights[0] == 1 and weights.max() > 1


@pytest.mark.parametrize(
    "optimizer", ["Nelder-Mead", "TNC", "SLSQP", "basin-hopping", "multistart"]
)
def test_every_optimiser_reaches_the_optimum(small, optimizer):
    record = refit(small, optimizer=optimizer, starts=4)
    assert record["converged"]
    assert record["log_likelihood"] > refit(small)["log_likelihood"] - 0.01


def test_multistart_is_seeded_and_accounts_for_every_start(small):
    first, again = (refit(small, optimizer="multistart", starts=6) for _ in range(2))
    assert first == again
    assert sum(optimum["starts"] for optimum in first["optima"]) == 6


def test_a_multistart_that_explores_on_a_sample_ends_at_the_optimum_of_all_targets(
    small, monkeypatch
):
    settings = {"optimizer": "multistart", "starts": 3, "priors": True}
    on_all = small.refit(**settings)
    monkeypatch.setattr("eepas_core.fitting.optimizers._SAMPLE_SIZE", on_all.observed // 2)
    on_sample = small.refit(**settings)
    assert on_sample.evaluations != on_all.evaluations
    assert on_sample.log_likelihood == pytest.approx(on_all.log_likelihood, abs=0.01)
    assert sum(optimum.starts for optimum in on_sample.optima) == 3


def test_only_the_free_parameters_move(small):
    record = refit(small, free=["b_M"], initial={"mu": 0.4})
    assert [name for name in NAMES if record["parameters"][name] != record["start"][name]] == [
        "b_M"
    ]
    assert record["parameters"]["mu"] == 0.4


def test_a_fit_that_runs_out_of_budget_says_so(small):
    record = conclude(
        [small.refit(max_evaluations=2)],
        small.learning.thresholds,
        Variant(),
        small.study.periods,
        small.data.completeness,
    ).model_dump()
    assert not record["converged"]
    assert any("did not converge" in text for text in record["warnings"])


def test_widening_frees_a_fit_from_a_tight_bound_and_records_each_round(small):
    tight = {"bounds": {"sigma_A": [4, 8]}, "initial": {"sigma_A": 5}}
    held, freed = refit(small, **tight), refit(small, **tight, widen=True)
    assert held["bounds_touched"]["sigma_A"] == "lower" and not held["widening_rounds"]
    assert freed["widening_rounds"][0]["bounds"]["sigma_A"] == [2, 8]
    assert "sigma_A" not in freed["bounds_touched"]
    assert freed["log_likelihood"] > held["log_likelihood"] + 1


def test_widening_keeps_to_physical_limits_and_never_narrows(small):
    box = {"mu": [0.0, 0.75], "a_T": [-2.0, 1.0], "sigma_T": [0.001, 5.0]}
    assert bounds.widened(box, dict.fromkeys(box, "upper"), 2) == {"mu": [0, 1], "a_T": [-2, 4]}
    assert bounds.widened(box, dict.fromkeys(box, "lower"), 2) == {"a_T": [-5, 1]}
    values, settings = {"sigma_T": 0.02, "a_T": 0.98}, small.study.eepas.widening
    assert bounds.touched(values, box, settings) == {"a_T": "upper"}


def test_the_priors_gradient_draws_and_centring(small):
    priors, random = Priors.of(small.study.eepas.priors, 4.45), np.random.default_rng(1)
    draws = [priors.draw(random, np.ones(9)) for _ in range(500)]
    assert np.mean([priors.log_density(draw)[0] for draw in draws]) == pytest.approx(-4.5, abs=0.4)
    slope = optimize.approx_fprime(draws[0], lambda values: priors.log_density(values)[0])
    assert priors.log_density(draws[0])[1:] == pytest.approx(slope, rel=1e-4)
    pivoted = priors.centre + 0.1 * (np.eye(9)[4] - priors.reference * np.eye(9)[3])
    assert priors.log_density(pivoted)[0] == pytest.approx(-((0.1 / priors.spread[4]) ** 2) / 2)


def test_an_interval_ends_where_the_profile_has_dropped_by_the_right_amount(small):
    record = small.fit("eepas").model_dump()
    uncertainty = small.uncertainty().model_dump()
    ends, effect = uncertainty["intervals"]["a_T"], uncertainty["design_effect"]
    others = [name for name in record["fitted"] if name != "a_T"]
    for end in ("low", "high"):
        (at_end,) = (fit for fit in uncertainty["extreme_fits"] if fit["a_T"] == ends[end])
        starts = (at_end, record["parameters"] | {"a_T": ends[end]})
        held = max(refit(small, free=others, initial=start)["log_likelihood"] for start in starts)
        drop = record["log_likelihood"] - held
        assert drop / effect == pytest.approx(1.353, abs=0.08)


def test_intervals_cover_the_truth_about_as_often_as_they_claim():
    covered = []
    for seed in range(12):
        stage = {"free": ["a_M", "a_T", "sigma_T", "sigma_A", "mu"], "priors": True}
        changes = {
            "catalog": {"simulate": {"seed": seed}},
            "eepas": {"initial": {"b_T": 0.4, "b_A": 0.4}, "stages": [stage]},
        }
        run = fitted(changes)
        truth = run.study.catalog.simulate.parameters
        intervals = run.uncertainty().model_dump()["intervals"]
        covered += [ends["low"] <= truth[name] <= ends["high"] for name, ends in intervals.items()]
    assert 0.78 <= np.mean(covered) <= 0.985


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"magnitudes": {"m_target": 8.45}}, "no target in the learning period"),
        ({"periods": {"start": "1984-12-31"}, "delay_days": 3000}, "no source before the first"),
        ({"eepas": {"initial": "psi"}, "psi": {"min_mainshock": 9}}, "psi.min_mainshock"),
    ],
)
def test_a_study_that_cannot_work_says_why(small, changes, words):
    with pytest.raises(InputError, match=words):
        fitted(changes, catalog=small.events[COLUMNS]).fit("eepas")


def test_a_catalog_that_misses_either_end_of_the_study_is_warned_of(small):
    middle = small.events[small.events["time"].between("1973", "2007")][COLUMNS]
    text = " ".join(eepas_core.fit(SMALL | {"models": []}, middle).warnings)
    assert "long after `periods.start`" in text and "no event in the last 1," in text
