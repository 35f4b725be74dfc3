import numpy as np
import pandas as pd
import pytest

from eepas_catalog.errors import InputError
from eepas_core.catalog.rounding import round_half_up
from eepas_core.catalog.selection import select
from eepas_core.region.setup import build_regions
from eepas_core.study.catalog import CatalogSettings, Filters
from eepas_core.study.mistakes import conform
from eepas_core.study.scope import Magnitudes, Periods, RegionSettings, check_completeness

BOX = {"lon": [10, 12], "lat": [42, 44]}
PERIODS = {"start": 1960, "learning_start": 1980, "learning_end": 2000}


def table(rows):
    columns = ["time", "longitude", "latitude", "depth", "magnitude"]
    types = {"time": "M8[us]"} | dict.fromkeys(columns[1:], float)
    return pd.DataFrame(rows, columns=columns).astype(types)


def magnitudes(completeness, m0=2.45):
    return conform(Magnitudes, {"m0": m0, "m_target": 4.95, "completeness": completeness})


@pytest.fixture(scope="module")
def regions():
    return build_regions(RegionSettings(testing=BOX, margin_km=50))[0]


def test_magnitudes_round_half_up_despite_floating_point():
    hundredths = np.arange(-100, 1000)
    assert np.array_equal(round_half_up(hundredths / 100, 0.1), (hundredths + 5) // 10 / 10)


def test_every_event_is_kept_or_counted(regions):
    rows = [
        ("1969-12-31", 11, 43, 5, 3),
        ("1970-01-01", 11, 43, 40, 2.45),
        ("1971-01-01", 11, 43, 40.1, 3),
        ("1972-01-01", 11, 43, np.nan, 3),
        ("1973-01-01", 11, 43, 5, 2.44),
        ("1974-01-01", 30, 43, 5, 3),
    ]
    events = table(rows)
    precursors, _, _, record = select(events, regions, Filters(), "1970-01-01", 2.45, "file")
    assert list(precursors["magnitude"]) == [2.5, 3.0]
    assert record.removed.pop("merged_duplicates") == 0
    assert set(record.removed.values()) == {1} and record.without_depth == 1
    swapped = events.rename(columns={"longitude": "latitude", "latitude": "longitude"})
    with pytest.raises(InputError, match=r"look swapped.*catalog\.columns"):
        select(swapped, regions, Filters(), "1970-01-01", 2.45, "file")


def test_events_under_the_step_in_force_are_left_out_and_counted(regions):
    rows = [
        ("1965-01-01", 11, 43, 5, 5.4),
        ("1966-01-01", 11, 43, 5, 5.45),
        ("1969-12-31T23:59", 11, 43, 5, 4.0),
        ("1970-01-01", 11, 43, 5, 4.0),
        ("1971-01-01", 11, 43, 5, 3.9),
        ("1991-01-01", 11, 43, 5, 2.5),
        ("1992-01-01", 11, 43, 5, 2.4),
    ]
    steps = magnitudes([[1960, 5.45], [1970, 3.95], [1990, 2.0]]).steps(0.1)
    precursors, everything, _, record = select(
        table(rows), regions, Filters(), "1960-01-01", 2.45, "file", 4.95, steps
    )
    assert list(precursors["magnitude"]) == [5.5, 4.0, 2.5] and len(everything) == 7
    assert (record.removed["below_completeness"], record.removed["below_m0"]) == (3, 1)
    assert (record.target_size_removed["below_completeness"], record.target_size_kept) == (1, 1)


def test_a_step_lies_a_whole_number_of_bins_above_m0():
    assert magnitudes([[1960, 4.0], [1970, 2.0]]).steps(0.1) == [
        ("1960-01-01", 3.95),
        ("1970-01-01", 2.45),
    ]
    assert magnitudes([[1960, 3.95]], m0=2.5).steps(0.1) == [("1960-01-01", 4.0)]
    assert magnitudes([[1960, 3.97]]).steps(0) == [("1960-01-01", 3.97)]
    assert magnitudes([[1960, 2.45]]).steps(0.1) == magnitudes([[1960, 2.5]]).steps(0.1) == []


@pytest.mark.parametrize(
    ("completeness", "message"),
    [
        ([1960, 4], r"must be a pair \[first day, magnitude\]"),
        ([[4.5, 1960]], "must be a date"),
        ([[1960, 45]], "at most 9.5"),
        ([[1970, 3], [1960, 4]], "earliest first"),
        ([[1965, 4]], r"says nothing of the time from `periods.start`"),
        ([[1960, 5.45], [1985, 3]], r"set `periods.learning_start` to 1985-01-01"),
        ([[1960, 3], [1990, 5.45], [1992, 3]], r"add \[1990-01-01, 1992-01-01\]"),
        ([[1960, 3], [2005, 5.45]], r"Raise `magnitudes.m_target` to 5.45\.$"),
    ],
)
def test_steps_that_cannot_be_used_are_refused(completeness, message):
    with pytest.raises(InputError, match=message):
        check_completeness(magnitudes(completeness), conform(Periods, PERIODS), 0.1)


def test_targets_may_be_missing_in_the_warm_up_and_where_there_is_no_data():
    steps = magnitudes([[1960, 5.95], [1980, 5.0], [1990, 5.45], [1992, 3]])
    with pytest.raises(InputError, match="from 1991-01-01 on"):
        check_completeness(steps, conform(Periods, PERIODS | {"no_data": [[1990, 1991]]}), 0.1)
    check_completeness(steps, conform(Periods, PERIODS | {"no_data": [[1990, 1992]]}), 0.1)


def test_a_slab_is_selected_by_its_two_depths(regions):
    events = table([("1971-01-01", 11, 43, depth, 3) for depth in (69.9, 70, 300, 301, np.nan)])
    slab = Filters(min_depth_km=70, max_depth_km=300)
    precursors, _, _, record = select(events, regions, slab, "1971-01-01", 2.45, "file")
    assert list(precursors["depth"].dropna()) == [70, 300]
    assert record.removed["too_shallow"] == record.removed["too_deep"] == 1
    assert "as if within the depth limits" in record.warnings[0]
    with pytest.raises(InputError, match=r"min_depth_km` \(70\) must be less .* \(40\)"):
        conform(CatalogSettings, {"min_depth_km": 70})
