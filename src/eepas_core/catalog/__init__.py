"""Read earthquake catalogs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

FORMATS = ("csv", "zmap", "quakeml", "ndk", "json", "parquet")
FIELDS = (
    *("time", "date", "year", "month", "day", "hour", "minute", "second"),
    *("longitude", "latitude", "depth", "magnitude", "type", "id"),
)


@dataclass(frozen=True)
class Catalog:
    events: pd.DataFrame
    summary: dict[str, Any]


def read_catalog(
    source: Any,
    *,
    format: str | None = None,
    columns: Any = None,
    depth_unit: str | None = None,
    date_order: str | None = None,
    time_zone: str | None = None,
) -> Catalog:
    """Read a CSV catalog. Identical rows timed to whole seconds are kept: HORUS has some."""
    paths = source if isinstance(source, list | tuple) else [source]
    names = {"time_string": "time", "lon": "longitude", "lat": "latitude"}
    names |= {"M": "magnitude", "mag": "magnitude"}
    tables = [
        pd.read_csv(path, float_precision="round_trip", dtype={"type": str}) for path in paths
    ]
    rows = pd.concat([table.rename(columns=names) for table in tables], ignore_index=True)
    time = pd.to_datetime(rows["time"], format="ISO8601", errors="coerce", utc=True)
    time = time.dt.tz_localize(None).dt.as_unit("us")
    for index, text in rows["time"][time.isna()].items():
        hour, minute, second = map(float, text[11:].split(":"))
        time[index] = pd.Timestamp(text[:10]) + pd.Timedelta(
            hours=hour, minutes=minute, seconds=second
        )
    rows["time"] = time
    blasts = rows["type"].eq("qb") if "type" in rows else pd.Series(False, rows.index)
    events = rows.loc[~blasts, ["time", "longitude", "latitude", "depth", "magnitude"]]
    summary = {
        "files": [
            {
                "name": Path(path).name,
                "format": "csv",
                "columns": {},
                "depth_unit": "km",
                "rows": len(table),
            }
            for path, table in zip(paths, tables, strict=True)
        ],
        "rows_read": len(rows),
        "set_aside": {"not_earthquakes": int(blasts.sum()), "duplicates": 0, "unusable": 0},
        "set_aside_examples": [],
        "warnings": [],
    }
    return Catalog(events.sort_values("time", kind="stable", ignore_index=True), summary)
