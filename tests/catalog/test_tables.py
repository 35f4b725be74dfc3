"""Delimited tables as people save them."""

import random
from datetime import datetime, timedelta

import pandas as pd
import pytest

from eepas_catalog.errors import InputError

HEADER = "time,lon,lat,depth,mag,place\n"
ROWS = [
    "2001-02-03T04:05:06.5,-71.25,-33.5,12.5,4.95,Valparaíso\n",
    "2002-03-14T15:16:17,-70.5,-32.125,-0.5,3.1,Illapel\n",
    "2003-04-25T23:59:00,-72.1,-35.7,30.0,5.0,Maule\n",
]
CLEAN = HEADER + "".join(ROWS)
EVENTS = [
    (datetime(2001, 2, 3, 4, 5, 6, 500000), -71.25, -33.5, 12.5, 4.95),
    (datetime(2002, 3, 14, 15, 16, 17), -70.5, -32.125, -0.5, 3.1),
    (datetime(2003, 4, 25, 23, 59), -72.1, -35.7, 30.0, 5.0),
]
ZMAP = """\
-71.25 -33.5 2001 2 3 4.95 12.5 4 5 6.5
-70.5 -32.125 2002 3 14 3.1 -0.5 15 16 17
-72.1 -35.7 2003 4 25 5.0 30.0 23 59 0
"""
SAME_EVENTS = {
    "clean": CLEAN,
    **{
        encoding: ("\ufeff" + CLEAN).encode(encoding)
        for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
    },
    "code page": CLEAN.encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "upper case": CLEAN.upper(),
    "newest first": HEADER + "".join(reversed(ROWS)),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces, also before the clock": CLEAN.replace(",", " ").replace("T", " "),
    "padded cells": CLEAN.replace(",", " , "),
    "all quoted": '"' + CLEAN.replace(",", '", "').replace("\n", '"\n"')[:-1],
    "titles": "sep=,\nChile, 2001, 2003, 2.5\nSource: time, lat and lon by hand\n\n" + CLEAN,
    "header in a comment": "# Chile\n# " + CLEAN,
    "event in a comment": CLEAN + "#" + ROWS[0].replace("2001", "2005"),
    "comment that names columns": CLEAN + "# time, lon, lat, depth, mag\n",
    "blank rows": CLEAN.replace("\n", "\n\n  \n,,,,,\n"),
    "joined files": HEADER + ROWS[0] + "\ufeff" + HEADER + ROWS[1] + ROWS[2],
    "units row": HEADER + "UTC,deg,deg,km,,\n" + "".join(ROWS),
    "units in headers": "Origin Time (UTC),Lon [°E],Lat (deg),Depth (km),Mag (Mw),x\n"
    + "".join(ROWS),
    "separator ends each row": HEADER + "".join(ROWS).replace("\n", ",\n"),
    "line break in a cell": CLEAN.replace("Illapel", '"Illa,\npel"'),
    "stray quote": CLEAN.replace("Valp", '"Valp'),
    "two stray quotes": CLEAN.replace("Valp", '"Valp').replace("Maule", 'Maule"'),
    "typographic minus": CLEAN.replace(",-", ",−"),
    "hemispheres": CLEAN.replace("-71.25,-33.5", "71.25°W,33.5 S"),
    "longitudes to 360": CLEAN.replace("-71.25", "288.75").replace("-72.1", "287.9"),
    "zmap": ZMAP,
    "zmap with commas": ZMAP.replace(" ", ","),
    "zmap with decimal commas": ZMAP.replace(".", ","),
    "zmap with tabs and spaces": ZMAP.replace(" 2", "\t2"),
    "zmap with errors": ZMAP.replace("\n", " 1.0 NaN 0.1\n"),
    "zmap with decimal years": ZMAP.replace("2001", "2001.0909").replace("2002", "2002.199"),
    "zmap with grouped years": ZMAP.replace(" 200", " 2,00").replace(" ", ";"),
    "zmap with a title": "% Chile\nMy catalog\n" + ZMAP,
    "zmap with a header": "lon lat yyyy mm dd mag depth hh mm ss\n" + ZMAP,
}


