"""Files that could pass for sound ones while they give a false event or a wrong value."""

import json
from datetime import datetime, timedelta

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from catalog_layouts import EIGHT, listing

from eepas_catalog import clock
from eepas_catalog.errors import InputError
from eepas_catalog.reader import read_catalog

PLAIN = "time,lon,lat,depth,mag", "{t},{x},{y},{z},{m}"


def tuples(catalog):
    return list(catalog.events.itertuples(index=False, name=None))


def warnings(catalog):
    return " ".join(catalog.summary["warnings"])


@pytest.mark.parametrize(
    ("header", "usual", "odd", "is_kept"),
    [
        ("type,status", "earthquake,reviewed", "earthquake,deleted", False),
        ("evaluationstatus", "", "Rejected", False),
        ("quality", "best", "deleted", False),
        ("is_deleted", "0", "1", False),
        ("class", "earthquake", "collapse", False),
        ("clase", "sismo", "voladura", False),
        ("kind", "le", "qb", False),
        ("remark", "felt", "Probable quarry blast", False),
        ("place", "Norcia", "Blast Creek", True),
        ("place", "Norcia", "Quarry", True),
        ("name", "Kobe earthquake", "Snowdon earthquake", True),
        ("effects", "", "landslide", True),
        ("depth_status", "", "rejected", True),
        ("country", "GR", "RS", True),
    ],
)
def test_a_column_of_types_or_states_is_known_by_its_values(read, header, usual, odd, is_kept):
    times = [datetime(2010, 1, 1) + timedelta(hours=n) for n in range(300)]
    rows = [f"{time},13.5,42.5,8.5,3.1,{usual}\n" for time in times]
    text = f"time,lon,lat,depth,mag,{header}\n{''.join(rows)}2011-01-01,13.5,42.5,8.5,7.0,{odd}\n"
    catalog = read(text)
    assert len(catalog.events) == 300 + is_kept
    assert catalog.summary["set_aside"]["not_earthquakes"] == (not is_kept)


def test_a_rejected_origin_in_quakeml_is_no_event(read):
    def origin(day, status):
        values = {"time": f"2016-08-{day}T01:00:00Z", "longitude": 13, "latitude": 42, "depth": 0}
        tags = "".join(f"<{name}><value>{value}</value></{name}>" for name, value in values.items())
        return f"<origin>{tags}<evaluationStatus>{status}</evaluationStatus></origin>"

    magnitude = "<magnitude><mag><value>5</value></mag></magnitude>"
    events = [origin(11, "rejected"), origin(12, "rejected") + origin(13, "final")]
    text = "".join(f"<event>{origins}{magnitude}</event>" for origins in events)
    catalog = read(f"<quakeml><eventParameters>{text}</eventParameters></quakeml>")
    assert catalog.events["time"].dt.day.tolist() == [13]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("date,time,half", "{t:%Y-%m-%d,%I:%M:%S,%p}"),
        ("time,", "{t:%Y-%m-%d %I:%M:%S,%p}"),
        ("year,month,day,hour,minute,second,ampm", "{t:%Y,%m,%d,%I,%M,%S,%p}"),
        ("time,shift", "{t},PM"),  # the hours run to 23 already
    ],
)
@pytest.mark.parametrize("separator", ",;")
def test_am_and_pm_in_a_column_of_their_own(read, header, cells, separator):
    text = listing(f"{header},lon,lat,depth,mag", cells + ",{x},{y},{z},{m}")
    assert tuples(read(text.replace(",", separator))) == EIGHT


def test_a_row_with_neither_am_nor_pm_is_set_aside(read):
    text = listing("time,half,lon,lat,depth,mag", "{t:%Y-%m-%d %I:%M:%S,%p},{x},{y},{z},{m}")
    assert tuples(read(text.replace("PM", "?", 1))) == EIGHT[1:]


def test_am_and_pm_between_spaces(read):
    text = listing("date time lon lat depth mag", "{t:%Y-%m-%d %I:%M:%S %p} {x} {y} {z} {m}")
    assert tuples(read(text)) == EIGHT


def twice(header, form, hours):
    """The events with the parts of their times, and with those times again so many hours later."""
    return listing(
        f"{header},year,month,day,hour,minute,second,lon,lat,depth,mag",
        "{later:" + form + "},{t:%Y,%m,%d,%H,%M,%S},{x},{y},{z},{m}",
        later=timedelta(hours=hours),
    )


@pytest.mark.parametrize("header", ["date", "datetime"])
def test_the_parts_of_a_time_win_over_a_date_that_was_rounded(read, header):
    catalog = read(twice(header, "%m/%d/%Y", hours=12))
    assert tuples(catalog) == EIGHT and "Rows that disagree: 4" in warnings(catalog)
    assert not warnings(read(twice(header, "%m/%d/%Y", hours=0)))


