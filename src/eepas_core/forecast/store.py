"""A study's forecasts on disk: `forecasts/<model>/<start date>.parquet`."""

import shutil
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import islice, product
from pathlib import Path

import numpy as np
import pyarrow as pa

from eepas_core.artefacts import read_table, write_table
from eepas_core.forecast.compact import joined
from eepas_core.forecast.forecasters import Fits, Forecasters, split_by_fit
from eepas_core.forecast.gridded import Forecast, read_as_stored, read_on_grid, write_forecast
from eepas_core.kernels.threads import thread_count
from eepas_core.models.base.interface import WITHOUT, forecast_path
from eepas_core.periods import Window
from eepas_core.progress import tracked
from eepas_core.region.grid import Grid

_COMPONENTS = "next/by_component.parquet"
_STARTS = ("????-??-??", "????-??-??T????", "????-??-??T??????")


def write_windows(
    fits: Fits,
    windows: list[Window],
    starts: list[str] | None,
    ahead: Window | None,
    folder: Path,
    say: Callable[[str], None],
) -> None:
    """Write those windows, and in `next/` the window `ahead`, which follows the catalog.

    `starts` are those of all the study's stored windows, of which this job may write only some.
    It is None if the study has no testing period.
    """
    own_fit = fits[min(fits)]
    pixels, bins = own_fit.pixels.shape
    count = len(windows) + bool(ahead)
    say(f"{count:,} windows on {pixels:,} pixels × {bins} bins")
    if starts is not None:
        _remove_stale(folder, own_fit.scored, starts)
    with ThreadPoolExecutor(thread_count()) as pool:
        pending: deque[Future[None]] = deque()
        for writers in tracked(_writers(fits, windows, ahead), "windows", count):
            pending += [pool.submit(write, folder / path) for path, write in writers.items()]
            while len(pending) > 2 * thread_count():  # keeps finished batches out of memory
                pending.popleft().result()
        for writing in pending:
            writing.result()


def _writers(
    fits: Fits, windows: list[Window], ahead: Window | None
) -> Iterator[dict[str, Callable[[Path], None]]]:
    """For each window, a function that writes each of its files, by path.

    Like an issued forecast, the window `ahead` is made by the study's own fit. In one batch with
    that fit's other windows, it costs little.
    """
    own_fit, windows_of = fits[min(fits)], dict(split_by_fit(fits, windows))
    for forecasters in fits.values():
        tested = windows_of.get(forecasters, [])
        own_ahead = ahead if forecasters is own_fit else None
        if not (wanted := [*tested, own_ahead] if own_ahead else tested):
            continue
        made = forecasters.forecasts(
            wanted, forecasters.scored, with_counts=True, components_of=own_ahead
        )
        for forecasts in islice(made, len(tested)):
            yield {forecast_path(name, f.start): _writer(f) for name, f in forecasts.items()}
        for forecasts in made:
            of_models = [forecasts[name] for name in forecasters.by_name]
            writers = {f"next/{each.model}.parquet": _writer(each) for each in of_models}
            yield writers | {_COMPONENTS: partial(_write_components, forecasters, of_models)}


def _writer(forecast: Forecast) -> Callable[[Path], None]:
    return partial(write_forecast, forecast, rounded=True)


def _write_components(forecasters: Forecasters, forecasts: list[Forecast], path: Path) -> None:
    """A column `<model>.<component>` for the models that have several, and a row for each pixel.

    For a large grid, those are the pixels of its overview.
    """
    grid = forecasts[0].grid
    columns = {
        f"{forecast.model}.{name}": rates
        for forecast in forecasts
        for name, rates in forecast.components.items()
        if len(forecast.components) > 1
    }
    if forecasters.is_large:
        centres, grid = grid.centres, forecasters.grid.overview[0]
        merged_into, size = grid.pixel_of(*centres), grid.shape[0]
        columns = {
            name: np.bincount(merged_into, rates, size).astype(float)
            for name, rates in columns.items()
        }
    table = pa.table({"lon_min": grid.lon_min, "lat_min": grid.lat_min} | columns)
    write_table(path, table, {"simulated": forecasts[0].simulated})


def join_parts(folder: Path, count: int, files: list[str], grid: Grid) -> None:
    """Each of `parts/1/`, `parts/2/` and so on has those files, for some of the grid's pixels."""
    parts = [folder / "parts" / str(number + 1) for number in range(count)]
    for stale in set(folder.glob("parts/*")) - set(parts):
        shutil.rmtree(stale)
    paths = list(map(Path, files))
    _remove_stale(folder, [path.parent.name for path in paths], [path.stem for path in paths])
    for file in tracked(files, "files"):
        if file == _COMPONENTS:
            (table, metadata), *others = (read_table(part / file) for part in parts)
            rates = table.columns[2:]
            table[rates] += sum(other[rates] for other, _ in others)
            write_table(folder / file, table, metadata)
        else:
            whole = joined([read_as_stored(part / file) for part in parts], grid)
            write_forecast(whole, folder / file)


def read_windows(paths: list[dict[str, str]]) -> Iterator[dict[str, Forecast]]:
    """One window at a time, by model. Compact forecasts stay so."""
    first = {model: read_as_stored(path) for model, path in paths[0].items()}
    yield first
    for window in tracked(paths[1:], "windows"):
        yield {model: read_on_grid(path, first[model].grid) for model, path in window.items()}


def _remove_stale(folder: Path, models: list[str], starts: list[str]) -> None:
    """Remove what the study no longer has, and exports of the forecasts being replaced."""
    wanted = {folder / forecast_path(name, start) for name in models for start in starts}
    for name, start in product(("*", f"*{WITHOUT}*"), _STARTS):
        for path in set(folder.glob(forecast_path(name, start))) - wanted:
            path.unlink(missing_ok=True)
    for path in folder.glob("forecasts/*/"):
        if path.name not in models:
            with suppress(OSError):
                path.rmdir()
    shutil.rmtree(folder / "exports", ignore_errors=True)
