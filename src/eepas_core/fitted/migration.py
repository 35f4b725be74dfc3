"""Bring a stored record up to the present format. No other module knows of older releases.

The releases 64164b8, a4d6b9e and 81adb95 all call themselves 0.1.0, and their records have no
`eepas_version`. So each step looks for the field that it supplies. No stored number is changed,
and nothing is written. Numerical libraries are imported late, since planning a run needs none.
"""

from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from eepas_catalog.errors import InputError
from eepas_core.artefacts import Record, plain, read_json, read_table
from eepas_core.fitted.digests import (
    contents_digest,
    parameters_digest,
    precursor_summary,
    region_summary,
)
from eepas_core.periods import DAYS_PER_YEAR, length_in_words, months_in_words
from eepas_core.study.mappings import Settings, merged

if TYPE_CHECKING:
    import pandas as pd

    from eepas_core.region.regions import Regions

# The study keys that 81adb95 added, with the values that say what the releases before it did.
_BEFORE_81ADB95: Settings = {
    "catalog": {"min_depth_km": None, "spread_coarse_values": False},
    "magnitudes": {"completeness": []},
}


def up_to_date(
    kind: Literal["parameters", "evaluation", "model", "issue"], record: Record, folder: Path
) -> Record:
    """The record as this release would have it. `folder` is the one that it was read from.

    The kinds are parameters.json; evaluation.json or horizons.json; a saved or an issued model,
    with its table as `precursors`; and an issue's forecast.json. A damaged record may raise
    `AttributeError`, `KeyError`, `TypeError` or `ValueError`.
    """
    if "eepas_version" in record:
        return record
    match kind:
        case "parameters":
            return _parameters(record, folder)
        case "evaluation":
            return _evaluation(record, folder)
        case "model":
            return _model(record)
        case "issue":
            return _issue(record)


def _parameters(record: Record, folder: Path) -> Record:
    later_defaults: Settings = {"catalog.spread_coarse_values": True}
    if learnt_from := record.get("learnt_from"):
        learnt_from = merged({"settings": {"magnitudes.completeness": []}}, learnt_from)
    else:  # 64164b8
        learnt_from = _learnt_from(folder, record["learning_end"])
        later_defaults["eepas.compensation"] = "mixture"
    return record | {
        "settings": merged(_BEFORE_81ADB95, record["settings"]),
        "models": _with_revisions(record.get("models")),
        "learnt_from": learnt_from,
        "later_defaults": later_defaults,
    }


def _learnt_from(folder: Path, learning_end: str) -> Record:
    """What the run was fitted to, as far as the files beside it still say."""
    known: Record = {}
    with suppress(InputError):
        known["regions"] = region_summary(_regions(read_json(folder / "regions.json")))
    with suppress(InputError):
        precursors, _ = read_table(folder / "catalog.parquet")
        magnitudes = precursors["magnitude"][precursors["time"] < learning_end]
        known["precursors"] = precursor_summary(magnitudes.to_numpy())
    return known


def _with_revisions(models: dict[str, Settings] | None) -> dict[str, Settings]:
    """The later revision is that of 81adb95."""
    models = dict(models or {})
    revisions = {
        "smoothing": 1 if "rank_factor" in models.get("smoothing", {}) else 0,
        "etas": 2 if models.get("etas", {}).get("large_shocks") else 1,
        "ensemble": 1 if models.get("ensemble", {}).get("clustering") else 2,
    }
    for name in revisions.keys() & models.keys():
        models[name] = {"revision": revisions[name]} | models[name]
    return models


def _evaluation(record: Record, folder: Path) -> Record:
    if "tests" in record and "tests_summed" not in record:  # only the windows' sum was tested
        untested: Record = {name: {} for name in record["tests"]}
        record = record | {"tests": untested, "tests_summed": record["tests"]}
    # It names the parameters that it tested by a digest, which their migration changes.
    with suppress(InputError):
        stored: Record = {"models": {}} | read_json(folder / "parameters.json")
        regions = _regions(read_json(folder / "regions.json"))
        if record.get("parameters_sha256") == parameters_digest(stored, regions):
            present = up_to_date("parameters", stored, folder)
            record = record | {"parameters_sha256": parameters_digest(present, regions)}
    return record


