import re
from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from PIL import Image
from studies import SMALL

from eepas_app.report.fits import AnyFit
from eepas_app.report.wording import signed
from eepas_core import load_model
from eepas_core.catalog.health.findings import Finding, Health
from eepas_core.evaluation.records import Candidate, Horizon, Horizons, Refit, Refits, Validation
from eepas_core.evaluation.rivals.records import Rivals, RivalScore
from eepas_core.evaluation.testing import evaluate, evaluate_at_targets
from eepas_core.forecast.gridded import read_forecast
from eepas_core.forecast.store import read_windows
from eepas_core.models.custom.code import FINGERPRINT
from eepas_core.models.eepas.records import Peak, WideningRound
from eepas_core.models.registry import MODELS
from eepas_core.periods import day_windows
from eepas_core.plots.style import VERMILION
from eepas_core.study.report import ReportSettings

ODD = "</script><b>$x^$ & {{ 1 }}"
SKILL = "gain.*|counts.*|molchan|consistency"


def changed(record, **values):
    return record.model_copy(update=values)


def says_simulated(path):
    corner = np.asarray(Image.open(path).convert("RGB"))[:35, -160:] / 255
    return bool((np.abs(corner - to_rgb(VERMILION)).max(axis=2) < 0.05).any())


def evaluated(results, small, models=None, edit=lambda forecast: forecast, **data):
    """The stored forecasts, scored again on other terms."""
    files = {name: results.window_files[name] for name in models or results.fits}
    paths = [dict(zip(files, row, strict=True)) for row in zip(*files.values(), strict=True)]
    windows = ({name: edit(each) for name, each in w.items()} for w in read_windows(paths))
    return evaluate(windows, replace(small.data, **data), results.setup.scoring)


def test_the_page_leads_with_the_forecast_and_the_verdict(reported, results):
    sections = re.findall(r'<section id="(\w+)"', reported.html)
    order = ["outlook", "verdict", "explorer", "scores", "catalog", "fits", "psi", "provenance"]
    assert [name for name in sections if name in order] == order
    gain = results.evaluation.information_gain[f"{results.lead}_vs_ppe"]
    assert f"{signed(gain.value)} per target" in reported.text("scores")
    factor = re.search(r"(\S+) times as likely", reported.text("verdict"))[1]
    assert float(factor) == pytest.approx(np.exp(gain.value), abs=0.05)
    assert f"Next window: {results.outlook.start}" in reported.text("explorer")
    assert f"Read {results.catalog.rows_read:,}" in reported.text("catalog")
    assert results.provenance.inputs[0].sha256 in reported.text("provenance")
    assert "Rhoades and Evison" in reported.html
    assert "&lt;" not in re.sub(r"&lt; \d", "", reported.html)  # none of our markup is escaped


def test_every_model_is_scored_and_the_ensemble_explained(reported, results):
    for name, expected in results.evaluation.expected.items():
        row = f"{MODELS[name].label} [^A-Z]* {expected:.1f} 0\\.\\d\\d"
        assert re.search(row, reported.text("scores"))
    starts = results.evaluation.contribution["eepas"].sequence_starts
    gains = " ".join(signed(gain.value) for _, gain in starts)
    assert f"Starting a sequence ({starts.added.targets}) {gains}" in reported.text("scores")
    share = results.fits["ensemble"].parameters["horizons"][0]["shares"]["etas"]
    assert re.search(f"1 day [^a-z]*{100 * share:.0f} 7 days", reported.text("fits"))


def test_every_figure_is_a_file_and_is_embedded_with_alt_text(reported):
    images = re.findall('<img alt="([^"]+)"[^>]* src="data:image/png;base64,', reported.html)
    assert len(images) == reported.html.count("<img") == len(reported.figures)
    assert {"forecast_next", "forecast_eepas", "molchan", "shares_ensemble"} < reported.figures


def test_a_simulated_study_says_so_everywhere_and_shows_the_truth(reported, results):
    assert "<title>SIMULATED" in reported.html
    assert all(map(says_simulated, reported.folder.glob("figures/*.png")))
    fitted, truth = results.eepas.parameters.a_T, results.setup.truth["a_T"]
    assert f"aT {fitted:.3g} {truth:.3g}" in reported.text("fits")


def test_the_next_window_is_the_one_that_would_be_issued(results, finished_study):
    issued = load_model(SMALL, results=finished_study).forecast(model=results.lead)
    stored = read_forecast(results.next_files[results.lead])
    assert (stored.start, stored.end) == (issued.start, issued.end)
    assert stored.rates == pytest.approx(issued.rates, rel=1e-5)
    assert results.outlook.probability["ppe"] == pytest.approx(
        -np.expm1(-results.outlook.expected["ppe"])
    )
    assert results.outlook.probability["ensemble"] < -np.expm1(-stored.total)


