"""Say which magnitude scales a catalog was read on, and whether its largest events saturate."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from eepas_catalog.parse.events import Part
from eepas_catalog.parse.options import setting
from eepas_catalog.parse.scales import saturation, scale_family

_SCALES_SHOWN = 8


def scales_taken(part: Part, repeated: pd.Series) -> pd.DataFrame:
    """The magnitude and scale of each event that is kept, if the file names any scale."""
    magnitudes = part.magnitudes
    rows = part.events.index if any(magnitudes.scales.categories) else part.events.index[:0]
    rows = rows[~rows.isin(repeated)].to_numpy()
    return pd.DataFrame(
        {
            "magnitude": magnitudes.values[rows],
            "scale": magnitudes.scales[rows],
            "scale_of_largest": magnitudes.scales_of_largest[rows],
        }
    )


def count_scales(events: pd.DataFrame) -> dict[str, int]:
    """The commonest scale comes first."""
    counts = events["scale"].value_counts()
    return {str(scale) or "unnamed": int(count) for scale, count in counts.items() if count}


def scale_warnings(
    parts: Sequence[Part], taken: Sequence[pd.DataFrame], order: Sequence[str]
) -> Iterator[str]:
    events = pd.concat(taken, ignore_index=True)
    counts = count_scales(events)
    if any(part.magnitudes.were_chosen for part in parts):
        listing = ", ".join(f"{name} {n:,}" for name, n in [*counts.items()][:_SCALES_SHOWN])
        yield (
            f"Where an event has several magnitudes, {' or else '.join(order) or 'Mw'} is taken "
            f"if it is among them. Events by scale: {listing or 'none is named'}. "
            f"{setting('magnitude_scales')} sets the order of scales."
        )
    if order and not counts.keys() & set(map(scale_family, order)):
        wanted = " or ".join(order)
        yield f"catalog.magnitude_scales has no effect: the file names no magnitude as {wanted}."
    scales = events["scale"].astype("category").cat
    limits = np.array([saturation(scale) for scale in scales.categories])[scales.codes]
    if len(saturated := events[events["magnitude"] >= limits]):
        yield _saturation_warning(saturated)


def _saturation_warning(events: pd.DataFrame) -> str:
    findings = ", ".join(
        f"{len(group):,} of {scale} {saturation(str(scale)):.1f} or more "
        f"(up to {group['magnitude'].max():g})"
        for scale, group in events.groupby("scale", observed=True)
    )
    better = {
        largest
        for taken, largest in zip(events["scale"], events["scale_of_largest"], strict=True)
        if largest in ("Mw", "MS", "Mj", "ML") and saturation(largest) > saturation(taken)
    }
    advice = "Give these events their Mw if you can."
    if better:
        order = ",".join(sorted(better | {"Mw"}, key=saturation, reverse=True))
        advice = f"The file gives some of them more: set {setting('magnitude_scales')} to {order}."
    return (
        "The largest events are on a scale that saturates, so they may be much larger than they "
        f"are read: {findings}. {advice}"
    )
