"""Give each event one magnitude, out of those that the file has for it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import (
    as_numbers,
    as_text,
    matches,
    number_within,
    sample_of,
)
from eepas_catalog.parse.options import Options, setting
from eepas_catalog.parse.scales import (
    is_moment_magnitude,
    place_in_order,
    preference,
    scale_family,
    scale_in_header,
)
from eepas_catalog.parse.table import MagnitudeColumn, Table
from eepas_catalog.parse.words import SCALES

_WITH_SCALE = number_within(rf"(({SCALES}|m)[ =:]*)?{{}}[- ]*[(\[]?({SCALES}|mn?|sr|级|級)?[)\]]?")
_FAR_FROM_ZERO = 1.5


@dataclass(frozen=True)
class Magnitudes:
    """One entry for each row of a table. A scale is "" where the file names none."""

    values: np.ndarray  # NaN where there is none
    scales: pd.Categorical
    sizes: np.ndarray  # the values, with their gaps filled from the columns that are not used
    unmeasured: np.ndarray  # the rows whose cell is empty or a placeholder, rather than garbled
    counts: dict[str, int]  # how many rows each column has a magnitude for


def read_magnitudes(table: Table, options: Options) -> Magnitudes:
    if table.reported is not None:
        return _from_lists(table, table.reported, options.magnitude_scales)
    magnitudes = _from_columns(table, options.magnitude_scales)
    if table.other_magnitudes and "magnitude" not in options.columns:
        table.warn(_explain_choice(table, magnitudes))
    return magnitudes


def _from_lists(table: Table, reported: pa.Table, order: Sequence[str]) -> Magnitudes:
    """For formats that list any number of magnitudes. `order` has the scales the user prefers."""
    rows = reported["row"].to_numpy()
    values = _plausible(as_numbers(reported["magnitude"], odd=_WITH_SCALE))
    largest = np.full(len(table), np.nan)
    np.fmax.at(largest, rows, values)
    is_missing = np.isnan(values) | ((values == 0) & (largest[rows] > _FAR_FROM_ZERO))
    is_preferred = reported["preferred"].to_numpy()
    ranks = preference(reported["scale"], order, reported["agency"], is_preferred)

    ordered = np.lexsort((ranks, is_missing, rows))
    found, first = np.unique(rows[ordered], return_index=True)
    best = np.full(len(table), -1)
    best[found] = ordered[first]
    for field in ("magnitude", "scale"):
        table.cells[field] = reported[field].take(pa.array(best, mask=best < 0)).fill_null("")
    table.magnitudes = [MagnitudeColumn("magnitude", "magnitude", table.cells["magnitude"])]
    table.magnitudes_tie, table.other_magnitudes = False, []
    several = np.bincount(rows[~is_missing], minlength=len(table)) > 1
    decided_by_file = np.isin(np.arange(len(table)), rows[is_preferred & ~is_missing])
    if (several if order else several & ~decided_by_file).any():
        table.warn(
            f"Where an event has several magnitudes, {' or else '.join(order) or 'Mw'} is taken "
            f"if it is among them. {setting('magnitude_scales')} sets the order of scales."
        )
    return _from_columns(table, order=())


def _from_columns(table: Table, order: Sequence[str]) -> Magnitudes:
    _put_in_order(table, order)
    columns = [*table.magnitudes, *table.other_magnitudes]
    written = np.array([as_numbers(column.cells, odd=_WITH_SCALE) for column in columns])
    measured = _plausible(written)
    largest = np.fmax.reduce(measured)
    for values in measured:
        values[_false_zeros(values, largest)] = np.nan
    counts = {c.header: int(n) for c, n in zip(columns, np.isfinite(measured).sum(1), strict=True)}
    if table.magnitudes_tie:
        raise InputError(_explain_tie(table.magnitudes, counts, rows=len(table)))

    used = len(table.magnitudes)
    values, scales = measured[0], _scales_of(columns[0], table)
    if used > 1:
        rows = np.arange(len(table))
        first_given = np.isfinite(measured[:used]).argmax(axis=0) * len(rows) + rows
        joined = pd.api.types.union_categoricals([_scales_of(c, table) for c in columns[:used]])
        values, scales = measured.take(first_given), joined.take(first_given)
    missing = np.isnan(values)
    zeros = missing & (written[:used] == 0).any(axis=0)
    table.count(zeros, "Magnitudes that are exactly 0 and look like placeholders, set aside")
    if _too_many_zeros(values):
        table.count(values == 0, "Magnitudes that are exactly 0 and look like placeholders, kept")
    table.reject(zeros, "is a placeholder", "magnitude")
    table.reject(missing, "is not a number between -9 and 9.9", "magnitude")
    if missing.any():
        missing &= np.isfinite(written[0]) | ~matches(columns[0].cells.cast("string"), r"\d")

    sizes = np.where(np.isnan(values), np.asarray(largest), values)
    return Magnitudes(values, scales, sizes, missing, counts)


def _put_in_order(table: Table, order: Sequence[str]) -> None:
    """Columns that are headed by the user's scales are used first, in the user's order."""

    def place(column: MagnitudeColumn) -> int:
        return place_in_order(scale_in_header(column.header), order)

    listed = [c for c in table.magnitudes + table.other_magnitudes if place(c) < len(order)]
    if listed:
        unlisted = [column for column in table.magnitudes if place(column) == len(order)]
        table.magnitudes, table.magnitudes_tie = sorted(listed, key=place) + unlisted, False
        table.other_magnitudes = [c for c in table.other_magnitudes if place(c) == len(order)]


def _scales_of(column: MagnitudeColumn, table: Table) -> pd.Categorical:
    """From the column's header, or else from a column of scales, or from cells like "4.5 ML"."""
    named = scale_in_header(column.header)
    if not named and "scale" in table.cells:
        return _families(table.cells["scale"])
    if not named and matches(sample_of(column.cells), "(?i)m[a-z]").any():
        return _families(pc.replace_substring_regex(as_text(column.cells), "[^A-Za-z]", ""))
    return pd.Categorical.from_codes(np.zeros(len(table), np.int8), [scale_family(named)])


