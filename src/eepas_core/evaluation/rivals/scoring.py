"""Score someone else's forecast beside our models, on what they have in common."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.evaluation.comparison import Outcome, compare
from eepas_core.evaluation.rivals.files import RivalGrid, read_rival
from eepas_core.evaluation.rivals.overlap import Depths, Overlap
from eepas_core.evaluation.rivals.records import Rivals, RivalScore
from eepas_core.evaluation.window_scores import between, events_on_grid
from eepas_core.forecast.gridded import Forecast, expanded
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.halos import without_halos
from eepas_core.periods import Window, days_between
from eepas_core.region.grid import Grid
from eepas_core.study.study import Study

_Outcome = tuple[Floats, float]  # in one window: the rate at each target, and the expected number


def score_rivals(
    study: Study,
    data: Dataset,
    our_forecasts: Callable[[list[Window]], Iterable[dict[str, Forecast]]],
) -> Rivals:
    """Each of `evaluation.rivals`. `our_forecasts` must cover the windows that it is given."""
    scores = []
    for name, rival in study.evaluation.rivals.items():
        windows = rival.windows(study.testing_windows)
        theirs: RivalGrid | dict[str, str]
        if rival.is_per_window:
            theirs = dict(zip(dict(windows), rival.files(windows), strict=True))
        else:
            theirs = read_rival(rival.path)
        score = score_rival(
            theirs,
            ({model: expanded(f) for model, f in each.items()} for each in our_forecasts(windows)),
            without_halos(data.catalog),
            name=name,
            period=(rival.start, rival.end),
            complete_until=data.complete_until,
            no_data=data.no_data,
            min_depth_km=study.catalog.min_depth_km,
            max_depth_km=study.catalog.max_depth_km,
            seed=study.evaluation.seed,
        )
        scores.append(score)
    return Rivals(rivals=scores)


def score_rival(
    rival: RivalGrid | dict[str, str],
    windows: Iterable[dict[str, Forecast]],
    catalog: pd.DataFrame,
    *,
    name: str,
    period: Window,
    complete_until: str,
    max_depth_km: float | None,
    seed: int,
    min_depth_km: float | None = None,
    no_data: Sequence[Sequence[str]] = (),
) -> RivalScore:
    """`rival` is one forecast for all of `period`, or the path of each window's, by its start.

    One forecast is shared out among our windows by their lengths.
    """
    depths, is_per_window = (min_depth_km, max_depth_km), isinstance(rival, dict)
    scored: list[Window] = []
    theirs: list[_Outcome] = []
    ours: dict[str, list[_Outcome]] = defaultdict(list)
    shared: list[_Shared] = []
    for forecasts in windows:
        sample = next(iter(forecasts.values()))
        start, end = sample.start, sample.end
        in_hole = any(first < end and start < last for first, last in no_data)
        if in_hole or start < period[0] or end > min(period[1], complete_until):
            continue
        if is_per_window or not shared:
            own = read_rival(rival[start]) if isinstance(rival, dict) else rival
            overlap = Overlap.of(sample.grid, own, depths)
            events = overlap.place(events_on_grid(catalog, sample.grid))
            shared.append(_described(name, sample, own, overlap, depths))
        scored.append((start, end))
        targets = between(events, start, end)
        share = 1 if is_per_window else days_between(start, end) / days_between(*period)
        theirs.append(_outcome(share * overlap.their_rates, targets))
        for model, forecast in forecasts.items():
            ours[model].append(_outcome(overlap.our_rates(forecast.rates), targets))
    if not scored:
        raise InputError(
            f"{name if isinstance(rival, dict) else rival.source}: none of our windows lies wholly "
            f"in its period, {period[0]} to {period[1]}, and before the catalog's end, "
            f"{complete_until}. Check that period, `periods` and the windows' length."
        )

    span, first = (scored[0][0], scored[-1][1]), shared[0]
    counts = np.array([len(at_targets) for at_targets, _ in theirs])
    notes = [*first.notes, *_period_notes(name, period, span, is_per_window)]
    if any(each != first for each in shared):
        notes.append(
            f"The files of {name} differ in their cells or bins. Each window is scored on what it "
            "shares with ours, and the first is described here."
        )
    return RivalScore(
        name=name,
        simulated=any(each.simulated for each in shared),
        pixels=first.pixels,
        cells=first.cells,
        cell_degrees=first.cell_degrees,
        magnitude_edges=first.magnitude_edges,
        period=span,
        windows=len(scored),
        targets=counts.sum(),
        rival_expected=sum(total for _, total in theirs),
        expected={model: sum(total for _, total in ours[model]) for model in ours},
        information_gain={
            model: compare(_joined(ours[model]), _joined(theirs), scored, counts, seed)
            for model in ours
        },
        updating=None if is_per_window else _updating(name, period, scored),
        notes=tuple(notes),
    )


class _Shared(NamedTuple):
    """What one of the rival's files has in common with our grid."""

    simulated: bool
    pixels: int
    cells: int
    cell_degrees: float
    magnitude_edges: tuple[float, ...]
    notes: tuple[str, ...]


