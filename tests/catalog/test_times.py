from datetime import datetime

import pytest

from eepas_catalog.errors import InputError


@pytest.fixture
def times(read):
    def read_times(*cells, header="time", **options):
        rows = "".join(f"{cell};13.{n};42.7;8;6\n" for n, cell in enumerate(cells))
        catalog = read(f"{header};lon;lat;depth;mag\n{rows}", **options)
        return [time.isoformat() for time in catalog.events["time"].dt.to_pydatetime()]

    return read_times


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("time", "2016-08-24T13:36:32Z"),
        ("time", "2016-08-24 13:36:32.000000000 UTC"),
        ("time", "2016-08-24T19:06:32+05:30"),
        ("time", "2016-08-24 09:36:32 -0400"),
        ("time", "2016/8/24 1:36:32 PM"),
        ("time", "24.08.2016 13:36:32,0"),
        ("time", "8/24/2016 13:36:32"),
        ("time", "24-Aug-2016 13:36:32"),
        ("time", "August 24, 2016, 13:36:32"),
        ("time", "20160824133632"),
        ("time", "20160824T133632Z"),
        ("time", "2016-08-24T13:35:92"),
        ("time", "2016-08-24T12:96:32"),
        ("time", "1472045792"),
        ("time", "1472045792000"),
        ("date", "2016-08-24 13:36:32"),
        ("date;time", "24/08/2016;13:36:32"),
        ("date;time", "20160824;133632.0"),
        ("date;time", "2016-08-24 00:00:00;15:36:32+02:00"),
        ("date;time", "2016-08-24;2016-08-24T13:36:32"),
        ("date;hour;min;sec", "2016-08-24;13;36;32"),
        ("year;month;day;time", "2016;8;24;13:36:32"),
        ("year;month;day;date", "2016;8;24;2016-08-24 13:36:32"),
        ("year;m;d;h;m;s", "2016;8;24;13;36;32"),
        ("Year;Mo;Da;Ho;Mi;Se", "2016.0;8.0;24.0;13.0;35.0;92.0"),
    ],
)
def test_ways_to_write_one_instant(times, header, cell):
    assert times(cell, header=header) == ["2016-08-24T13:36:32"]


def test_midnight_carries_into_the_next_year(times):
    assert times("1959-12-31T24:00:00", "1959-12-31T23:59:60") == 2 * ["1960-01-01T00:00:00"]


def test_historical_dates(times):
    assert times("1456-12-05T03:00:00", "0062-02-05") == [
        "0062-02-05T00:00:00",
        "1456-12-05T03:00:00",
    ]
    assert times("1456-12-05 03:00", time_zone="+01:00") == ["1456-12-05T02:00:00"]
    assert times("1456-12-05 03:00", time_zone="Europe/Rome") == ["1456-12-05T02:10:04"]


def test_a_missing_hour_is_midnight_with_a_warning(read):
    catalog = read("year,month,day,hour,minute,lon,lat,depth,mag\n1456,12,5,,,14.7,41.3,,7.2\n")
    assert catalog.events["time"].tolist() == [datetime(1456, 12, 5)]
    assert "no hour" in catalog.summary["warnings"][0]


def test_decimal_years_alone(times):
    assert times("2015.5", header="decimal year") == ["2015-07-02T12:00:00"]


def test_a_decimal_year_that_was_rounded_up(times):
    found = times(
        "2011.50;7;2", "2012.00;12;31", "2012.00;1;1", "2012.25;4;1", header="year;mo;day"
    )
    assert [time[:10] for time in found] == ["2011-07-02", "2011-12-31", "2012-01-01", "2012-04-01"]


def test_day_or_month_first_is_never_guessed(times):
    with pytest.raises(InputError, match=r"03/04/2016.*catalog.date_order \(--date-order\)"):
        times("03/04/2016 01:00")
    assert times("03/04/2016", date_order="day_first") == ["2016-04-03T00:00:00"]
    assert times("03/04/2016", date_order="month_first") == ["2016-03-04T00:00:00"]
    assert times("03/04/2016", "13/04/2016")[0] == "2016-04-03T00:00:00"
    with pytest.raises(InputError, match="has the day first, but"):
        times("13/04/2016", "04/13/2016")


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("time", "24/08/16 01:36", "day or the year first"),
        ("time", "42606.567", "number with no known origin"),
        ("time", "36:32.5", "not a time"),
        ("time", "2016-08-24 01:36 CST", "not a time"),
        ("year", "2016", "month and day"),
        ("date;time", "2016-08-24;25:00", "not a time of day"),
    ],
)
def test_unclear_times_are_refused(times, header, cell, message):
    with pytest.raises(InputError, match=message):
        times(cell, header=header)


def test_the_zone_applies_only_to_times_that_name_none(times):
    found = times(
        "2016-01-01 12:00", "2016-07-01 12:00", "2016-08-01T12:00:00Z", time_zone="Europe/Rome"
    )
    assert found == ["2016-01-01T11:00:00", "2016-07-01T10:00:00", "2016-08-01T12:00:00"]


def test_clock_changes_are_reported(read):
    rows = "2016-10-30 02:30,13,42,8,3\n2016-03-27 02:30,13,42,8,3\n"
    catalog = read("time,lon,lat,depth,mag\n" + rows, time_zone="Europe/Rome")
    assert catalog.events["time"].tolist() == [datetime(2016, 10, 30, 0, 30)]
    assert "repeated" in catalog.summary["warnings"][0]
    assert "skipped this time" in catalog.summary["set_aside_examples"][0]