def test_figures_for_a_paper_are_as_wide_as_asked_and_come_with_their_numbers(report, results):
    settings = ReportSettings(formats=["svg"], width_mm=140, mainshocks=1)
    written = report(draw="(?!forecast_e|psi_area|psi_time).*", settings=settings)
    folder = written.folder / "figures"
    for name in written.figures:
        svg = ElementTree.parse(folder / f"{name}.svg").getroot()
        assert float(svg.get("width").removesuffix("pt")) == pytest.approx(140 / 25.4 * 72)
        assert "SIMULATED" in svg.itertext()
        assert pd.read_csv(folder / f"{name}.csv")["simulated"].value_counts()[True] > 0

    gains, evaluation = pd.read_csv(folder / "gain.csv", index_col="model"), results.evaluation
    gain = evaluation.information_gain["eepas_vs_ppe"]
    assert gains.loc["eepas", ["gain", "low"]].tolist() == pytest.approx([gain.value, gain.low])
    summed = pd.read_csv(folder / "forecast_ppe.csv")["expected"].sum()
    assert summed == pytest.approx(evaluation.expected["ppe"])
    last = pd.read_csv(folder / "counts_cumulative.csv").iloc[-1]
    assert (last["observed"], last["ppe"]) == pytest.approx((evaluation.observed, summed))

    report(settings=ReportSettings(formats=["pdf"]))
    assert {path.name for path in folder.iterdir()} == {
        f"forecast_next.{e}" for e in ("png", "pdf", "csv")
    }
    box = re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", (folder / "forecast_next.pdf").read_bytes())
    assert float(box[1]) == pytest.approx(89 / 25.4 * 72)


def test_a_real_study_that_only_fits_still_has_its_forecast(report, results):
    settings = dict(matplotlib.rcParams)
    written = report(
        catalog=changed(results.catalog, simulated=False),
        setup=replace(results.setup, truth=None),
        window_files={name: [] for name in results.fits},
        **dict.fromkeys(["evaluation", "count_band", "uncertainty", "psi", "identifications"]),
    )
    assert "fitted, but not tested" in written.text("verdict")
    assert "No intervals were computed" in written.text("fits")
    assert "chance of at least one" in written.text("outlook")
    for absent in ("<title>SIMULATED", "True value", 'id="psi"', 'id="scores"'):
        assert absent not in written.html
    assert not says_simulated(written.folder / "figures/forecast_next.png")
    assert dict(matplotlib.rcParams) == settings


def test_a_study_without_an_ensemble_leads_with_eepas_and_says_why(report, results, small):
    names = ["sup", "ppe", "eepas"]
    written = report(
        draw="forecast_ratio|shares.*",
        fits={name: results.fits[name] for name in names},
        evaluation=evaluated(results, small, names),
        setup=replace(results.setup, left_out=["There is no ensemble: for a reason."]),
    )
    assert re.search("verdict[^.]* EEPAS", written.text("models"))
    assert "There is no ensemble: for a reason." in written.text("warnings")
    assert re.search("long-term average[^.]* PPE", written.text("models"))
    assert written.figures == {"forecast_next", "forecast_ratio"}


def test_a_custom_model_is_shown_like_ours(report, results, small):
    parameters = {"level": 2.5, "law": {"kind": ODD}, "list": [1], FINGERPRINT: "0123abc"}
    fit = AnyFit(parameters=parameters, description=ODD, warnings=["Toyish."])
    fits = dict(list(results.fits.items())[:2]) | {"toy": fit} | results.fits
    files = {"window_files": results.window_files | {"toy": results.window_files["ppe"]}}
    files["next_files"] = results.next_files | {"toy": results.next_files["ppe"]}
    evaluation = evaluated(replace(results, **files), small, list(fits))
    totals = {key: dict.fromkeys(fits, 0.5) for key in ("expected", "probability")}
    outlook = changed(results.outlook, **totals)

    written = report("molchan|gain", fits=fits, evaluation=evaluation, outlook=outlook, **files)

    assert f"toy is a custom model. “{ODD}”" in written.text("models")
    assert "toy +0.00" in written.text("scores")
    assert f"toy level 2.5 law kind {ODD}" in written.text("fits")
    assert "0123abc" not in written.html
    assert "Toyish." in written.text("warnings")
    assert '<option value="toy">' in written.html and ODD not in written.html


