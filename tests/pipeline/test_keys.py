"""Each key of the study is changed in turn. A key with no case here fails the first test."""

import copy
import json
import re
import runpy
import shutil
from collections import defaultdict

import pytest
from studies import ROOT, due, snakemake_here, write_study

from eepas_app.workflow.settings import pick, study_from
from eepas_core.pipeline.studies import study_class
from eepas_core.study.long_term_maps import MapFile
from eepas_core.study.reading import read_settings

# Another value for each key, under the first stage that is given it.
CHANGES = {
    "simulate": {
        "catalog.simulate": {"seed": 4},
        "catalog.simulate.seed": 4,
        "catalog.simulate.end": "2020",
        "catalog.simulate.events_per_year": 100,
        "catalog.simulate.b_value": 1.1,
        "catalog.simulate.kappa": 0.02,
        "catalog.simulate.aftershocks": "etas",
        "catalog.simulate.parameters": {"mu": 0.5},
    },
    "catalog": {
        "catalog.path": "rival.dat",
        "catalog.fdsn": "http://127.0.0.1:1",  # is not asked, as the file is the user's own
        "catalog.url": "http://127.0.0.1:1/a.csv",  # likewise
        "catalog.format": "csv",
        "catalog.columns": {"magnitude": "depth"},
        "catalog.depth_unit": "m",
        "catalog.date_order": "day_first",
        "catalog.time_zone": "Europe/Rome",
        "catalog.magnitude_scales": ["Mw"],
        "catalog.end": "2013",
        "catalog.allow_for_missing_data": True,
        "catalog.min_depth_km": 1,
        "catalog.max_depth_km": 5,
        "catalog.spread_coarse_values": False,
        "catalog.round_magnitudes_to": 0.2,
        "catalog.merge_duplicates": True,
        "catalog.merge_duplicates.seconds": 1,
        "catalog.merge_duplicates.km": 1,
        "catalog.merge_duplicates.magnitude": 0.1,
        "regions.testing": {"lon": [-23, -22], "lat": [-41, -40]},
        "regions.neighborhood": {"lon": [-24, -20], "lat": [-42, -39]},
        "regions.margin_km": 10,
        "regions.crs": "EPSG:32727",
        "periods.start": "1971",
        "periods.learning_start": "1986",
        "periods.learning_end": "2008",
        "periods.no_data": [["1990", "1991"]],
        "frozen": {"a": 0.4, "d": 20, "s": 1e-6},
        "magnitudes.m0": 2.65,
        "magnitudes.m_target": 4.65,
        "magnitudes.completeness": [["1970", 2.95], ["1980", 2.45]],
    },
    "b_value": {
        "magnitudes.m_max": 7.05,
        "magnitudes.corner": 7,
        "magnitudes.to_bin_edges": False,
        "magnitudes.b_value": 1.1,
        "magnitudes.b_method": "classic",
        "magnitudes.mc_method": "b_stability",
    },
    "psi": {
        "psi.min_mainshock": 5.5,
        "psi.max_mainshocks": 3,
        "psi.years": 10,
        "psi.half_width_km": 100,
        "psi.min_events": 20,
        "psi.onset_share": [0.3, 0.7],
        "psi.min_mainshock_gap": 0.6,
        "psi.min_magnitude_increase": 0.6,
        "psi.min_rate_ratio": 5,
        "psi.duplicates": {"years": 1},
        "psi.means": "plain",
    },
    "ppe": {
        "delay_days": 20,
        "integration.fit": "accurate",
        "ppe.d_bounds_km": [30, 100],
    },
    "smoothing": {
        "smoothing.neighbours": 5,
        "smoothing.min_width_km": 9,
        "smoothing.max_elongation": 1,
        "smoothing.memory_years": 5,
    },
    "aftershocks": {
        "aftershocks.p": 1.1,
        "aftershocks.c": 0.1,
        "aftershocks.delta": 0.5,
        "aftershocks.sigma_U": 0.01,
        "aftershocks.targets_from": "m_target",
    },
    "weights": {"weights.method": "equal", "eepas.mean_weight": "running"},
    "eepas_stage_1": {
        "eepas.lead_time_years": 10,
        "eepas.hybrid": True,
        "eepas.compensation": "mixture",
        "eepas.omega": 0.2,
        "eepas.initial": {"a_M": 1.3},
        "eepas.bounds": {"a_T": [1, 3]},
        "eepas.stages": [{"free": ["mu"]}, {"free": ["a_T"]}],
        "eepas.widening.rounds": 1,
        "eepas.widening.factor": 3,
        "eepas.widening.tolerance": 0.3,
        "eepas.widening.small_tolerance": 0.01,
        "eepas.widening.min_gain": 1,
    },
    "eepas_stage_2": {
        "eepas.stages[].free": ["mu"],
        "eepas.stages[].initial": {"mu": 0.6},
        "eepas.stages[].bounds": {"mu": [0.1, 0.9]},
        "eepas.stages[].optimizer": "TNC",
        "eepas.stages[].starts": 3,
        "eepas.stages[].seed": 2,
        "eepas.stages[].jobs": 2,
        "eepas.stages[].max_evaluations": 5,
        "eepas.stages[].priors": False,
        "eepas.stages[].widen": True,
        "eepas.priors.centre": {"mu": 0.5},
        "eepas.priors.spread": {"mu": 0.1},
    },
    "ensemble": {"long_term_maps": {"other": "rival.dat"}},
    "uncertainty": {"uncertainty.level": 0.8},
    "forecast_1": {
        "periods.testing_end": "2016",
        "integration.forecast": "accurate",
        "forecast.cell_degrees": 0.25,
        "forecast.magnitude_bin": 0.5,
        "forecast.window_months": 12,
        "forecast.window_days": 730,
        "forecast.store_grids": False,
        "forecast.jobs": 2,
    },
    "refit_2012-01-01": {"forecast.refit_years": 2},
    "evaluation": {
        "evaluation.simulations": 150,
        "evaluation.seed": 2,
        "evaluation.count_variance": 50,
    },
    "horizons": {"evaluation.horizons_months": [24]},
    "rivals": {
        "evaluation.rivals": {"new": {"path": "rival.dat", "start": "2010", "end": "2012"}},
        "evaluation.rivals.<name>.path": "region.csv",
        "evaluation.rivals.<name>.start": "2009",
        "evaluation.rivals.<name>.end": "2015",
    },
    "validation": {
        "validation.folds": 2,
        "validation.horizons_months": [48],
        "validation.candidates": {"equal": {"weights": {"method": "equal"}}},
    },
    "report": {
        "models": [],
        "psi.enabled": False,
        "uncertainty.enabled": False,
        "validation.enabled": False,
        "report.formats": ["svg"],
        "report.width_mm": 120,
        "report.mainshocks": 1,
    },
    "provenance": {
        "issuing.days": [1, 7],
        "issuing.models": ["eepas"],
        "issuing.formats": ["tif"],
    },
}
CASES = [(key, value, stage) for stage, keys in CHANGES.items() for key, value in keys.items()]
# These say which studies there are, or where, and are no part of any.
ABOUT_OTHER_STUDIES = {"study", "sweep", "compare_with", "folder"}
# tests/models/test_custom.py changes these, in a study that has such a model.
OF_CUSTOM_MODELS = {"custom_models"} | {
    f"custom_models.<name>.{key}" for key in ("path", "settings", "inputs")
}
# Likewise tests/models/test_long_term_maps.py.
OF_MAPS = {f"long_term_maps.<name>.{key}" for key in MapFile.model_fields}


