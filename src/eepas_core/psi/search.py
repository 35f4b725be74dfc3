"""Search for Ψ before each mainshock, and remove the duplicates."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from eepas_core.arrays import Floats
from eepas_core.kernels import psi as kernel
from eepas_core.kernels.threads import in_parallel
from eepas_core.psi.settings import PsiSettings
from eepas_core.psi.years import decimal_years
from eepas_core.region import atlas
from eepas_core.study.scope import FitPeriods, Step

_THRESHOLD_BELOW_MAINSHOCK = 2.5


def choose_mainshocks(
    events: pd.DataFrame, settings: PsiSettings, periods: FitPeriods
) -> tuple[pd.DataFrame, int]:
    """The mainshocks to search, in time order, and how many qualified."""
    start, end = np.array(periods.learning, "datetime64[D]")
    qualified = events[
        events["in_testing_region"]
        & (events["magnitude_unrounded"] >= settings.min_mainshock)
        & (events["time"] >= start)
        & (events["time"] < end)
    ]
    largest = qualified.nlargest(settings.max_mainshocks, "magnitude_unrounded")
    return largest.sort_index(), len(qualified)


def search(
    mainshocks: pd.DataFrame,
    events: pd.DataFrame,
    m0: float,
    settings: PsiSettings,
    completeness: Sequence[Step] = (),
) -> pd.DataFrame:
    """Every identification, at most one for each mainshock and window length.

    Both tables need `time`, `magnitude_unrounded`, `x` and `y`, with `events` in time order.
    Mainshocks are numbered from 1. Times are decimal years.

    A window is searched only from the highest magnitude of completeness that it spans, since better
    detection would otherwise pass for Ψ.
    """
    t, m, x, y = _columns(events)
    shocks = np.array(_columns(mainshocks)).T
    rules = kernel.Criteria(
        settings.min_events,
        min(settings.onset_share),
        max(settings.onset_share),
        settings.min_mainshock_gap,
        settings.min_magnitude_increase,
        settings.min_rate_ratio,
    )
    found = np.zeros((len(shocks), kernel.WINDOWS, len(kernel.FIELDS)))

    def search_each(start: int, stop: int) -> None:
        for (t_m, m_m, x_m, y_m), out in zip(shocks[start:stop], found[start:stop], strict=True):
            east, north = np.abs(np.array(atlas.beside(x, y, x_m)) - [[x_m], [y_m]])
            offset = np.maximum(east, north)
            nearby = (offset <= settings.half_width_km) & (t < t_m)
            starts = kernel.window_starts(t_m, longest=t_m - (np.floor(t_m) - settings.years))
            lowest = max(m0, m_m - _THRESHOLD_BELOW_MAINSHOCK)
            thresholds = np.maximum(lowest, _highest_completeness(completeness, starts, t_m))
            kept = nearby & (m >= thresholds.min())
            table = np.column_stack([t[kept], m[kept], east[kept], north[kept]])
            farthest = np.maximum.accumulate(offset[nearby][::-1])[::-1].copy()
            kernel.search_windows(
                table, t[nearby], farthest, t_m, m_m, starts, thresholds, rules, out
            )

    in_parallel(search_each, len(shocks))
    shock, window = np.nonzero(found[:, :, kernel.RATE_RATIO])
    fields = dict(zip(kernel.FIELDS, found[shock, window].T, strict=True))
    return pd.DataFrame({"mainshock": shock + 1, "M_m": shocks[shock, 1], **fields})


def _highest_completeness(steps: Sequence[Step], starts: Floats, end: float) -> Floats:
    """The highest step that is in force between each start and the end; −∞ if there is none."""
    highest = np.full(len(starts), -np.inf)
    years = [*decimal_years([day for day, _ in steps]), np.inf]
    for (first, last), (_, magnitude) in zip(pairwise(years), steps, strict=True):
        in_force = (starts < last) & (first < end)
        highest[in_force] = np.maximum(highest[in_force], magnitude)
    return highest


def _columns(table: pd.DataFrame) -> tuple[Floats, ...]:
    others = (np.array(table[name], float) for name in ("magnitude_unrounded", "x", "y"))
    return decimal_years(table["time"]), *others


def remove_duplicates(found: pd.DataFrame, settings: PsiSettings) -> pd.DataFrame:
    """Of identifications that are alike, keep the clearest; then the smallest, and the earliest."""
    values = found.round(4)  # so that the order of a sum does not decide a tie

    def bins(column: str, width: float) -> pd.Series:
        return np.floor(values[column] / width + 0.5)

    keys = values[["mainshock", "rate_ratio", "A_P_km2"]].assign(
        start=bins("window_start", settings.duplicates["years"]),
        time=bins("T_P_years", settings.duplicates["years"]),
        size=bins("M_P", settings.duplicates["magnitude"]),
        ratio=bins("rate_ratio", settings.duplicates["rate_ratio"]),
    )
    keys = keys.sort_values(["rate_ratio", "A_P_km2"], ascending=[False, True], kind="stable")
    keys = keys.drop_duplicates(["mainshock", "start", "time", "size"])
    keys = keys.sort_values(["A_P_km2", "start"], kind="stable")
    keys = keys.drop_duplicates(["mainshock", "time", "ratio"])
    return found.loc[keys.index.sort_values()].reset_index(drop=True)
