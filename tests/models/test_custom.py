"""A model of one's own: examples/own_model, and variations on it."""

import json
import re
import shutil
import sys

import numpy as np
import pandas as pd
import pytest
import shapely
from studies import FILED, ROOT, InProcess, due, eepas, planned, run_here, write_study

from eepas_app.workflow.plan import Plan
from eepas_core import InputError, load_model, load_study, read_forecast
from eepas_core.answers.places import Place
from eepas_core.artefacts import read_json, read_table, write_table
from eepas_core.fitted.digests import contents_digest
from eepas_core.models.base.query import Query
from eepas_core.models.spatial.cells import point_cells, polygon_cells
from eepas_core.pipeline.layout import Layout
from eepas_core.study.custom_models import check_name
from eepas_core.study.mappings import merged

EXAMPLE = (ROOT / "examples/own_model/intensity.py").read_text("utf-8")
NAMED = {"custom_models": {"intensity": {"path": "intensity.py", "settings": {"floor": 2}}}}
LEAVES_A_MARK = "\nopen('it ran', 'w').close()\n"
WINDOW = ("2012-01-01", "2013-01-01")


@pytest.fixture(scope="module")
def finished(filed_study, tmp_path_factory):
    folder = shutil.copytree(filed_study, tmp_path_factory.mktemp("custom") / "study")
    (folder / "intensity.py").write_text(EXAMPLE)
    changes = {"validation": {"enabled": False}, "evaluation": {"horizons_months": []}}
    return run_here(write_study(folder, NAMED, changes, base=FILED))


@pytest.fixture
def folder(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(finished, tmp_path / "copy"))
    return tmp_path / "copy"


@pytest.fixture
def with_code(small, tmp_path):
    """Gives the small study with a model `mine` of that source, and with no other fitted."""

    def study_with(source, **keys):
        (tmp_path / "mine.py").write_text(source)
        named = {"custom_models": {"mine": {"path": str(tmp_path / "mine.py")} | keys}}
        changes = {"magnitudes": {"b_value": 1.0}}
        return InProcess(named, changes, catalog=small.events.iloc[:, :5])

    return study_with


def on_grid(study, name="mine"):
    return next(study.forecasters(name).forecasts([WINDOW]))[name]


def test_it_is_fitted_forecast_tested_and_reported(finished):
    results = finished / "results/small"
    forecast = read_forecast(results / "forecasts/intensity/2012-01-01.parquet")
    events, _ = read_table(results / "catalog.parquet")
    cell = forecast.grid.pixel_of(events["longitude"].to_numpy(), events["latitude"].to_numpy())
    counts = np.bincount(cell[(cell >= 0) & (events["time"] < "2012")], minlength=300) + 2
    uniform = read_forecast(results / "forecasts/sup/2012-01-01.parquet")
    expected = np.outer(counts / counts.sum(), uniform.rates.sum(axis=0))
    np.testing.assert_allclose(forecast.rates, expected, rtol=2e-3)

    evaluation = read_json(results / "evaluation.json")
    assert evaluation["tests"]["intensity"]["N"]["expected"] == pytest.approx(
        2 * forecast.total, rel=1e-3
    )
    for pair in ("intensity_vs_sup", "eepas_vs_intensity", "ensemble_vs_intensity"):
        assert np.isfinite(evaluation["information_gain"][pair]["value"])
    assert "Relative intensity: each cell" in (results / "report.html").read_text("utf-8")
    assert "Gain over PPE, intensity: " in eepas(finished, "run")


def test_it_reruns_when_its_code_or_a_module_beside_it_changes(folder):
    assert not due(folder)
    (folder / "intensity.py").write_text(EXAMPLE + "import helper\n")
    (folder / "helper.py").write_text("from tools.more import x\n")
    (folder / "tools").mkdir()
    (folder / "tools/more.py").write_text("x = 1\n")
    jobs = planned(folder)
    assert {"intensity", "forecast_windows_1", "evaluation", "report_page"} <= jobs.keys()
    assert not jobs.keys() & {"catalog", "ppe", "eepas", "etas", "ensemble"}
    inputs = load_study("study.yaml")["custom_models"]["intensity"]["inputs"]
    assert inputs == ["helper.py", "tools/more.py"]


@pytest.mark.parametrize(
    "change", [{"path": "other.py"}, {"settings": {"floor": 3}}, {"inputs": ["rival.dat"]}]
)
def test_each_of_its_keys_reruns_it_and_no_other_fit(folder, change):
    shutil.copy("intensity.py", "other.py")
    study = json.loads((folder / "study.yaml").read_text())
    stages = due(write_study(folder, {"custom_models": {"intensity": change}}, base=study))
    assert {"intensity", "forecast_1", "report"} <= stages and not stages & {"eepas", "ensemble"}


