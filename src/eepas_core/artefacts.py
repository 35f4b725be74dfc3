"""Read and write results.

Every file names its format and the release that wrote it, and appears whole or not at all.
"""

import json
import math
from dataclasses import is_dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eepas_catalog.errors import InputError
from eepas_catalog.files import replacing
from eepas_core.resources import VERSION

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

FORMAT_VERSION = 1

Record = dict[str, Any]


def plain(value: Any) -> Any:
    """The value in strict JSON's types: what is not finite becomes null."""
    if hasattr(value, "model_dump"):
        value = value.model_dump()
    elif is_dataclass(value):
        value = vars(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _check_version(path: str | Path, version: Any) -> None:
    if not isinstance(version, int):
        raise InputError(f"{path}: not a result of this workflow, as it has no format_version.")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: written in format {version} by a later release. Upgrade eepas.")


def _unreadable(path: str | Path, error: Exception) -> InputError:
    cause = "no such file" if isinstance(error, FileNotFoundError) else f"unreadable ({error})"
    return InputError(f"{path}: {cause}. Run the study to write it.")


def _stamped(record: Record) -> Record:
    return plain({"format_version": FORMAT_VERSION, "eepas_version": VERSION, **record})


def write_json(path: str | Path, record: Record) -> None:
    text = json.dumps(_stamped(record), indent=1)
    with replacing(path) as partial:
        partial.write_text(text + "\n", encoding="utf-8")


def read_json(path: str | Path) -> Record:
    try:
        record = dict(json.loads(Path(path).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError) as error:
        raise _unreadable(path, error) from None
    _check_version(path, record.get("format_version"))
    return record


def write_table(
    path: str | Path, table: "pd.DataFrame | pa.Table", metadata: Record, **options: Any
) -> None:
    """Each entry of `metadata` is stored as JSON, under its own key."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    if not isinstance(table, pa.Table):
        table = pa.Table.from_pandas(table, preserve_index=False, nthreads=1)
    entries = _stamped(metadata)
    # Without Arrow's own schema, a dictionary-encoded column is read back as plain numbers.
    with (
        replacing(path) as partial,
        partial.open("wb") as file,
        pq.ParquetWriter(file, table.schema, store_schema=False, **options) as writer,
    ):
        writer.write_table(table)
        writer.add_key_value_metadata({key: json.dumps(item) for key, item in entries.items()})


def read_arrow(path: str | Path, columns: list[str] | None = None) -> tuple["pa.Table", Record]:
    import pyarrow.parquet as pq

    try:
        with Path(path).open("rb") as file:
            parquet = pq.ParquetFile(file)
            table = parquet.read(columns, use_threads=False)
        stored = parquet.schema_arrow.metadata or {}
        metadata = {key.decode(): json.loads(item) for key, item in stored.items()}
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None
    _check_version(path, metadata.get("format_version"))
    return table, metadata


def read_table(path: str | Path) -> tuple["pd.DataFrame", Record]:
    table, metadata = read_arrow(path)
    return table.to_pandas(use_threads=False), metadata
