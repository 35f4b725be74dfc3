"""Depths, event types and duplicates."""

import numpy as np
import pytest

from eepas_catalog.errors import InputError
from eepas_catalog.reader import read_catalog


def column(header, cells):
    rows = "".join(f"2010-01-{n + 1:02};8.5;46.5;2.5;{cell}\n" for n, cell in enumerate(cells))
    return f"time;lon;lat;mag;{header}\n{rows}"


@pytest.mark.parametrize(
    ("header", "cells", "unit", "expected"),
    [
        ("depth_m", [300, 700], None, [0.3, 0.7]),
        ("Depth (metres)", [300, 999], None, [0.3, 0.999]),
        ("depth", [3300, 12100, -400], None, [3.3, 12.1, -0.4]),
        ("depth", [300, 700], "m", [0.3, 0.7]),
        ("depth", [10, 700, -2], None, [10, 700, -2]),
        ("depth", ["12,500", "900"], "m", [12.5, 0.9]),
        ("depth", ["12,500", "9"], "km", [12.5, 9]),
        ("depth", [5, "", "NaN", "n/a", -999, 9999], None, [5] + 5 * [np.nan]),
        ("remark", ["felt"], None, [np.nan]),
    ],
)
def test_depths_come_out_in_km(read, header, cells, unit, expected):
    depths = read(column(header, cells), depth_unit=unit).events["depth"]
    np.testing.assert_array_equal(depths, expected)


@pytest.mark.parametrize("header", ["depth", "depth_m"])
def test_a_row_of_units_can_say_metres(read, header):
    text = column(header, [300, 700]).replace("\n", "\n;deg;deg;;m\n", 1)
    assert read(text).events["depth"].tolist() == [0.3, 0.7]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("depth", [200, 300, 500, 900, 1500]), ("depth", ["12,500"]), ("depth_km", [3300, 12100])],
)
def test_an_unclear_depth_unit_is_refused(read, header, cells):
    with pytest.raises(InputError, match=r"catalog\.depth_unit"):
        read(column(header, cells))


def test_only_what_is_known_to_be_no_earthquake_is_set_aside(read):
    kept = ["earthquake", "EQ", "", "induced or triggered event", "not reported", "swarm"]
    other = ["Quarry Blast", "quarry_blast", "qb", "x", "not existing", "ice quake", "explosion"]
    catalog = read(column("type", kept + other))
    assert catalog.events["time"].dt.day.tolist() == [1, 2, 3, 4, 5, 6]
    assert catalog.summary["set_aside"]["not_earthquakes"] == len(other)
    assert "kept as earthquakes: 'swarm'." in " ".join(catalog.summary["warnings"])


def test_longitude_180_is_minus_180(read):
    text = "time,lon,lat,mag\n2010-01-01,180,1,5\n2010-01-02,360,1,5\n2010-01-03,-181.1,1,5\n"
    assert read(text).events["longitude"].tolist() == [-180, 0, 178.9]


A = "2010-01-01T01:02:03.4,8.5,46.5,,2.5,"
WHOLE = "2010-01-01T00:00:00,8.5,46.5,5,2.5,"


@pytest.mark.parametrize(
    ("files", "duplicates", "warned"),
    [
        ([[A, A, A]], 2, False),
        ([[A, A.replace("2.5", "2.6")]], 0, False),
        ([[WHOLE, WHOLE]], 0, True),
        ([[WHOLE + "a", WHOLE + "b"]], 0, True),
        ([[WHOLE + "a", WHOLE + "a"]], 1, False),
        ([[WHOLE], [WHOLE]], 1, False),
        ([[A + "a"], [A.replace("03.4", "01.9") + "a"]], 1, False),
        ([[A + "1"], [A.replace("2010", "2011") + "1"]], 0, False),
        ([[A + "0", A.replace("03.4", "05") + "0"], [A.replace("03.4", "09") + "0"]], 0, False),
        ([[A], []], 0, False),
    ],
)
def test_duplicates(tmp_path, files, duplicates, warned):
    paths = [tmp_path / f"{number}.csv" for number in range(len(files))]
    for path, rows in zip(paths, files, strict=True):
        path.write_text("\n".join(["time,lon,lat,depth,mag,id", *rows]))
    catalog = read_catalog(paths)
    assert catalog.summary["set_aside"]["duplicates"] == duplicates
    assert len(catalog.events) == sum(map(len, files)) - duplicates
    assert bool(catalog.summary["warnings"]) == warned
    assert catalog.events["time"][0] == np.datetime64(files[0][0].split(",")[0])
