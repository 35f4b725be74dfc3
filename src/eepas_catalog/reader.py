"""Read one or more sources into one catalog, accounting for every row."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from eepas_catalog.duplicates import repeated_rows
from eepas_catalog.errors import InputError
from eepas_catalog.formats import sheets_of
from eepas_catalog.formats.frames import read_object
from eepas_catalog.parse.account import summarise
from eepas_catalog.parse.archives import read_bytes, unpack
from eepas_catalog.parse.events import VALUES, Catalog, Part, explain_unusable, interpret
from eepas_catalog.parse.inference.advice import OpenRolesError
from eepas_catalog.parse.names import TIME_UNCERTAINTY
from eepas_catalog.parse.options import Choice, Options, setting
from eepas_catalog.parse.table import NotACatalogError, Table, UnusableRowsError

_PARTS_OF_A_SHAPEFILE = (".dbf", ".shx", ".prj", ".cpg")


def read_catalog(
    source: Any,
    *,
    format: str | None = None,
    columns: Mapping[str, Choice] | None = None,
    depth_unit: str | None = None,
    date_order: str | None = None,
    time_zone: str | None = None,
    magnitude_scales: Sequence[str] | None = None,
) -> Catalog:
    """Read a path, a list of paths, a DataFrame, a SeismoStats catalog or a pyCSEP catalog.

    Each option is the study key `catalog.<option>`; what is None is detected. What cannot be
    read, or could be read in two ways, raises `InputError`.

    The events have times in UTC, places in degrees and depths in km, whatever the source has:

    >>> from pathlib import Path
    >>> text = "time,lat,lon,depth (m),mag\\n2016-08-24 03:36:32,42.7,13.2,8100,6.2"
    >>> _ = Path("events.csv").write_text(text)
    >>> (event,) = eepas.read_catalog("events.csv", time_zone="Europe/Rome").events.itertuples()
    >>> str(event.time), event.depth, event.magnitude
    ('2016-08-24 01:36:32', 8.1, 6.2)
    """
    options = Options(
        format=format,
        columns=columns or {},
        depth_unit=depth_unit,
        date_order=date_order,
        time_zone=time_zone,
        magnitude_scales=magnitude_scales or (),
    )
    sources = source if isinstance(source, list | tuple) else [source]
    warnings: list[str] = []
    parts = [part for one in sources for part in _read_parts(one, options, warnings)]
    if not any(len(part.table) for part in parts):
        names = ", ".join(part.name for part in parts) or "catalog.path"
        raise InputError(f"{names}: there are no events in it.")
    if all(part.events.empty for part in parts):
        for part in parts:
            if len(part.unusable) > len(part.not_earthquakes):
                raise InputError(f"{part.name}: {explain_unusable(part.table, part.unusable)}")

    rows = pd.concat(
        [part.events.assign(part=n, row=part.events.index) for n, part in enumerate(parts)]
    ).sort_values("time", kind="stable", ignore_index=True)
    duplicate, lookalike = repeated_rows(rows, parts, options.magnitude_scales)
    events = rows.loc[~duplicate, VALUES].reset_index(drop=True)
    if TIME_UNCERTAINTY in rows:
        events[TIME_UNCERTAINTY] = rows.loc[~duplicate, TIME_UNCERTAINTY].fillna(0).to_numpy()
    summary = summarise(parts, rows[duplicate], rows[lookalike], options.magnitude_scales)
    summary["warnings"] += warnings
    return Catalog(events, summary)


def _read_parts(source: Any, options: Options, warnings: list[str]) -> list[Part]:
    if not isinstance(source, str | os.PathLike):
        name = type(source).__name__
        with _blaming(name):
            return [_read_part(name, partial(read_object, source), options)]

    path = Path(source)
    parts: list[Part] = []
    skipped: dict[str, InputError] = {}
    member = None
    with _blaming(str(path)):
        for member, content in unpack(read_bytes(path)):
            if member and Path(member).suffix.lower() in _PARTS_OF_A_SHAPEFILE:
                continue
            location = f"/vsizip/{{{path.resolve()}}}/{member}" if member else str(path.resolve())
            with _blaming(member, skipped):
                for sheet in sheets_of(content, location, options):
                    name = "/".join(filter(None, [path.name, member, sheet.name]))
                    with _blaming(sheet.name, skipped, is_spare=sheet.is_copy):
                        parts.append(_read_part(name, sheet.read, options))
        if not parts:
            if member is None:
                raise next(iter(skipped.values()))
            raise InputError("no file in the archive is a catalog. Unzip it and name the file.")
    if skipped:
        warnings.append(f"{path.name}: Skipped, as not catalogs: {', '.join(skipped)}.")
    if member is None and len(parts) > 1:
        warnings.append(f"{path.name}: Its {len(parts)} tables of events are read as one catalog.")
    return parts


def _read_part(name: str, read: Callable[[Options], Table], options: Options) -> Part:
    try:
        return interpret(name, read(options), options)
    except OpenRolesError as doubt:
        guessed = replace(options, columns={**doubt.guess, **options.columns})
        if not doubt.unfilled and _gives_events(read, guessed):
            raise doubt.advising_guess(options.columns) from None
        raise doubt.advising_csv() from None
    except InputError as error:
        if options.format:
            error.args = (f"{error} If it is not {options.format}, leave out {setting('format')}.",)
        raise


def _gives_events(read: Callable[[Options], Table], options: Options) -> bool:
    try:
        return not interpret("", read(options), options).events.empty
    except (OpenRolesError, UnusableRowsError):
        return False
    except InputError:  # another setting is needed too, and its own message will name it
        return True


@contextmanager
def _blaming(
    name: str | None, skipped: dict[str, InputError] | None = None, is_spare: bool = False
) -> Iterator[None]:
    """Put the name of a file, or of a part of one, before the message of any `InputError`.

    A part that is no catalog at all, or `is_spare`, is added to `skipped` instead.
    """
    try:
        yield
    except InputError as error:
        if not name:
            raise
        error.args = (f"{name}: {error}",)
        if skipped is None or not (is_spare or isinstance(error, NotACatalogError)):
            raise
        skipped[name] = error
