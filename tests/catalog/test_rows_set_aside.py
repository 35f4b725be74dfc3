"""Rows that are no observed earthquakes, and rows that are kept though they are imperfect."""

from datetime import datetime

import pytest

from eepas_catalog.errors import InputError


def warnings(catalog):
    return " ".join(catalog.summary["warnings"])


@pytest.mark.parametrize(
    ("label", "is_earthquake"),
    [
        ("calving", False),
        ("lahar", False),
        ("outside of network interest", False),
        ("not locatable", False),
        ("volcanic long-period", False),
        ("pyroclastic flow", False),
        ("volcano-tectonic", True),
        ("induced earthquake", True),
    ],
)
def test_the_types_of_geonet_and_seiscomp(read, label, is_earthquake):
    rows = [f"2016-08-2{n},175,-41,5,3.1,{kind}\n" for n, kind in enumerate(["earthquake", label])]
    catalog = read("time,lon,lat,depth,mag,eventtype\n" + "".join(rows))
    assert len(catalog.events) == 1 + is_earthquake
    assert "unknown type" not in warnings(catalog)


def with_catalog_ids(ids, days, header="lon,lat,mag,time_string,depth,catalog_id,event_id\n"):
    rows = zip(ids, days, strict=True)
    return header + "".join(f"13.{d},42.5,4.1,2020-03-{d}T01:02:03,8,{id},\n" for id, d in rows)


def test_simulated_catalogs_are_not_pooled(read):
    for header in ({}, {"header": ""}):
        with pytest.raises(InputError, match="holds 3 catalogs, not one"):
            read(with_catalog_ids([0, 0, 1, 1, 2], [11, 25, 13, 19, 12], **header))


@pytest.mark.parametrize("ids", [[-1] * 4, [7] * 4, [1, 2, 3, 4]])
def test_a_catalog_id_may_name_one_catalog_or_number_its_events(read, ids):
    catalog = read(with_catalog_ids(ids, [11, 12, 13, 14]))
    assert len(catalog.events) == 4 and not warnings(catalog)


@pytest.mark.parametrize(
    ("header", "dates"),
    [
        ("year,month,day", ["1412,,", "1416,2,", "1417,3,4"]),
        ("year,month,day", ["1412,0,0", "1416,2,0", "1417,3,4"]),
        ("date", ["1412", "1416-02", "1417-03-04"]),
        ("date", ["1412-00-00", "1416-02-00", "1417-03-04"]),
    ],
)
def test_rows_with_no_month_or_day_are_kept_and_marked(read, header, dates):
    catalog = read(f"{header},lon,lat,mag\n" + "".join(f"{d},13.5,42.5,6.1\n" for d in dates))
    starts = [datetime(1412, 1, 1), datetime(1416, 2, 1), datetime(1417, 3, 4)]
    assert catalog.events["time"].tolist() == starts
    assert catalog.events["time_uncertainty_days"].tolist() == [366, 29, 0]
    assert "marked as imprecise: 2." in warnings(catalog)
    assert read(catalog.events.to_csv(index=False)).events.equals(catalog.events)


def test_a_day_that_does_not_exist_is_not_imprecise(read):
    catalog = read("year,month,day,lon,lat,mag\n1412,2,31,13.5,42.5,6\n1413,2,3,13.5,42.5,6\n")
    assert len(catalog.events) == 1 and "time_uncertainty_days" not in catalog.events


@pytest.mark.parametrize(
    ("header", "early", "late"),
    [("year,month,day", "-0120,4,22", "1412,2,17"), ("date", "-350-01-13", "1412-02-17")],
)
def test_years_before_1_ad_are_called_that(read, header, early, late):
    catalog = read(f"{header},lon,lat,mag\n{early},13.5,42.5,6.5\n{late},13.5,42.5,6.1\n")
    assert "is before 1 AD" in catalog.summary["set_aside_examples"][0]


def test_a_longer_tail_of_ids_loses_no_event(read):
    text = (
        "net code time mag lat lon depth n ids place\n"
        "xx a1 2016-11-11T01:02:03 3.1 -42.5 173.5 8.0 1 xxa1 Kaikoura\n"
        "xx a2 2016-11-12T01:02:03 3.2 -42.5 173.5 8.0 1 xxa2 Kaikoura\n"
        "xx 1000778 2016-11-13T11:02:56 7.8 -42.7 173.1 15.1 3 xx1000778 yy7 zz8 Kaikoura\n"
    )
    assert read(text).events["magnitude"].tolist() == [3.1, 3.2, 7.8]