def test_its_results_go_when_the_study_drops_it(folder):
    write_study(folder, base=FILED)
    Plan(["study.yaml"], {}, Layout()).tidy()
    assert not list(folder.glob("results/small/**/intensity.[jp]*"))
    assert (folder / "results/small/next/influences.parquet").exists()


@pytest.mark.filterwarnings("ignore:The window from")
def test_a_stored_fit_forecasts_alike_and_is_left_out_once_the_code_has_changed(folder):
    stored = read_forecast("results/small/forecasts/intensity/2012-01-01.parquet")
    forecast = load_model("study.yaml").forecast("2012-01-01", model="intensity")
    np.testing.assert_allclose(forecast.rates, stored.rates, rtol=1e-6)
    (folder / "intensity.py").write_text(EXAMPLE.replace("counts.sum()", "counts.max()"))
    model = load_model("study.yaml")
    assert "intensity" not in model.models and "ensemble" in model.models
    assert any("no intensity" in text for text in model.warnings)


def test_stored_results_never_run_the_code_that_they_name(folder, installed):
    load_model("study.yaml").save("model.parquet")
    (folder / "intensity.py").write_text(EXAMPLE + LEAVES_A_MARK)
    installed.write_text(EXAMPLE + LEAVES_A_MARK)
    precursors, metadata = read_table("model.parquet")
    study = metadata["saved_model"]["study"]
    study |= NAMED | {"models": ["ensemble", "intensity", "offered"]}
    study["frozen"]["models"]["offered"] = study["frozen"]["models"]["intensity"]
    metadata["sha256"] = contents_digest(precursors, metadata["saved_model"])
    write_table("model.parquet", precursors, metadata)

    for model in (load_model("model.parquet"), load_model(FILED, results="results/small")):
        model.probability(-22, -40, radius_km=20, magnitude=5, start="2012-01-01")
        assert "ensemble" in model.models and not {"intensity", "offered"} & {*model.models}
        assert any("'intensity' is left out" in text for text in model.warnings)
    for disguised, opened in (("results/small/study.yaml", "results/small"), ("a.model",) * 2):
        shutil.copy("study.yaml", disguised)
        with pytest.raises(InputError, match="names the code of a custom model"):
            load_model(opened)
    assert due(folder) and not (folder / "it ran").exists()  # nor does planning run it


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """The module of a package that offers the model `offered`."""
    site = tmp_path / "site"
    (info := site / "their_models-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: their-models\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[eepas.models]\noffered = their_models\n")
    (site / "their_models.py").write_text(EXAMPLE)
    monkeypatch.syspath_prepend(site)
    yield site / "their_models.py"
    sys.modules.pop("their_models", None)


def test_an_installed_model_runs_only_if_listed_and_reruns_when_edited(
    installed, with_code, small, filed
):
    assert load_study(FILED)["custom_models"] == {}
    changes = {"models": ["offered"], "magnitudes": {"b_value": 1.0}}
    study = InProcess(changes, catalog=small.events.iloc[:, :5])
    assert (on_grid(study, "offered").rates == on_grid(with_code(EXAMPLE)).rates).all()

    fit = "results/small/offered.json"
    run_here(write_study(filed, {"models": ["offered"]}, base=FILED), fit)
    assert not due(filed, fit)
    installed.write_text(EXAMPLE + "x = 1\n")
    assert due(filed, fit) == {"offered"}


def test_it_sees_nothing_of_its_future_and_cannot_alter_the_catalog(with_code):
    study = with_code(
        "import numpy as np\n"
        "def fit(learning):\n"
        "    last = str(learning.catalog['time'].max())\n"
        "    learning.catalog['magnitude'] = 9.0\n"
        "    return {'last': last, 'targets': len(learning.targets), 'days': learning.days}\n"
        "def forecast(parameters, window):\n"
        "    assert str(window.start) == '2012-01-01 00:00:00' and window.days == 366\n"
        "    assert window.catalog['magnitude'].max() < 9\n"
        "    return np.full(len(window.cells), len(window.catalog))\n"
    )
    times, fitted = study.data.catalog["time"], study.fit("mine").parameters
    assert pd.Timestamp(fitted["last"]) == times[times < "2010"].max()
    assert (fitted["targets"], fitted["days"]) == (len(study.learning.targets()), 9131)
    assert on_grid(study).rates.sum(axis=1) == pytest.approx((times < "2012").sum())


