"""A whole run on a damaged, simulated catalog, with a rival, on an ASCII terminal."""

import re

import pytest
import xarray as xr
from simulated_catalogs import as_read, during
from studies import eepas, run_here, write_study

import eepas_core
from eepas_core.artefacts import read_json

RIVALS = "results/small/rivals.json"


@pytest.fixture(scope="module")
def run(small, tmp_path_factory):
    folder, events = tmp_path_factory.mktemp("damaged"), as_read(small.events)
    events.loc[events.index % 2 == 0, "depth"] = 60
    events[~during(events, "1996", "1998")].to_csv(folder / "simulated.csv")
    eepas_core.write_dat(
        next(small.forecasters("ppe").forecasts([("2010-01-01", "2016-01-01")]))["ppe"],
        folder / "rival.dat",
    )
    rival = {"path": "rival.dat", "start": "2010-01-01", "end": "2016-01-01"}
    changes = {
        "catalog": {"simulate": None, "path": "simulated.csv"},
        "models": [],
        "evaluation": {"rivals": {"Ελλάς": rival}},
        "psi": {"enabled": False},
        "uncertainty": {"enabled": False},
        "forecast": {"window_months": 36},
    }
    run_here(write_study(folder, changes), "evaluate", "export")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONIOENCODING", "ascii")
        printed = eepas(folder, "run", "evaluate", "export", RIVALS)
    return printed.split("\nsmall\n")[1].splitlines(), folder / "results/small"


def test_the_catalogs_faults_lead_and_the_counts_follow(run):
    lines, results = run
    assert lines[0].startswith("  Warning:") and "periods.no_data" in lines[0]
    evaluation, text = read_json(results / "evaluation.json"), "\n".join(lines)
    expected, observed = evaluation["expected"]["eepas"], evaluation["observed"]
    assert re.search(rf"EEPAS expected {expected:.1f}\D+{observed}\D+observed", text)
    too_deep = read_json(results / "catalog.json")["target_size_removed"]["too_deep"]
    assert re.search(rf"MANY TARGETS\D+40 km\D+{too_deep} of", text)


def test_a_rival_is_scored(run):
    lines, results = run
    (rival,) = read_json(results / "rivals.json")["rivals"]
    (line,) = (line for line in lines if line.startswith(r"  Gain over \N{GREEK"))
    assert f"{rival['information_gain']['eepas']['value']:+.2f}" in line and "updated" in line


def test_export_writes_every_format(run):
    _, results = run
    window = eepas_core.read_forecast(results / "forecasts/eepas/2013-01-01.parquet")
    rolling = xr.load_dataset(results / "exports/eepas.nc")
    assert rolling["total"].sel(time="2013-01-01").sum() == pytest.approx(window.total)
    assert (results / "exports/eepas/2013-01-01.dat").exists()
    assert (results / "exports/floatcsep/eepas/forecasts/EEPAS_2013-01-01_2016-01-01.dat").exists()