def tuples(catalog):
    return list(catalog.events.itertuples(index=False, name=None))


@pytest.mark.parametrize("form", SAME_EVENTS)
def test_every_form_gives_the_same_events(read, form):
    catalog = read(SAME_EVENTS[form])
    assert tuples(catalog) == EVENTS
    assert catalog.summary["rows_read"] == 3
    assert catalog.summary["warnings"] == []


def test_the_shape_of_the_events(read):
    events = read(CLEAN).events
    assert list(events) == ["time", "longitude", "latitude", "depth", "magnitude"]
    assert list(map(str, events.dtypes)) == ["datetime64[us]"] + 4 * ["float64"]
    assert isinstance(events.index, pd.RangeIndex)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2004-02-30T00:00:00,1,2,3,4,x", "time '2004-02-30T00:00:00'"),
        ("2004-02-03T00:00:00,1,,3,4,x", "no latitude"),
        ("9999-12-31T23:59:59,1,2,3,4,x", "the date or the time of day is missing"),
        ("#N/A,1,2,3,4,x", "time '#N/A'"),
        ("2004-02-03T00:00:00,-999,2,3,4,x", "longitude '-999'"),
        ("2004-02-03T00:00:00,1,2,3,-9.9,x", "magnitude '-9.9'"),
        ("2004-02-03T00:00:00,1,2,3,inf,x", "magnitude 'inf'"),
        ("2004-02-03T00:00:00,1,2,deep,4,x", "depth 'deep'"),
        ("2004-02-03T00:00:00,1,5,2,3,4,x", "more than the 6 cells"),
        ("2004-02-03T00:00:00,1,2,3,4", "fewer than the 6 cells"),
    ],
)
def test_an_unusable_row_is_counted_and_located(read, row, reason):
    catalog = read(f"Title\n{HEADER}{ROWS[0]}\n{row}\n{ROWS[1]}{ROWS[2]}")
    assert tuples(catalog) == EVENTS
    assert catalog.summary["set_aside"]["unusable"] == 1
    assert catalog.summary["set_aside_examples"][0].startswith(f"events.txt, line 5: {reason}")


def test_a_missing_cell_between_spaces_does_not_shift_the_others(read):
    text = CLEAN.replace("place", "rms gap").replace(",", " ").replace("\n2", " 9\n2")
    text = text.replace("gap 9", "gap").replace("Maule", "0.2 9").replace(" 30.0", "")
    assert tuples(read(text)) == EVENTS[:2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no events"),
        ("Dear colleague,\nhere is the catalog.\n", "no table of events"),
        ("<!DOCTYPE html><html>Not found</html>", "web page"),
        (bytes(range(256)) * 9, "not text"),
        ("".join(ROWS), "no header.*catalog.columns"),
        (
            CLEAN.replace("depth,mag", "h,size").replace("lon,lat", "u,v"),
            "no column for longitude, latitude.*'size'.*--columns longitude=2,latitude=3",
        ),
        (CLEAN.replace("mag,place", "ML,Mw"), "'ML', 'Mw' could each be the magnitude"),
        ("lon,lat,depth,mag\n-71.25,-33.5,12.5,4.95\n", "no column for time"),
        ("a,b,c,d," + CLEAN, "fewer than the 10 cells"),
        (CLEAN.replace(".", ","), "rows cannot be used.*more than the 6 cells"),
        (CLEAN + CLEAN.replace("lon,lat", "lat,lon"), "line 5 is a header that differs"),
        (CLEAN.replace(",-3", ",13"), "line 2: .* look swapped.*catalog.columns"),
        ("2001 2 3 4 5 6 -33.5 -71.2 12 4.9\n", "not ZMAP"),
    ],
)
def test_what_cannot_be_read_is_explained(read, content, message):
    with pytest.raises(InputError, match=f"events.txt: .*{message}"):
        read(content)