def test_a_period_with_no_scored_window_is_not_testable(report, results, small):
    evaluation = evaluated(results, small, complete_until="2010-06-01")
    written = report(draw=f"{SKILL}|forecast_eepas", evaluation=evaluation)
    assert "not testable" in written.text("verdict")
    assert written.text("tests").count("not testable") == sum(map(len, evaluation.tests.values()))
    assert "passed" not in written.text("verdict") + written.text("tests")
    assert "forecast_eepas" in written.figures


def test_windows_with_no_data_count_nowhere(report, results, small):
    evaluation = evaluated(results, small, no_data=[["2010-02-01", "2011-03-01"]])
    settings = ReportSettings(formats=["svg"])
    written = report("(gain|counts)_cumulative|forecast_ppe", settings, evaluation=evaluation)
    gains, counts, summed = (
        pd.read_csv(written.folder / f"figures/{name}.csv")
        for name in ("gain_cumulative", "counts_cumulative", "forecast_ppe")
    )
    svg = ElementTree.parse(written.folder / "figures/gain_cumulative.svg").getroot()
    assert "Not scored" in svg.itertext()
    assert gains["eepas"][:2].tolist() == counts["eepas"][:2].tolist() == [0, 0]
    gain = evaluation.information_gain["eepas_vs_ppe"]
    assert gains["eepas"].iloc[-1] == pytest.approx(gain.value * gain.targets)
    assert summed["expected"].sum() == pytest.approx(evaluation.expected["ppe"])


def test_a_target_where_the_rate_is_zero(report, results, small):
    def emptied(forecast):
        return replace(forecast, rates=forecast.rates * (forecast.model != results.lead))

    written = report(draw=SKILL, evaluation=evaluated(results, small, edit=emptied))
    assert "cannot be measured" in written.text("verdict")
    assert "Ensemble one by one −∞" in written.text("scores")


def test_faults_of_the_catalog_reach_the_first_screen(report):
    dates = {"start": date(2013, 1, 1), "end": date(2018, 1, 1)}
    findings = (
        Finding(kind="gap", severity="warning", message=f"No {ODD}. Set `a.b`.", **dates),
        Finding(kind="coverage", severity="note", message="A slight lack.", **dates),
    )
    written = report(health=Health(findings=findings))
    assert written.text("alarms").endswith("1 fault Gap, 2013-01-01 to 2018-01-01")
    assert written.html.index('id="alarms"') < written.html.index('id="explorer"')
    assert f"No {ODD}. Set a.b." in written.text("catalog")
    assert "A slight lack." in written.text("catalog")


def test_the_forecast_says_what_it_has_seen(report, results):
    """`catalog.end` may lie before the file's last earthquake."""
    catalog = changed(results.catalog, last_event="2019-05-06T07:08:09")
    text = report(catalog=catalog).text("outlook")
    assert "no earthquake after 1 January 2016." in text


def test_optional_records_are_shown_and_their_text_stays_text(report, results):
    gains, stage = results.evaluation.information_gain, results.stages[1]
    horizons = [Horizon(months=18, windows=4, information_gain=gains)]
    ranking = [Candidate(name=ODD, information_gain=gains, horizons=horizons)]
    rival = RivalScore.model_construct(
        **dict.fromkeys(["cells", "windows", "targets", "rival_expected", "cell_degrees"], 7),
        name=ODD,
        simulated=False,
        magnitude_edges=(5, 6),
        period=("2010-01-01", "2015-01-01"),
        expected=results.evaluation.expected,
        information_gain=dict.fromkeys(results.fits, gains["eepas_vs_sup"]),
        updating="Ours were updated.",
        notes=("Depths differ.",),
    )
    widening = {"touched": {"a_M": "upper"}, "bounds": {"a_M": (0.3, 4.7)}, "gain": 0.5}
    stage = changed(
        stage,
        converged=False,
        widening_rounds=[WideningRound(**dict(stage) | widening)],
        optima=[Peak(**dict(stage) | {"starts": 3, "log_likelihood": None})],
    )

    written = report(
        draw="gain_by_horizon|psi_time",
        horizons=Horizons(horizons=horizons),
        validation=Validation(folds=[("2000", "2010")], ranking=ranking, warnings=[f"`{ODD}`"]),
        rivals=Rivals(rivals=[rival]),
        psi=changed(results.psi, regressions=None, points=[], problem="Too few mainshocks."),
        stages=[results.stages[0], stage],
    )

    assert ODD not in written.html
    assert all(ODD in written.text(name) for name in ("validation", "warnings", "rivals"))
    for words in ("Ours were updated.", "Depths differ.", signed(gains["eepas_vs_sup"].value)):
        assert words in written.text("rivals")
    assert "7 windows from 2010-01-01" in written.text("rivals")
    assert "18 months 4" in written.text("scores")
    assert "Too few mainshocks." in written.text("psi")
    for words in ("did not converge", "aM (upper) aM 0.3 to 4.7", "optima met in stage 2", "−∞"):
        assert words in written.text("fits")
    assert written.figures == {"forecast_next", "gain_by_horizon"}