def test_two_times_in_different_zones_need_a_choice_unless_one_is_utc(read):
    text = twice("time", "%Y-%m-%d %H:%M:%S", hours=-3)
    with pytest.raises(InputError, match=r"by year=2,month=3,.*second=7, and .* by time=1"):
        read(text)
    parts = dict(
        zip(["year", "month", "day", "hour", "minute", "second"], range(2, 8), strict=True)
    )
    assert tuples(read(text, columns=parts)) == EIGHT
    earlier = [event[0] - timedelta(hours=3) for event in EIGHT]
    assert read(text, columns={"time": 1}).events["time"].tolist() == earlier
    assert read(twice("time", "%Y-%m-%dT%H:%M:%SZ", hours=-3)).events["time"].tolist() == earlier


@pytest.mark.parametrize("years", [543, 57, -621, -1911], ids=["Thai", "Nepal", "Iran", "Taiwan"])
def test_years_of_another_calendar_are_refused(read, years):
    row = f"{2012 + years},{{t:%m,%d,%H,%M,%S}},{{x}},{{y}},{{z}},{{m}}"
    with pytest.raises(InputError, match="another calendar"):
        read(listing("year,month,day,hour,minute,second,lon,lat,depth,mag", row))


def test_only_simulations_and_local_times_may_lie_in_the_future(read, tmp_path, monkeypatch):
    text = listing(*PLAIN)
    monkeypatch.setattr(clock, "now", lambda: EIGHT[-1][0] - timedelta(hours=13))
    assert tuples(read(text)) == EIGHT
    monkeypatch.setattr(clock, "now", lambda: EIGHT[-2][0])
    assert tuples(read(text)) == EIGHT[:-1]
    monkeypatch.setattr(clock, "now", lambda: datetime(2012, 1, 1))
    assert tuples(read(text)) == EIGHT and "simulation" in warnings(read(text))
    monkeypatch.setattr(clock, "now", lambda: datetime(1990, 1, 1))
    (tmp_path / "simulated.csv").write_text(text)
    assert tuples(read_catalog(tmp_path / "simulated.csv")) == EIGHT
    frame = pd.read_csv(tmp_path / "simulated.csv")
    with pytest.raises(InputError, match="in the future"):
        read_catalog(frame)
    frame.attrs["simulated"] = True
    assert tuples(read_catalog(frame)) == EIGHT
    pq.write_table(pa.table(frame).replace_schema_metadata({"simulated": "true"}), tmp_path / "a")
    assert tuples(read_catalog(tmp_path / "a")) == EIGHT


@pytest.mark.parametrize("name", ["deep", "v1"])
@pytest.mark.parametrize("height", [[], [0]])
def test_a_depth_under_an_unknown_name_is_read(read, name, height):
    features = [
        {
            "type": "Feature",
            "properties": {"date": str(t), "mag": m, name: z, "district": "North"},
            "geometry": {"type": "Point", "coordinates": [x, y, *height]},
        }
        for t, x, y, z, m in EIGHT
    ]
    assert tuples(read(json.dumps({"features": features}))) == EIGHT


def test_an_id_that_is_the_minute_joins_only_rows_of_the_same_second(read):
    rows = [(36, "Mw", 3.2), (36, "ML", 3.0), (58, "ML", 3.6)]
    text = "time,lon,lat,id,magType,mag\n" + "".join(
        f"2012-01-17 14:21:{second},23.5,38.3,201201171421,{scale},{size}\n"
        for second, scale, size in rows
    )
    assert read(text).events["magnitude"].tolist() == [3.2, 3.6]


def test_x_and_y_may_be_km(read):
    assert "may be km" in warnings(read(listing("time,x,y,z,mag", PLAIN[1])))
    around_zero = "time,x,y,z,mag\n2012-01-17,6.1,-17.7,9,3.2\n2012-01-18,-33.1,12.2,9,3.2\n"
    with pytest.raises(InputError, match=r"may be km.*longitude=2,latitude=3"):
        read(around_zero)
    assert len(read(around_zero, columns={"longitude": 2, "latitude": 3}).events) == 2


def test_broadband_body_waves_are_a_scale_of_their_own(read):
    catalog = read("time,lon,lat,depth,magType,mag\n2004-12-26,95.9,3.4,26,mB,6.2\n")
    assert catalog.summary["files"][0]["scales"] == {"mB": 1} and not warnings(catalog)
    both = "time,lon,lat,depth,mb,mB\n2004-12-26,95.9,3.4,26,5.8,6.2\n"
    for scale, magnitude in (("mb", 5.8), ("mB", 6.2)):
        assert read(both, magnitude_scales=[scale]).events["magnitude"].tolist() == [magnitude]
