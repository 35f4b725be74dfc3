"""Tables whose columns have types: Parquet, DataFrames, and SeismoStats and pyCSEP catalogs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from eepas_catalog.errors import InputError
from eepas_catalog.parse.columns import match_columns
from eepas_catalog.parse.options import Options
from eepas_catalog.parse.samples import Column
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.zones import UTC

MAX_PARQUET_ROWS = 50_000_000
_SAMPLE_ROWS = 200


def read_parquet(data: bytes, options: Options) -> Table:
    from pyarrow.parquet import ParquetFile  # slow to import, and seldom needed

    try:
        file = ParquetFile(pa.BufferReader(data))
        if file.metadata.num_rows > MAX_PARQUET_ROWS:
            raise InputError(f"too large: a Parquet file may have {MAX_PARQUET_ROWS:,} rows.")
        names = file.schema_arrow.names
        head = next(file.iter_batches(_SAMPLE_ROWS), None) or file.schema_arrow.empty_table()
        columns = _sampled(head.to_pandas(ignore_metadata=True))
        table = table_of("parquet", columns, lambda index: file.read([names[index]])[0], options)
        table.is_simulated = (file.schema_arrow.metadata or {}).get(b"simulated") == b"true"
        return table
    except (pa.ArrowException, OSError):
        raise InputError("this is not Parquet, or it is cut short or damaged.") from None


def read_object(source: Any, options: Options) -> Table:
    """A SeismoStats catalog is a DataFrame. A pyCSEP catalog holds a record array."""
    records = None if isinstance(source, pd.DataFrame) else getattr(source, "catalog", None)
    if isinstance(records, np.ndarray) and records.dtype.names:
        frame = pd.DataFrame(records)
        frame["origin_time"] = records["origin_time"].astype("datetime64[ms]")
        table = _from_frame("pycsep", frame, options)
        table.depth_unit, table.time_zone = "km", UTC
        return table
    if not isinstance(source, pd.DataFrame):
        raise InputError(
            "a catalog is a path, a list of paths, a DataFrame, or a SeismoStats or pyCSEP catalog."
        )
    is_simulated = bool(source.attrs.get("simulated"))
    if isinstance(source.index, pd.DatetimeIndex) and "time" not in source.columns:
        # As a last resort, so that a column that names the time wins over the index.
        source = pd.DataFrame(source).assign(timestamp=source.index)
    table = _from_frame("dataframe", source, options)
    table.is_simulated = is_simulated
    return table


def _from_frame(format: str, frame: pd.DataFrame, options: Options) -> Table:
    def column(index: int) -> pa.ChunkedArray:
        values = frame.iloc[:, index]
        if values.dtype == object:
            values = values.map(str, na_action="ignore").astype("str")
        return pa.table({"values": pa.array(values, from_pandas=True)})[0]

    return table_of(format, _sampled(frame), column, options)


def _sampled(frame: pd.DataFrame) -> list[Column]:
    sample = frame.iloc[:: 1 + len(frame) // _SAMPLE_ROWS]
    return [Column(str(name), [*map(str, values)]) for name, values in sample.items()]


def table_of(
    format: str, columns: Sequence[Column], read: Callable[[int], pa.ChunkedArray], options: Options
) -> Table:
    """`read` gives a whole column by its index, and is asked only for those that are needed."""
    match = match_columns(columns, options.columns)
    cells = {index: _plain(read(index)) for index in match.wanted}
    positions = np.arange(1, len(cells[match.roles["latitude"]]) + 1)
    table = match.table(format, cells=cells.__getitem__, positions=positions)
    table.position_word = "event" if "json" in format else "row"
    return table


def _plain(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Timestamps and float64 as they are; anything else as text."""
    if pa.types.is_timestamp(cells.type) or pa.types.is_float64(cells.type):
        return cells
    try:
        return cells.cast(pa.string())
    except pa.ArrowException:  # lists and the like, which no field of an event is
        return pa.chunked_array([pa.nulls(len(cells), pa.string())])
