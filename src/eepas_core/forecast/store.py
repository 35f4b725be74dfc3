"""A study's forecasts on disk: `forecasts/<model>/<start date>.parquet`."""

import shutil
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import groupby
from pathlib import Path

from eepas_core.forecast.gridded import Forecast, read_forecast, write_forecast
from eepas_core.kernels.threads import thread_count
from eepas_core.periods import Window


def write_windows(folder: Path, windows: Iterable[dict[str, Forecast]]) -> None:
    with ThreadPoolExecutor(thread_count()) as pool:
        pending: deque[Future[None]] = deque()
        for forecasts in windows:
            for model, forecast in forecasts.items():
                path = folder / "forecasts" / model / f"{forecast.start}.parquet"
                pending.append(pool.submit(write_forecast, forecast, path))
            while len(pending) > 2 * thread_count():  # keeps finished batches out of memory
                pending.popleft().result()
        for writing in pending:
            writing.result()


def read_windows(paths: Iterable[str | Path]) -> Iterator[dict[str, Forecast]]:
    """One window at a time, in order, by model."""
    in_order = sorted(map(Path, paths), key=lambda path: path.stem)
    for _, files in groupby(in_order, key=lambda path: path.stem):
        yield {forecast.model: forecast for forecast in map(read_forecast, files)}


def remove_stale(folder: Path, windows: list[Window]) -> None:
    """Remove windows that the study no longer has, and exports of the forecasts being replaced."""
    starts = {start for start, _ in windows}
    for path in list(folder.glob("forecasts/*/????-??-??.parquet")):
        if path.stem not in starts:
            path.unlink(missing_ok=True)
    shutil.rmtree(folder / "exports", ignore_errors=True)
