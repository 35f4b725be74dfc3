"""What the benchmarks share: the real studies, and tables in Markdown."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from eepas_core.models.base.wiring import Wiring
from eepas_core.pipeline.stages.catalog import take_in
from eepas_core.pipeline.studies import resolve
from eepas_core.study.mappings import merged
from eepas_core.study.reading import read_settings
from eepas_core.study.study import Study

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("EEPAS_TEST_DATA", ROOT.parent / "shared")).resolve() / "data"
CATALOGS = {"italy": DATA / "horus_1960_2019.csv.gz", "socal": DATA / "socal_1932_2018.csv.gz"}


def shipped(name: str) -> dict[str, Any]:
    """The settings of a study in config/, with its catalog and regions as absolute paths."""
    settings = read_settings(ROOT / f"config/{name}.yaml")
    if name == "config":
        return settings
    path = CATALOGS[name.removesuffix("_auto")]
    if not path.exists():
        raise SystemExit(f"{path} is missing. Set EEPAS_TEST_DATA to the folder that holds data/.")
    for key, value in settings["regions"].items():
        if str(value).startswith("config/"):
            settings["regions"][key] = str(ROOT / value)
    merging = settings["catalog"].get("merge_duplicates", "auto")
    return settings | {"catalog": {"path": str(path), "merge_duplicates": merging}}


def stored_catalog(region: str) -> Path | None:
    """The copy of a benchmark region's catalog that the published figures are from, if at hand."""
    path = CATALOGS.get(region, DATA / f"{region}.csv.gz")
    return path if path.exists() else None


def region_settings(region: str) -> dict[str, Any]:
    """Of a study in benchmarks/studies/, with the stored catalog, or else the user's own."""
    settings = read_settings(ROOT / f"benchmarks/studies/{region}.yaml")
    catalog = settings["catalog"]
    path = stored_catalog(region) or ROOT / catalog["path"]
    if not path.exists():
        raise SystemExit(f"{path} is missing. benchmarks/README.md says where to get it.")
    return settings | {"catalog": {"path": str(path), "max_depth_km": catalog["max_depth_km"]}}


def with_defaults(name: str) -> dict[str, Any]:
    """A shipped study's catalog, regions and periods, with every other setting at its default."""
    kept = {key: shipped(name)[key] for key in ("study", "catalog", "regions", "periods")}
    return kept | {"magnitudes": {"m0": 2.45 if name == "italy" else 2.95, "m_target": 4.95}}


def study_of(*settings: dict[str, Any]) -> Study:
    return resolve(merged(*settings), None)


def wired(study: Study, catalog: pd.DataFrame | None = None) -> Wiring:
    """The study's stages, for a `Runner` to run in this process."""
    return take_in(study, None, catalog)


def print_table(rows: list[list[Any]], headers: list[str]) -> None:
    lines = (f"| {' | '.join(map(str, cells))} |" for cells in (headers, *rows))
    print(next(lines), "|" + "---|" * len(headers), *lines, "", sep="\n", flush=True)
