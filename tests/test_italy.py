"""The real catalogs, against the figures of an independent implementation."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml
from studies import ROOT, InProcess, run_here

from eepas_core import read_catalog
from eepas_core.artefacts import read_json
from eepas_core.models.base.query import Query
from eepas_core.models.spatial.cells import polygon_cells
from eepas_core.periods import add_months
from eepas_core.psi import scaling, search
from eepas_core.region.grid import magnitude_edges


def settings_of(name):
    settings = yaml.safe_load((ROOT / f"config/{name}.yaml").read_text())
    for key in ("testing", "neighborhood"):
        settings["regions"][key] = str(ROOT / settings["regions"][key])
    return settings


@pytest.fixture(scope="module")
def reference(shared):
    return json.loads((shared / "reference/italy.json").read_text())


@pytest.fixture(scope="module")
def fitted(shared):
    horus = read_catalog(shared / "data/horus_1960_2019.csv.gz")

    def fit(name="italy", **changes):
        return InProcess(changes, {"models": []}, catalog=horus, base=settings_of(name))

    return fit


def run_study(folder, settings, catalog, *targets):
    settings["catalog"]["path"] = str(catalog)
    (folder / "study.yaml").write_text(yaml.safe_dump(settings))
    run_here(folder, *targets)
    return folder / "results" / settings["study"]


def test_the_workflow_reproduces_table_1(shared, reference, tmp_path):
    results = run_study(tmp_path, settings_of("italy"), shared / "data/horus_1960_2019.csv.gz")
    catalog, evaluation = (
        pd.read_parquet(results / "catalog.parquet"),
        read_json(results / "evaluation.json"),
    )
    assert reference["events"] == {
        "precursors": len(catalog),
        "precursors_before_learning_end": (catalog["time"] < "2012").sum(),
        "at_or_above_m_target": (catalog["magnitude"] >= 5).sum(),
        "learning_targets": read_json(results / "eepas.json")["observed"],
        "testing_targets": evaluation["observed"],
    }
    fits = reference["fits"]
    stages = {f"eepas/stage_{n}": fit for n, fit in enumerate(fits["eepas_stages"], 1)}
    for name, expected in {
        "ppe": fits["ppe"],
        "aftershocks": fits["aftershocks"],
        **stages,
    }.items():
        found = read_json(results / f"{name}.json")
        assert found["log_likelihood"] == pytest.approx(expected["log_likelihood"], abs=0.01)
        assert found["parameters"] == pytest.approx(expected["parameters"], abs=0.01)
    assert (evaluation["windows_scored"], evaluation["windows_not_scored"]) == (32, 8)
    assert (results / "report.html").stat().st_size > 100_000


def test_the_workflow_matches_table_2_with_no_typed_parameter(shared, tmp_path):
    results = run_study(
        tmp_path, settings_of("italy_auto"), shared / "data/horus_1960_2019.csv.gz", "fit"
    )
    assert read_json(results / "b_value.json")["b_value"] == pytest.approx(1.013, abs=0.002)
    assert read_json(results / "eepas.json")["log_likelihood"] >= -484.23


def test_six_keys_take_southern_california_to_a_report(shared, tmp_path):
    shipped = yaml.safe_load((ROOT / "config/socal.yaml").read_text())
    settings = shipped | {"catalog": {}, "regions": {"testing": shipped["regions"]["testing"]}}
    settings["periods"]["testing_end"] = "2004-01-01"  # Italy's test has the long run of windows
    results = run_study(tmp_path, settings, shared / "data/socal_1932_2018.csv.gz")
    assert read_json(results / "eepas.json")["converged"]
    assert read_json(results / "evaluation.json")["status"] == "tested"
    assert "socal" in (results / "report.html").read_text()


@pytest.mark.parametrize("mode", ["fast", "accurate"])
@pytest.mark.parametrize("mean_weight", ["learning", "running"])
def test_figures_at_fixed_parameters(shared, reference, fitted, mean_weight, mode):
    fixed = reference["at_fixed_parameters"]
    run = fitted(
        frozen=fixed["parameters"],
        eepas={"mean_weight": mean_weight},
        integration={"fit": mode, "forecast": mode},
    )
    expected = fixed[f"mean_weight_{mean_weight}"]
    assert run.fit("ppe").log_likelihood == pytest.approx(fixed["ppe_log_likelihood"], rel=1e-6)
    assert run.fit("eepas").log_likelihood == pytest.approx(
        expected["eepas_log_likelihood"], rel=1e-6
    )
    assert run.fit("eepas").expected == pytest.approx(expected["expected_in_learning"], rel=1e-6)

    squares = pd.read_csv(shared / "reference/italy_cells.csv").to_numpy()
    cells = polygon_cells([[np.c_[row[[1, 2, 2, 1, 1]], row[[3, 3, 4, 4, 3]]]] for row in squares])
    windows, edges = (
        [(day, add_months(day, 3)) for day in expected["forecast_totals"]],
        magnitude_edges(5, 7.5, 0.1),
    )
    query = Query(run.data.spans(windows), cells, edges)
    rates = {name: query.ask(run.forecaster(name).rates) for name in ("ppe", "eepas")}
    for w, totals in enumerate(expected["forecast_totals"].values()):
        assert {model: rates[model][w].sum() for model in rates} == pytest.approx(totals, rel=1e-6)
    if mean_weight == "learning":
        assert run.parameters.parameters["mean_weight"] == pytest.approx(
            expected["mean_weight"], rel=1e-6
        )
        by_cell = pd.read_csv(shared / "reference/italy_forecast_2016-07-01_by_cell.csv")
        for model in rates:
            np.testing.assert_allclose(rates[model][1].sum(axis=1), by_cell[model], rtol=1e-6)
        for magnitude, rate in expected["eepas_2016-07-01_by_magnitude"].items():
            assert rates["eepas"][1, :, round(10 * float(magnitude)) - 50].sum() == pytest.approx(
                rate, rel=1e-6
            )


def test_figures_at_table_2(reference, fitted):
    expected = reference["automatic_study"]
    run = fitted(
        "italy_auto",
        frozen=expected["table_2_parameters"],
        magnitudes={"b_value": expected["b_value"]},
    )
    assert len(run.learning.events) == expected["precursors_before_learning_end"]
    assert vars(run.aftershocks.parameters) == pytest.approx(expected["aftershocks"], abs=1e-4)
    assert run.fit("eepas").log_likelihood == pytest.approx(
        expected["log_likelihood_at_table_2"], abs=1e-3
    )


def test_each_local_optimiser_reaches_table_1_and_multistart_the_higher_optimum(reference, fitted):
    run, expected = fitted(), reference["fits"]["eepas_stages"][-1]["log_likelihood"]
    for optimizer in ("Nelder-Mead", "TNC", "SLSQP"):
        record = None
        for stage in run.study.eepas.stages:
            record = run.refit(stage, record, optimizer=optimizer)
        assert record.log_likelihood == pytest.approx(expected, abs=0.1)
    record = run.refit(stage, record, optimizer="multistart")
    assert [optimum.log_likelihood for optimum in record.optima[:2]] == pytest.approx(
        [-478.247, expected], abs=0.01
    )


def test_psi_with_the_papers_inputs(shared, fitted):
    run = fitted("italy_auto")
    settings = run.study.psi
    mainshocks, _ = search.choose_mainshocks(run.events, settings, run.study.periods)
    mainshocks = mainshocks.assign(time=mainshocks["time"].dt.floor("h"))
    raw = search.search(mainshocks, run.events[run.events["depth"] >= -1], 2.95, settings)
    found = search.remove_duplicates(raw, settings)
    expected = pd.read_csv(shared / "reference/italy_psi_identifications.csv")
    assert (len(mainshocks), len(raw), len(found)) == (11, 153, len(expected))

    # Where duplicates tie in area, the algorithm does not say which window to keep. They are
    # the same Ψ, so compare what defines one, and find each reference row among the raw ones.
    psi = ["mainshock", "M_m", "M_P", "T_P_years", "A_P_km2"]
    np.testing.assert_allclose(
        *(table[psi].round(4).sort_values(psi) for table in (found, expected)), atol=1e-4, rtol=0
    )
    gaps = np.abs(expected.to_numpy()[:, None] - raw[expected.columns].to_numpy()).max(axis=2)
    assert gaps.min(axis=1).max() < 1e-4

    record = scaling.scaling_relations(found, "projected").model_dump()
    assert record["trade_off"] == pytest.approx({"b_AT": -1.0263, "b_TA": -0.6491}, abs=1e-3)
    published = {
        "area": (0.3266, 0.9258, 0.6962),
        "time": (-1.0613, 0.8518, 0.6794),
        "magnitude": (2.3217, 0.7636, 0.7731),
    }
    for name, line in record["regressions"].items():
        assert (line["intercept"], line["slope"], line["r_squared"]) == pytest.approx(
            published[name], abs=1e-3
        )
    widths = [record["parameters"][f"sigma_{letter}"] for letter in "MTA"]
    assert widths == pytest.approx([0.1425, 0.2016, 0.4806], abs=1e-3)