def _families(labels: pa.ChunkedArray) -> pd.Categorical:
    encoded = as_text(labels).combine_chunks().dictionary_encode()
    families = pd.Categorical([scale_family(label) for label in encoded.dictionary.to_pylist()])
    return families.take(encoded.indices.to_numpy())


def _plausible(values: np.ndarray) -> np.ndarray:
    """NaN for what is no magnitude, which includes the usual placeholders -9, 9.9 and 99."""
    return np.where((values > -9) & (values < 9.9), values, np.nan)


def _false_zeros(values: np.ndarray, largest: np.ndarray) -> np.ndarray:
    """A zero means "not measured" if no other value is near it, or another column is far above."""
    zeros = values == 0
    has_small_values = (~zeros & (values < _FAR_FROM_ZERO)).any()
    return zeros & (largest > _FAR_FROM_ZERO) if has_small_values else zeros


def _too_many_zeros(values: np.ndarray) -> bool:
    """Among small magnitudes, placeholders show only as more zeros than values close to zero."""
    zeros = (values == 0).sum()
    return zeros > 3 + (np.abs(values) < 0.35).sum() - zeros


def _explain_choice(table: Table, magnitudes: Magnitudes) -> str:
    used = " or else ".join(repr(column.header) for column in table.magnitudes)
    advice = f"{setting('columns')} chooses another, or several in order of preference."
    if lost := (np.isnan(magnitudes.values) & np.isfinite(magnitudes.sizes)).sum():
        others = [column for column in table.other_magnitudes if magnitudes.counts[column.header]]
        choices = ",".join(column.choice for column in table.magnitudes + others)
        advice = (
            f"To keep the {lost:,} rows that only another column has a magnitude for, set "
            f"{setting('columns')} to magnitude={choices}."
        )
    return f"Of several magnitude columns, {used} is used. {advice}"


def _explain_tie(tied: list[MagnitudeColumn], counts: dict[str, int], rows: int) -> str:
    # Mw does not saturate, so it is right for the largest earthquakes however few have it.
    advised = sorted(
        (column for column in tied if counts[column.header]),
        key=lambda column: (not is_moment_magnitude(column.header), -counts[column.header]),
    )
    return (
        f"the columns {', '.join(repr(column.header) for column in tied)} could each be the "
        f"magnitude. Of {rows:,} rows, "
        f"{', '.join(f'{column.header} has one in {counts[column.header]:,}' for column in tied)}. "
        f"Choose one, or several in order of preference, with {setting('columns')}: "
        f"magnitude={','.join(column.choice for column in advised or tied)}."
    )