def changed(settings, key, value):
    """`[]` stands for a list's last item, and `<name>` for the study's one rival."""
    *parents, name = key.replace("<name>", "other").split(".")
    inner = settings = copy.deepcopy(settings)
    for parent in parents:
        inner = inner[parent[:-2]][-1] if parent.endswith("[]") else inner.setdefault(parent, {})
    inner[name] = copy.deepcopy(value)
    if key == "frozen":
        settings["validation"]["enabled"] = False
    return settings


def target_of(key):
    stage = next(stage for stage, keys in CHANGES.items() if key in keys)
    return "report.html" if key == next(iter(CHANGES[stage])) else f"receipts/{stage}.sha256"


@pytest.fixture(scope="module")
def plans(filed_study, finished_study, tmp_path_factory):
    """By key: each stage that is due, with Snakemake's reason.

    One dry run plans them all, as studies whose results are links to the same finished ones.
    Planning is slow, so most go only as far as their stage. One for each stage goes to the report.
    """
    found = {}
    for source, simulated in ((filed_study, False), (finished_study.parents[1], True)):
        folder = shutil.copytree(source, tmp_path_factory.mktemp("keys") / "study")
        assert not due(folder)
        shutil.rmtree(folder / ".snakemake")
        base = read_settings(folder / "study.yaml")
        cases = {key: value for key, value, first in CASES if (first == "simulate") == simulated}
        for number, (key, value) in enumerate(cases.items()):
            settings = changed(base, key, value) | {"study": f"s{number}"}
            (folder / f"s{number}.json").write_text(json.dumps(settings))
            (folder / f"results/s{number}").symlink_to("small")
        files = [f"s{number}.json" for number in range(len(cases))]
        (folder / "all.json").write_text(json.dumps({"study_files": files}))
        targets = [f"results/s{number}/{target_of(key)}" for number, key in enumerate(cases)]
        printed = snakemake_here(folder, *targets, "--dry-run", config="all.json")
        stages = defaultdict(dict)
        job = r"^ +log: results/s(\d+)/logs/(.*)\.log\n(?: .*\n)*? +reason: (.*)"
        for number, stage, reason in re.findall(job, printed, re.MULTILINE):
            stages[int(number)][stage] = reason
        found |= {key: stages[number] for number, key in enumerate(cases)}
    return found


