"""Show what is understood of a catalog, or print its events as CSV."""

import argparse
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from eepas_app.commands import reader_flags
from eepas_core.catalog.simulated_label import is_labelled_simulated

if TYPE_CHECKING:
    import pandas as pd

_ROWS_PER_WRITE = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="several files are read as one catalog")
    add("--csv", action="store_true", help="print the events, in UTC and km")
    reader_flags.add_arguments(add)


def run(arguments: argparse.Namespace) -> int:
    from eepas_catalog.reader import read_catalog  # here, so that `eepas --help` is instant

    catalog = read_catalog(arguments.files, **reader_flags.given(arguments))
    events, summary = catalog.events, catalog.summary
    if arguments.csv:
        _print_csv(events)
        lines, stream = [*_notes(summary)], sys.stderr
    else:
        lines = [*_files(summary), *_extent(events), *_statistics(events), *_notes(summary)]
        stream = sys.stdout
    if is_labelled_simulated(arguments.files):
        lines.insert(0, ("SIMULATED", "These are not real earthquakes."))
    for label, text in lines:
        print(f"{label:<11}{text}", file=stream)
    return 0


def _print_csv(events: "pd.DataFrame") -> None:
    print(",".join(events.columns))
    for start in range(0, len(events), _ROWS_PER_WRITE):
        block = events[start : start + _ROWS_PER_WRITE]
        block = block.assign(time=block["time"].to_numpy().astype(str))
        sys.stdout.write(block.to_csv(header=False, index=False, lineterminator="\n"))


def _files(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    columns = None
    for file in summary["files"]:
        unit = f", depths in {file['depth_unit']}" if file["depth_unit"] else ""
        zone = f", times in {file['time_zone']}" if file["time_zone"] != "UTC" else ""
        yield "File", f"{file['name']}: {file['format']}, {file['rows']:,} rows{unit}{zone}"
        if file["columns"] != columns:
            columns = file["columns"]
            yield "Columns", ", ".join(f"{field}={name}" for field, name in columns.items())
        if len(file["magnitudes"]) > 1:
            counts = (f"{name} in {count:,} rows" for name, count in file["magnitudes"].items())
            yield "Magnitudes", ", ".join(counts)
        if file["scales"]:
            yield "Scales", ", ".join(f"{name} {n:,}" for name, n in file["scales"].items())


def _extent(events: "pd.DataFrame") -> Iterator[tuple[str, str]]:
    yield "Events", f"{len(events):,}"
    if events.empty:
        return
    first, last = events["time"].to_numpy()[[0, -1]].astype("datetime64[s]")
    yield "Period", f"{first} to {last} UTC"
    longitudes = events["longitude"]
    west, east = longitudes.min(), longitudes.max()
    turned = longitudes % 360
    if east - west > 180 > turned.max() - turned.min():
        west, east = longitudes[turned.idxmin()], longitudes[turned.idxmax()]
    yield "Longitude", f"{west:g} to {east:g}" + (", across 180" if west > east else "")
    yield "Latitude", _span(events["latitude"])
    depths = events["depth"].dropna()
    missing = f", {len(events) - len(depths):,} missing" if len(depths) < len(events) else ""
    yield "Depth", f"{_span(depths)} km{missing}" if len(depths) else "missing"
    yield "Magnitude", _span(events["magnitude"])


def _span(values: "pd.Series") -> str:
    return f"{values.min():g} to {values.max():g}"


def _statistics(events: "pd.DataFrame") -> Iterator[tuple[str, str]]:
    from eepas_core.catalog.statistics.overview import eras, yearly_counts

    if events.empty:
        return
    for number, era in enumerate(found := eras(events)):
        b = f"b {era.b_value:.2f} ± {era.b_error:.1g}" if era.b_value else "too few for b"
        years = f"{era.first_year}-{era.last_year}  Mc {era.mc:.1f}"
        yield (
            "" if number else "Mc and b",
            f"{years}  {b}  ({era.events:,} events)",
        )
    if not found:
        yield "Mc and b", "too few events to tell"
    decades = yearly_counts(events)
    width = max(len(str(count)) for counts in decades.values() for count in counts if count)
    for number, (decade, counts) in enumerate(decades.items()):
        cells = " ".join(f"{'.' if count is None else count:>{width}}" for count in counts)
        yield "" if number else "Per year", f"{decade}s: {cells}"
    if earlier := (events["time"].dt.year < min(decades)).sum():
        yield "", f"and {earlier:,} before {min(decades)}"


def _notes(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    counts = summary["set_aside"]
    if any(counts.values()):
        yield "Set aside", ", ".join(f"{k.replace('_', ' ')}: {n:,}" for k, n in counts.items())
    yield from (("", example) for example in summary["set_aside_examples"])
    yield from (("Warning", warning) for warning in summary["warnings"])
