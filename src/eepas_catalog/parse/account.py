"""The account of a reading: the files, the rows set aside, and the warnings."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from eepas_catalog.parse.events import Part
from eepas_catalog.parse.options import setting
from eepas_catalog.parse.scales import saturation, scale_family

_EXAMPLES_PER_KIND = 3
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
    scales = [_scales(part, duplicates[duplicates["part"] == n]) for n, part in enumerate(parts)]
    warnings = [*_notes(parts), *_losses(parts), *_saturation(parts, pd.concat(scales))]
    taken = {scale for table in scales for scale in table["scale"].unique()}
    if scale_order and not taken & set(map(scale_family, scale_order)):
        warnings.append(
            "catalog.magnitude_scales has no effect: the file names no magnitude as "
            f"{' or '.join(scale_order)}."
        )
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
        "scales": {name or "unnamed": n for name, n in scales["scale"].value_counts().items() if n},
        "depth_unit": part.table.depth_unit,
        "time_zone": part.table.time_zone or "UTC",
        "rows": len(part.table),
    }


def _scales(part: Part, duplicates: pd.DataFrame) -> pd.DataFrame:
    """The magnitude and scale of each event that is kept, if the file names any scale."""
    magnitudes = part.magnitudes
    rows = part.events.index if any(magnitudes.scales.categories) else part.events.index[:0]
    rows = rows[~rows.isin(duplicates["row"])].to_numpy()
    return pd.DataFrame({"magnitude": magnitudes.values[rows], "scale": magnitudes.scales[rows]})


def _saturation(parts: Sequence[Part], events: pd.DataFrame) -> Iterator[str]:
    findings = [
        f"{len(large):,} of {scale} {saturation(str(scale)):.1f} or more (up to {large.max():g})"
        for scale, sizes in events.groupby("scale", observed=True)["magnitude"]
        if len(large := sizes[sizes >= saturation(str(scale))])
    ]
    advice = "Give these events their Mw if you can."
    if any(part.table.reported is not None or part.table.other_magnitudes for part in parts):
        advice += f" If the file has those scales, set {setting('magnitude_scales')} to Mw,MS."
    if findings:
        yield (
            "The largest events are on a scale that saturates, so they may be much larger than "
            f"they are read: {', '.join(findings)}. {advice}"
        )


def _losses(parts: Sequence[Part]) -> Iterator[str]:
    """Say so if the rows set aside are many, or larger than the rest: either biases a forecast."""
    total = sum(len(part.table) for part in parts)
    kept = np.concatenate([part.events["magnitude"].to_numpy() for part in parts])
    for kind, (called, many) in _LOSSES.items():
        lost = [(part, row) for part in parts for row in getattr(part, kind)]
        sizes = np.array([part.magnitudes.sizes[row] for part, row in lost], float)
        known = sizes[np.isfinite(sizes)]
        larger = (
            len(known) > 0
            and len(kept) > 0
            and (known.mean() > kept.mean() + 0.5 or known.max() > np.quantile(kept, 0.999))
        )
        if not larger and len(sizes) <= many * total:
            continue
        part, row = lost[np.nanargmax(sizes) if len(known) else 0]
        cause = f": {part.table.fault(row)}" if kind == "unusable" else ""
        size = f"The largest is M {known.max():g} at" if len(known) else "One is"
        yield (
            f"{'LARGE EVENTS' if larger else 'MANY ROWS'} ARE SET ASIDE as {called}: "
            f"{len(sizes):,} of {total:,} rows ({len(sizes) / total:.1%}). "
            f"{size} {_place(part, row)}{cause}."
        )


def _notes(parts: Sequence[Part]) -> Iterator[str]:
    """Each warning once, however many files it holds for."""
    by_text: dict[str, list[Part]] = {}
    for part in parts:
        for text in part.table.notes:
            by_text.setdefault(text, []).append(part)
    for text, (first, *others) in by_text.items():
        more = f" and {len(others)} other file{'s' * (len(others) > 1)}" if others else ""
        rows = sum(part.table.notes[text] for part in (first, *others))
        yield f"{first.name}{more}: {text}" + (f": {rows:,}." if rows else "")


def _locate(rows: pd.DataFrame, parts: Sequence[Part]) -> list[str]:
    first_rows = np.asarray(rows[["part", "row"]][:_EXAMPLES_PER_KIND])
    return [_place(parts[number], row) for number, row in first_rows]


def _place(part: Part, row: int) -> str:
    return f"{part.name}, {part.table.where(row)}"