def test_columns_are_chosen_by_name_or_number(read):
    italian = "Tempo,Est,Nord,Profondità,Grandezza,Luogo\n" + "".join(ROWS)
    fields = ["time", "longitude", "latitude", "depth", "magnitude"]
    names = dict(zip(fields, ["tempo", "Est", "Nord", "Profondità", "Grandezza"], strict=True))
    numbers = {field: number for number, field in enumerate(fields, start=1)}
    assert tuples(read(italian, columns=names)) == EVENTS
    assert tuples(read(italian, columns=numbers)) == EVENTS
    assert tuples(read("".join(ROWS), columns=numbers)) == EVENTS
    swapped = read(ZMAP, columns={"latitude": 1, "longitude": 2})
    assert swapped.events["latitude"].tolist() == [-71.25, -70.5, -72.1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "zmapp"}, "catalog.format.*Did you mean zmap"),
        ({"format": "zmap"}, "ZMAP has 9 columns"),
        ({"format": "quakeml"}, "not QuakeML"),
        ({"format": "parquet"}, "not Parquet"),
        ({"columns": {"mag": "M"}}, "Did you mean magnitude"),
        ({"columns": {"depth": 0}}, "catalog.columns.depth"),
        ({"columns": {"depth": 9}}, "no column 9"),
        ({"columns": {"latitude": "lon", "longitude": 2}}, "same column for two fields"),
        ({"depth_unit": "ft"}, "catalog.depth_unit"),
        ({"time_zone": "Mars/Olympus"}, "catalog.time_zone"),
        ({"time_zone": 60}, "catalog.time_zone.*quotes"),
    ],
)
def test_bad_settings_are_named(read, options, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN, **options)


@pytest.mark.parametrize("seed", range(30))
def test_random_catalogs_survive_random_dialects(read, seed):
    rng = random.Random(seed)
    events = sorted(
        (
            datetime(1000, 1, 1) + timedelta(microseconds=rng.randrange(32 * 10**15)),
            round(rng.uniform(-180, 179), 4),
            rng.uniform(-90, 90),
            round(rng.uniform(0, 60), 1),
            round(rng.uniform(-1, 9), 2),
        )
        for _ in range(rng.randint(1, 40))
    )
    separator = rng.choice(",;\t| ")
    mark = "." if separator == "," else rng.choice(".,")
    order = rng.sample(range(5), 5)
    rows = [["time", "lon", "lat", "depth", "mag"]]
    for time, lon, *rest in rng.sample(events, len(events)):
        cells = [time.isoformat(), f"{lon % 360 if seed % 2 else lon:.4f}", *map(repr, rest)]
        rows.append([cell.replace(".", mark) for cell in cells])
    text = rng.choice(["\n", "\r\n"]).join(separator.join(row[i] for i in order) for row in rows)
    assert tuples(read(text.encode(rng.choice(["utf-8-sig", "utf-16", "ascii"])))) == events


@pytest.mark.parametrize("seed", range(5))
def test_damaged_text_is_refused_or_accounted_for(read, seed):
    rng = random.Random(seed)
    for _ in range(30):
        text = list(rng.choice([CLEAN, ZMAP]))
        for _ in range(rng.randint(1, 6)):
            text[rng.randrange(len(text))] = rng.choice(["", "9999", *'",;\t \n#-.e:\0é'])
        try:
            catalog = read("".join(text))
        except InputError as error:
            assert "events.txt" in str(error)
        else:
            set_aside = sum(catalog.summary["set_aside"].values())
            assert catalog.summary["rows_read"] == len(catalog.events) + set_aside
            assert catalog.events.drop(columns="depth").notna().all(axis=None)