def _described(
    name: str, ours: Forecast, rival: RivalGrid, overlap: Overlap, depths_km: Depths
) -> _Shared:
    return _Shared(
        simulated=ours.simulated or rival.simulated,
        pixels=int(np.count_nonzero(overlap.cell_of_pixel >= 0)),
        cells=len(overlap.their_rates),
        cell_degrees=overlap.cell_degrees,
        magnitude_edges=tuple(overlap.magnitude_edges),
        notes=(
            *_grid_notes(name, ours.grid, overlap),
            *_depth_notes(name, rival, overlap, depths_km),
        ),
    )


def _outcome(rates: Floats, targets: pd.DataFrame) -> _Outcome:
    return rates[targets["cell"], targets["bin"]], float(rates.sum())


def _joined(outcomes: list[_Outcome]) -> Outcome:
    at_targets, totals = zip(*outcomes, strict=True)
    return Outcome(np.concatenate(at_targets), np.array(totals))


def _updating(name: str, period: Window, scored: list[Window]) -> str | None:
    if scored[-1][0] == period[0]:
        return None
    when = f"for each of {len(scored)} windows" if len(scored) > 1 else f"on {scored[0][0]}"
    return (
        f"Our forecasts were updated {when} with the earthquakes known by then; {name} is one "
        f"forecast for {period[0]} to {period[1]}, and was not updated."
    )


def _grid_notes(name: str, grid: Grid, overlap: Overlap) -> Iterable[str]:
    if outside := np.count_nonzero(overlap.cell_of_pixel < 0):
        yield f"{outside:,} of our {grid.shape[0]:,} pixels are not shared with {name}."
    if masked := np.count_nonzero(overlap.is_masked):
        yield (
            f"{name} masks {masked:,} of the {overlap.is_masked.size:,} shared bins. They are left "
            "out of every forecast, with any target in them."
        )
    if overlap.cell_degrees > grid.cell_degrees * 1.5:
        yield f"Our pixels are added up into the {overlap.cell_degrees:g}° cells of {name}."
    if len(edges := overlap.magnitude_edges) < len(grid.magnitude_edges):
        yield (
            f"Magnitudes {edges[0]:g} to {edges[-1]:g} are scored, in the bins whose edges we "
            f"share with {name}."
        )


def _depth_notes(name: str, rival: RivalGrid, overlap: Overlap, depths_km: Depths) -> Iterable[str]:
    (top, bottom), (shallowest, deepest) = overlap.depth_edges[[0, -1]], depths_km
    if top > rival.depth_edges[0]:
        yield f"The layers of {name} above {top:g} km are left out."
    if bottom < rival.depth_edges[-1]:
        yield f"The layers of {name} below {bottom:g} km are left out."
    if max(top, 0) != (shallowest or 0) or bottom != deepest:
        limits = [f"from {shallowest:g} km"] if shallowest else []
        limits += [f"down to {deepest:g} km"] if deepest else []
        yield (
            f"{name} is for depths of {top:g} to {bottom:g} km, but our forecasts and the targets "
            f"are for earthquakes {' '.join(limits) or 'at any depth'} (`catalog.min_depth_km` "
            "and `max_depth_km`)."
        )


def _period_notes(name: str, period: Window, span: Window, is_per_window: bool) -> Iterable[str]:
    if span != tuple(period):
        even = (
            "" if is_per_window else f" The rates of {name} are taken to be even over its period."
        )
        yield f"Only {span[0]} to {span[1]} is scored, in whole windows of ours.{even}"
