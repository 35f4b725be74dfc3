"""The account of a reading: the files, the rows set aside, and the warnings."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from eepas_catalog.parse.events import Part
from eepas_catalog.parse.scale_warnings import count_scales, scale_warnings, scales_taken
from eepas_catalog.parse.table import Note

_EXAMPLES_PER_KIND = 3
_EXAMPLES_PER_WARNING = 5
# For each kind of row that is set aside, the share of all rows that counts as many.
_LOSSES = {"unusable": ("unusable", 0.05), "not_earthquakes": ("not earthquakes", 0.25)}


def summarise(
    parts: Sequence[Part],
    duplicates: pd.DataFrame,
    lookalikes: pd.DataFrame,
    scale_order: Sequence[str],
) -> dict[str, Any]:
    def first(kind: str) -> list[tuple[Part, int]]:
        found = [(part, row) for part in parts for row in getattr(part, kind)[:_EXAMPLES_PER_KIND]]
        return found[:_EXAMPLES_PER_KIND]

    examples = [f"{_place(part, row)}: {part.table.fault(row)}" for part, row in first("unusable")]
    examples += [
        f"{_place(part, row)}: type {part.table.text('type', row)!r} is not an earthquake"
        for part, row in first("not_earthquakes")
    ]
    examples += [f"{place}: repeats an earlier event" for place in _locate(duplicates, parts)]
    scales = [
        scales_taken(part, repeated=duplicates.loc[duplicates["part"] == number, "row"])
        for number, part in enumerate(parts)
    ]
    warnings = [*_notes(parts), *_losses(parts), *scale_warnings(parts, scales, scale_order)]
    if len(lookalikes):
        warnings.append(
            f"Rows that repeat another in time, place, depth and magnitude: {len(lookalikes):,} "
            f"(the first is {_locate(lookalikes, parts)[0]}). They are kept: with times in "
            "whole seconds and no shared id, they may be distinct events. A study merges those "
            "that have a time of day."
        )
    return {
        "files": [_describe(part, taken) for part, taken in zip(parts, scales, strict=True)],
        "rows_read": sum(len(part.table) for part in parts),
        "set_aside": {
            "not_earthquakes": sum(len(part.not_earthquakes) for part in parts),
            "duplicates": len(duplicates),
            "unusable": sum(len(part.unusable) for part in parts),
        },
        "set_aside_examples": examples,
        "warnings": warnings,
    }


def _describe(part: Part, scales: pd.DataFrame) -> dict[str, Any]:
    magnitudes = " or else ".join(column.header for column in part.table.magnitudes)
    return {
        "name": part.name,
        "format": part.table.format,
        "columns": part.table.headers | {"magnitude": magnitudes},
        "magnitudes": part.magnitudes.counts,
        "scales": count_scales(scales),
        "depth_unit": part.depth_unit,
        "time_zone": part.table.time_zone or "UTC",
        "rows": len(part.table),
    }


def _losses(parts: Sequence[Part]) -> Iterator[str]:
    """Say so if the rows set aside are many, or larger than the rest: either biases a forecast."""
    total = sum(len(part.table) for part in parts)
    kept = np.concatenate([part.events["magnitude"].to_numpy() for part in parts])
    for kind, (called, many) in _LOSSES.items():
        sizes = np.concatenate([part.magnitudes.sizes[getattr(part, kind)] for part in parts])
        known = sizes[np.isfinite(sizes)]
        larger = (
            len(known) > 0
            and len(kept) > 0
            and (known.mean() > kept.mean() + 0.5 or known.max() > np.quantile(kept, 0.999))
        )
        if not larger and len(sizes) <= many * total:
            continue
        part, row = max(
            ((part, row) for part in parts for row in _largest(part, kind)),
            key=lambda found: np.nan_to_num(found[0].magnitudes.sizes[found[1]], nan=-np.inf),
        )
        cause = f": {part.table.fault(row)}" if kind == "unusable" else ""
        size = f"The largest is M {known.max():g} at" if len(known) else "One is"
        yield (
            f"{'LARGE EVENTS' if larger else 'MANY ROWS'} ARE SET ASIDE as {called}: "
            f"{len(sizes):,} of {total:,} rows ({len(sizes) / total:.1%}). "
            f"{size} {_place(part, row)}{cause}.{_magnitudes_by_column(parts) if cause else ''}"
        )


def _largest(part: Part, kind: str) -> np.ndarray:
    rows = getattr(part, kind)
    return rows[np.argsort(-part.magnitudes.sizes[rows], kind="stable")[:1]]


def _magnitudes_by_column(parts: Sequence[Part]) -> str:
    counts: Counter[str] = Counter()
    for part in parts:
        counts.update(part.magnitudes.counts)
    listing = ", ".join(f"{header} {count:,}" for header, count in counts.items())
    return f" Rows with a magnitude, by column: {listing}." if len(counts) > 1 else ""


def _notes(parts: Sequence[Part]) -> Iterator[str]:
    """Each warning once, however many files it holds for."""
    by_text: dict[str, list[tuple[str, Note]]] = {}
    for part in parts:
        for note in part.table.notes:
            by_text.setdefault(note.text, []).append((part.name, note))
    for text, found in by_text.items():
        others = len(found) - 1
        files = found[0][0] + (f" and {others} other file{'s' * (others > 1)}" if others else "")
        if rows := sum(note.rows for _, note in found):
            text += f": {rows:,}."
        if examples := [*dict.fromkeys(one for _, note in found for one in note.examples)]:
            more = " and others" if len(examples) > _EXAMPLES_PER_WARNING else ""
            text += f": {', '.join(examples[:_EXAMPLES_PER_WARNING])}{more}."
        yield f"{files}: {text}"


def _locate(rows: pd.DataFrame, parts: Sequence[Part]) -> list[str]:
    first_rows = np.asarray(rows[["part", "row"]][:_EXAMPLES_PER_KIND])
    return [_place(parts[number], row) for number, row in first_rows]


def _place(part: Part, row: int) -> str:
    return f"{part.name}, {part.table.where(row)}"