def test_other_places_and_magnitudes_get_their_share_of_the_grid(with_code):
    study = with_code(EXAMPLE)
    forecast, to_km = on_grid(study), study.data.regions.projection.to_km
    grid, edges = forecast.grid, forecast.grid.magnitude_edges

    def expected(cells, edges):
        return study.forecaster("mine").rates(Query(study.data.spans([WINDOW]), cells, edges))[0]

    def boxes(*bounds):
        outer, *holes = (shapely.box(*each).segmentize(0.01) for each in bounds)
        area = outer.difference(shapely.union_all(holes))
        in_km = shapely.transform(area, lambda points: np.column_stack(to_km(*points.T)))
        return polygon_cells([Place(in_km).rings()])

    # Nine cells, less the western half of the middle one.
    rates = expected(boxes((-22.3, -40.3, -22, -40), (-22.2, -40.2, -22.15, -40.1)), edges)
    nine = (abs(grid.lon_min + 22.2) < 0.15) & (abs(grid.lat_min + 40.2) < 0.15)
    (middle,) = grid.pixel_of(np.array([-22.17]), np.array([-40.12]))
    whole = forecast.rates[nine].sum(axis=0) - forecast.rates[middle] / 2
    np.testing.assert_allclose(rates[0], whole, rtol=2e-3)

    point = point_cells(*to_km(np.array([-22.17]), np.array([-40.12])))
    share = study.learning.thresholds.target_shares(np.array([5.02, 5.61]))
    density = forecast.rates[middle].sum() * share / grid.area_km2[middle]
    assert expected(point, np.array([5.02, 5.61]))[0] == pytest.approx(density, rel=5e-3)

    with pytest.warns(UserWarning, match="only on the study's grid"):
        assert expected(boxes((-24, -42, -20, -39)), edges).sum() == pytest.approx(forecast.total)


def test_each_study_gets_its_own_neighbouring_module_and_its_settings_as_numbers(
    with_code, tmp_path
):
    source = "def fit(learning, **settings):\n    import helper\n    return settings | helper.X\n"
    for value in (1, 2):
        (tmp_path / "helper.py").write_text(f"X = {{'x': {value}}}")
        settings = {"a": "1e-3", "b": ["2", "True"], "c": "nan"}
        fitted = with_code(source + "forecast = print", settings=settings).fit("mine").parameters
        assert json.dumps(fitted).startswith(
            f'{{"a": 0.001, "b": [2, true], "c": "nan", "x": {value}'
        )
    assert "helper" not in sys.modules


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("def fit(", "def fit((", r"mine.py, line 6: .* SyntaxError"),
        ("import numpy", "import numpie", r"mine.py, line 3: .* No module named 'numpie'"),
        ('["cell"]', '["sell"]', r"mine.py, line 11: .* KeyError: 'sell'"),
        ("def forecast", "def predict", "has no function `forecast`"),
        ("floor=0.1", "floor", "missing a required argument: 'floor'"),
        ('"floor": floor', '"floor": np.nan', "the parameter 'floor' .* cannot be stored"),
        ('"floor": floor', '"floor": learning', "the parameter 'floor' .* cannot be stored"),
        ("return {", "{", "`fit` returned a NoneType"),
        ("* counts /", "* counts[1:] /", r"shape \(299,\).*\(300,\)"),
        ("* counts /", "* -counts /", "in cell 0. Expected numbers must be finite"),
    ],
)
def test_a_fault_in_its_code_is_named(with_code, old, new, words):
    assert old in EXAMPLE
    with pytest.raises(InputError, match=words):
        on_grid(with_code(EXAMPLE.replace(old, new)))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"custom_models": {"my model": {"path": "a.py"}}}, "cannot be named 'my model'"),
        ({"custom_models": {"ETAS": {"path": "a.py"}}}, "cannot be named 'ETAS'"),
        ({"custom_models": {"mine": {}}}, "No installed package offers the model 'mine'"),
        ({"models": ["mine"]}, "`models` lists 'mine', but the models are sup, ppe"),
    ],
)
def test_a_fault_in_the_study_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        load_study(merged(FILED, changes))


def test_no_rule_stage_or_result_of_ours_can_name_a_custom_model(filed_study):
    rules = "".join(file.read_text("utf-8") for file in ROOT.glob("workflow/rules/*.smk"))
    names = re.findall(
        r"^ *rule (\w+):", rules + (ROOT / "workflow/Snakefile").read_text("utf-8"), re.M
    )
    for pattern in ("*.json", "receipts/*", "next/*"):
        names += [file.stem for file in (filed_study / "results/small").glob(pattern)]
    for name in names:
        with pytest.raises(InputError):
            check_name(name)
            pytest.fail(f"add {name} to the names that are taken, in study/custom_models.py")


def test_the_how_to_shows_the_example_in_under_30_lines():
    page = (ROOT / "docs/how-to/own-model.md").read_text("utf-8")
    assert f"```python\n{EXAMPLE}```" in page and EXAMPLE.count("\n") < 30