def test_every_key_has_a_case():
    keys = dict(runpy.run_path(str(ROOT / "docs/study_keys.py"))["keys"](study_class()))
    assert {
        key for key, _, _ in CASES
    } | ABOUT_OTHER_STUDIES | OF_CUSTOM_MODELS | OF_MAPS == keys.keys()


@pytest.mark.parametrize(("key", "first"), [(key, stage) for key, _, stage in CASES])
def test_a_key_reruns_its_stage_and_nothing_before_it(plans, key, first):
    reasons = plans[key]
    assert first in reasons
    if first != "report" and key != "eepas.stages[].jobs":  # which adds stages before it
        assert "updated by another job" not in reasons[first]


def test_a_script_sees_only_the_keys_that_its_rule_names(small):
    """So no result can depend on a key whose change would not rerun it."""
    seen = study_from(pick(small.study, ["magnitudes.m0", "eepas.priors.centre", "smoothing"]))
    assert (seen.magnitudes.m0, seen.smoothing) == (2.45, small.study.smoothing)
    assert seen.eepas.priors.centre == small.study.eepas.priors.centre
    for section, hidden in (
        (seen, "delay_days"),
        (seen.magnitudes, "b_value"),
        (seen.eepas, "omega"),
    ):
        with pytest.raises(AttributeError):
            getattr(section, hidden)


@pytest.mark.parametrize(
    ("key", "value", "stages"),
    [
        ("issuing.days", [1, 7], {"provenance", "report"}),
        ("evaluation.seed", 2, {"evaluation", "provenance", "report"}),
    ],
)
@pytest.mark.parametrize("remembers", [True, False])
def test_snakemake_plans_the_same_with_or_without_its_memory(
    finished_study, tmp_path, key, value, stages, remembers
):
    folder = shutil.copytree(finished_study.parents[1], tmp_path / "copy")
    if not remembers:
        shutil.rmtree(folder / ".snakemake")
    write_study(folder, base=changed(read_settings(folder / "study.yaml"), key, value))
    assert due(folder) == stages