def test_frozen_parameters_and_equal_weights(report, results):
    weights = results.weights.assign(weight=1.0)
    eepas, uncertainty = (
        changed(results.eepas, fitted=[]),
        changed(results.uncertainty, intervals={}),
    )
    written = report(draw="weights", weights=weights, eepas=eepas, uncertainty=uncertainty)
    assert "No parameter was fitted" in written.text("fits")
    assert "Every precursor has weight 1" in written.text("weighting")


def test_the_fits_show_parameters_with_their_meanings_and_no_bookkeeping(reported, results):
    text, etas = reported.text("fits"), results.fits["etas"].parameters
    assert f"p {etas['p']:.3g} Omori’s p" in text
    assert f"large shocks p {etas['large_shocks']['p']:.3g} Omori’s p" in text
    for internal in ("known until", "rank factor", "width share", "typical width", "forgetting"):
        assert internal not in text


def test_the_summed_tests_stand_apart_and_decide_nothing(report, results):
    evaluation, lead = results.evaluation, results.lead

    def all_of(tests, result):
        return tests | {lead: {key: changed(t, result=result) for key, t in tests[lead].items()}}

    tests, summed = all_of(evaluation.tests, "failed"), all_of(evaluation.tests_summed, "passed")
    written = report(evaluation=changed(evaluation, tests=tests, tests_summed=summed))
    by_window, papers_way = written.text("tests").split("The paper’s way")
    assert "failed 9 of 9 consistency tests" in written.text("verdict")
    assert "own distribution failed" in by_window and "Their places failed" in by_window
    assert "own distribution" not in papers_way and "Their places passed" in papers_way


def test_daily_windows_with_no_stored_grids(report, results, small):
    year = int(results.evaluation.targets[0].time[:4])
    windows = day_windows(f"{year}-01-01", f"{year + 1}-01-01", 1)
    scoring = results.setup.scoring.changed(simulations=20)
    fits = {"2010-01-01": small.forecasters("sup", "ppe", "eepas")}
    evaluation = evaluate_at_targets(fits, windows, scoring)
    names = list(evaluation.expected)
    written = report(
        draw=f"{SKILL}|forecast_.*",
        fits={name: results.fits[name] for name in names},
        evaluation=evaluation,
        window_files={name: [] for name in names},
        count_band=None,
    )
    assert f"{len(windows)} scored windows of 1 day" in written.text("scores")
    assert "forecast.store_grids: true" in written.text("forecasts")
    for absent in ("Area score", "Windows summed", "The paper’s way"):
        assert absent not in written.html
    assert {"counts_per_window", "gain_cumulative", "forecast_next"} < written.figures
    assert not {"molchan", "forecast_ppe"} & written.figures


def test_refits_show_the_parameters_that_moved(report, results):
    def refit(year, a_T):
        eepas = vars(results.eepas.parameters) | {"a_T": a_T}
        parameters = {"smoothing": {"known_until": year}, "eepas": eepas}
        return Refit(learning_end=f"{year}-01-01", b_value=1, parameters=parameters)

    refits = Refits(fits=[refit(2010, 1.25), refit(2013, 1.75)], warnings=["Refit of 2013: odd."])
    written = report(draw="refits.*", refits=refits)
    assert "Fitted up to aT 2010-01-01 1.25 2013-01-01 1.75" in written.text("refits")
    assert "fitted again once" in written.text("refits")
    assert "Refit of 2013: odd." in written.text("warnings")
    assert written.figures == {"forecast_next", "refits_eepas"}


def test_declared_completeness_is_stated_and_drawn(report, results):
    setup = replace(results.setup, completeness=[("1970-01-01", 3.45), ("1980-01-01", 2.45)])
    written = report("magnitude_time", ReportSettings(formats=["svg"]), setup=setup)
    assert "from M 3.45 since 1970-01-01, from M 2.45 since 1980" in written.text("catalog")
    drawn = pd.read_csv(written.folder / "figures/magnitude_time.csv", index_col="series")
    steps = drawn.loc["Declared completeness", ["year", "magnitude"]]
    assert steps.to_numpy().tolist() == [[1970, 3.45], [1980, 2.45]]
