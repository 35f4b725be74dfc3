"""Files as agencies and tools write them, against a plain reading of their text."""

import csv
import gzip
import json
import math
from collections import Counter
from datetime import datetime, timedelta
from xml.dom import minidom

import pytest

from eepas_catalog.reader import read_catalog


def iso(text):
    return datetime.fromisoformat(text.removesuffix("Z"))


def from_parts(year, month, day, hour, minute, second=0):
    clock = timedelta(hours=float(hour), minutes=float(minute), seconds=float(second))
    return datetime(*(int(float(part)) for part in (year, month, day))) + clock


def table(*names, delimiter=",", kind=None, per_km=1):
    def events(text):
        for row in csv.DictReader(text.splitlines(), delimiter=delimiter):
            if kind is None or row[kind] == "earthquake":
                time, lon, lat, depth, magnitude = (row[name] for name in names)
                yield iso(time), lon, lat, float(depth) / per_km, magnitude

    return events


def zmap(text):
    for line in text.replace(",", " ").splitlines():
        lon, lat, year, month, day, magnitude, depth, *clock = line.split()
        yield from_parts(year, month, day, *clock), lon, lat, depth, magnitude


def horus(text):
    for cells in map(str.split, text.splitlines()[1:]):
        yield from_parts(*cells[:6]), cells[7], cells[6], cells[8], cells[9]


def ndk(text):
    lines = [line.split() for line in text.splitlines()]
    for first, tensor, last in zip(lines[::5], lines[3::5], lines[4::5], strict=True):
        newton_metres = float(last[10]) * 10.0 ** (int(tensor[0]) - 7)
        time = from_parts(*first[1].split("/"), *first[2].split(":"))
        yield time, first[4], first[3], first[5], round((math.log10(newton_metres) - 9.1) / 1.5, 2)


def pycsep_json(text):
    for _, epoch, lat, lon, depth, magnitude in json.loads(text)["catalog"]:
        yield datetime(1970, 1, 1) + timedelta(milliseconds=epoch), lon, lat, depth, magnitude


def quakeml(text):
    def children(node, tag):
        return [child for child in node.childNodes if child.nodeName == tag]

    def content(node, *tags):
        for tag in tags:
            node = children(node, tag)[0]
        return node.firstChild.data.strip()

    def preferred(event, tag):
        wanted = content(event, f"preferred{tag.title()}ID")
        return next(one for one in children(event, tag) if one.getAttribute("publicID") == wanted)

    for event in minidom.parseString(text).getElementsByTagName("event"):
        if content(event, "type") == "earthquake" and children(event, "magnitude"):
            time, lon, lat, depth = (
                content(preferred(event, "origin"), tag, "value")
                for tag in ("time", "longitude", "latitude", "depth")
            )
            magnitude = content(preferred(event, "magnitude"), "mag", "value")
            yield iso(time), lon, lat, float(depth) / 1000, magnitude


PLACE = ("longitude", "latitude", "depth")
COMCAT = table("time", *PLACE, "mag", kind="type")
FDSN = ("Time", "Longitude", "Latitude")
FILES = {
    "comcat_california.csv": ("csv", COMCAT),
    "comcat_global_bom.csv": ("csv", COMCAT),
    "fdsn_text_ingv.txt": ("fdsn", table(*FDSN, "Depth/Km", "Magnitude", delimiter="|")),
    "fdsn_text_sed.txt": ("fdsn", table(*FDSN, "Depth/km", "Magnitude", delimiter="|")),
    "gcmt.ndk": ("ndk", ndk),
    "geonet_quakesearch.csv": ("csv", table("origintime", *PLACE, "magnitude")),
    "horus_raw_13col.txt": ("horus", horus),
    "pycsep_catalog.json": ("json", pycsep_json),
    "pycsep_comcat.csv": ("csv", table("time_string", "lon", "lat", "depth", "M")),
    "pycsep_nz.csep": ("csv", table("time_string", "lon", "lat", "depth", "mag")),
    "quakeml_ingv.xml": ("quakeml", quakeml),
    "quakeml_sed.xml": ("quakeml", quakeml),
    "quakeml_usgs.xml": ("quakeml", quakeml),
    "seismostats_sed.csv": (
        "csv",
        table("time", *PLACE, "magnitude", kind="event_type", per_km=1e3),
    ),
    "zmap_10col_obspy.txt": ("zmap", zmap),
    "zmap_10col_swiss_comma.csv": ("zmap", zmap),
    "zmap_9col_swiss.dat": ("zmap", zmap),
}


def test_every_sample_is_checked(shared):
    assert {path.name for path in (shared / "data/formats").iterdir()} == set(FILES)


@pytest.mark.parametrize("name", FILES)
def test_values_match_the_text(shared, name):
    path = shared / "data/formats" / name
    format, plain_reader = FILES[name]
    expected = sorted(plain_reader(path.read_text("utf-8-sig")), key=lambda event: event[0])
    catalog = read_catalog(path)

    assert len(catalog.events) == len(expected)
    for event, (time, *numbers) in zip(catalog.events.itertuples(), expected, strict=True):
        longitude, latitude, depth, magnitude = map(float, numbers)
        assert (event.time, event.latitude, event.magnitude) == (time, latitude, magnitude)
        assert event.longitude == pytest.approx((longitude + 180) % 360 - 180, abs=1e-11)
        assert event.depth == pytest.approx(depth, abs=1e-11)
    summary = json.loads(json.dumps(catalog.summary))
    assert summary["files"][0]["format"] == format
    assert summary["rows_read"] == len(expected) + sum(summary["set_aside"].values())
    assert read_catalog(path, format=format).events.equals(catalog.events)


def gzipped_rows(path):
    with gzip.open(path, "rt") as file:
        return list(csv.reader(file))[1:]


def test_horus_keeps_every_row_that_the_italian_study_uses(shared):
    path = shared / "data/horus_1960_2019.csv.gz"
    rows = gzipped_rows(path)
    expected = Counter(
        (from_parts(*time[:10].split("-"), *time[11:].split(":")), *map(float, numbers))
        for time, *numbers in rows
        if float(numbers[-1]) >= 2.4
    )
    catalog = read_catalog(path)
    used = catalog.events[catalog.events["magnitude"] >= 2.4]
    assert Counter(used.itertuples(index=False, name=None)) == expected
    assert catalog.summary["rows_read"] == len(rows)
    assert catalog.summary["set_aside"]["unusable"] == 0


def test_southern_california_loses_only_its_blasts(shared):
    path = shared / "data/socal_1932_2018.csv.gz"
    types = Counter(row[6] for row in gzipped_rows(path))
    catalog = read_catalog(path)
    assert len(catalog.events) == types["eq"] + types[""]
    assert catalog.summary["set_aside"]["not_earthquakes"] == types["qb"] > 0