def _model(record: Record) -> Record:
    """It gets a new checksum, unless it was damaged."""
    saved, precursors = dict(record["saved_model"]), record["precursors"]
    if "sha256" in record:
        if record["sha256"] != contents_digest(precursors, saved):
            return record
    elif _is_consistent(precursors, saved):  # a4d6b9e
        findings = _coarse_findings(precursors, saved["study"]) + saved["health"]["findings"]
        saved["health"] = {"findings": findings}
    else:
        return record
    study = merged(_BEFORE_81ADB95, saved["study"])
    study["frozen"] = study["frozen"] | {"models": _with_revisions(study["frozen"].get("models"))}
    # Every default was written out, and this one would leave a newer catalog's duplicates in.
    study["catalog"].pop("merge_duplicates", None)
    saved["study"] = study
    if (test := saved["pedigree"]["test"]) and not test.get("tests_by_window"):
        saved["pedigree"] = saved["pedigree"] | {"test": _without_summed_tests(test, study)}
    return record | {"saved_model": saved, "sha256": contents_digest(precursors, saved)}


def _without_summed_tests(test: Record, study: Settings) -> Record:
    """Tests of the windows' sum flatter a model, so no verdict rests on them."""
    months = study["forecast"]["window_months"] or 1
    return test | {
        "models": {name: own | {"tests": 0, "failed": []} for name, own in test["models"].items()},
        "horizon": test.get("horizon") or months_in_words(months),
        "horizon_days": test.get("horizon_days") or months * DAYS_PER_YEAR / 12,
    }


def _is_consistent(precursors: "pd.DataFrame", saved: Record) -> bool:
    """In place of a checksum: damage to one column would show as a conflict with another.

    Places are stored in degrees and in km, magnitudes rounded and unrounded, and times in order.
    """
    import numpy as np
    import pandas as pd

    from eepas_core.catalog.selection import round_half_up

    study, catalog, regions = saved["study"], saved["catalog"], _regions(saved["regions"])
    times = precursors["time"]
    longitude, latitude = precursors[["longitude", "latitude"]].to_numpy().T
    rounded = round_half_up(
        precursors["magnitude_unrounded"].to_numpy(), study["catalog"]["round_magnitudes_to"]
    )
    x, y = regions.projection.to_km(longitude, latitude)
    return bool(
        len(precursors) == catalog["precursors"]
        and times.is_monotonic_increasing
        and times.iloc[0] == pd.Timestamp(catalog["first_event"])
        and times.iloc[-1] <= pd.Timestamp(catalog["last_event"])
        and np.allclose(precursors[["x", "y"]], np.c_[x, y], rtol=0, atol=0.01)
        and np.allclose(precursors["magnitude"], rounded, rtol=0, atol=1e-9)
        and rounded.min() >= study["magnitudes"]["m0"] - 1e-9
        and np.array_equal(
            precursors["in_testing_region"], regions.testing.contains(longitude, latitude)
        )
    )


def _coarse_findings(precursors: "pd.DataFrame", study: Settings) -> list[Record]:
    """a4d6b9e took coarse epicentres, times and magnitudes as exact, and did not say so."""
    import numpy as np

    from eepas_core.catalog.health.precision import find_coarse

    periods = study["periods"]
    findings = find_coarse(
        precursors,
        is_precursor=np.ones(len(precursors), bool),
        m0=study["magnitudes"]["m0"],
        rounded_to=study["catalog"]["round_magnitudes_to"],
        warm_up_end=date.fromisoformat(periods["learning_start"] or periods["start"]),
        is_spread=False,
    )
    return plain(list(findings))


def _issue(record: Record) -> Record:
    commit = "a4d6b9e" if "models" in record else "64164b8"
    if "recipe_sha256" in record:
        commit = "81adb95"
    return record | {
        "eepas_version": f"0.1.0 (commit {commit})",
        "reference": "ppe",
        "horizon": record.get("horizon") or length_in_words((record["start"], record["end"])),
        "study": merged(_BEFORE_81ADB95, record["study"]),
        "models": _with_revisions(record.get("models")),
    }


def _regions(record: Record) -> "Regions":
    from eepas_core.region.regions import Regions

    return Regions.from_record(record)
