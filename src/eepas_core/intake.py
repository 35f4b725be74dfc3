"""The catalog stage: find the study's catalog, read it, and keep what the study uses."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from eepas_core.artefacts import Record, read_arrow
from eepas_core.catalog import Catalog, read_catalog
from eepas_core.errors import InputError
from eepas_core.region.regions import Regions
from eepas_core.selection import select
from eepas_core.study.settings import Study

_READER_KEYS = ("format", "columns", "depth_unit", "date_order", "time_zone")
_BELOW_M0 = 0.5  # download this much more, so that Mc shows


@dataclass(frozen=True, eq=False)
class Intake:
    precursors: pd.DataFrame  # catalog.parquet
    events: pd.DataFrame  # events.parquet
    record: Record  # catalog.json


def download(study: Study, regions: Regions) -> None:
    """Fetch `catalog.path` from `catalog.url` or `catalog.fdsn`."""
    from eepas_core.catalog.download import download_file
    from eepas_core.catalog.fdsn import download_events

    settings = study["catalog"]
    if settings["url"]:
        download_file(settings["url"], settings["path"])
        return
    west, south, east, north = regions.neighborhood.in_degrees.bounds
    now = datetime.now(UTC).replace(tzinfo=None)
    download_events(
        settings["fdsn"],
        settings["path"],
        start=datetime.fromisoformat(study["periods"]["start"]),
        end=datetime.fromisoformat(settings["end"]) if settings["end"] else now,
        west=(west + 180) % 360 - 180,
        east=180 - (180 - east) % 360,
        south=south,
        north=north,
        min_magnitude=round(study["magnitudes"]["m0"] - _BELOW_M0, 2),
    )


def take_in(source: Any, regions: Regions, study: Study, warnings: list[str]) -> Intake:
    """`source` is a `Catalog`, or anything that `read_catalog` takes."""
    options = {key: study["catalog"][key] for key in _READER_KEYS}
    catalog = source if isinstance(source, Catalog) else read_catalog(source, **options)
    name = ", ".join(file["name"] for file in catalog.summary["files"])
    precursors, events, selection = select(catalog.events, regions, study, name)
    record = catalog.summary | selection
    record["warnings"] = [*warnings, *catalog.summary["warnings"], *selection["warnings"]]
    paths = source if isinstance(source, list) else [source]
    record["simulated"] = bool(study["catalog"]["simulate"]) or any(map(_is_simulated, paths))
    return Intake(precursors, events, record)


def _is_simulated(source: Any) -> bool:
    """Our own Parquet files keep their label when they are used as a catalog."""
    if not (isinstance(source, str | Path) and Path(source).suffix == ".parquet"):
        return False
    try:
        return bool(read_arrow(source, columns=[])[1].get("simulated"))
    except InputError:  # someone else's Parquet
        return False
