"""Forecast and score windows of any length, with no files in between."""

from eepas_core.artefacts import Record
from eepas_core.evaluation.tally import Tally
from eepas_core.forecast.rates import Forecaster
from eepas_core.forecast.rolling import forecast_windows
from eepas_core.models.events import Learning
from eepas_core.periods import Window, add_months, windows
from eepas_core.region.grid import Grid

Fitted = tuple[Forecaster, Learning]


def _whole_windows(start: str, end: str, months: int) -> list[Window]:
    return [
        window for window in windows(start, end, months) if add_months(window[0], months) <= end
    ]


def score_horizons(
    fits: dict[str, Fitted], end: str, grid: Grid, horizons: list[int], seed: int
) -> list[Record]:
    """The gains of whole windows of each length, laid end to end up to `end`.

    `fits` is keyed by the date that each fit has seen up to. A window takes the newest fit that
    precedes it.
    """
    records = []
    for months in horizons:
        tally = tally_windows(fits, _whole_windows(min(fits), end, months), grid)
        gains = tally.information_gain(seed)
        records.append({"months": months, "windows": len(tally.windows), "information_gain": gains})
    return records


def tally_windows(fits: dict[str, Fitted], spans: list[Window], grid: Grid) -> Tally:
    tally = Tally(fits[min(fits)][0].data.catalog, grid, until="9999")
    for seen_until, (forecaster, learning) in sorted(fits.items()):
        own = [span for span in spans if max(day for day in fits if day <= span[0]) == seen_until]
        tally.add(forecast_windows(forecaster, grid, own, learning))
    return tally
