"""Reports of one earthquake are merged by default, and distinct earthquakes are not."""

import numpy as np
import pandas as pd
import pytest
from simulated_catalogs import during, repeated, simulated

from eepas_catalog.duplicates import Limits, second_reports
from eepas_catalog.reader import read_catalog
from eepas_core.catalog.selection import select
from eepas_core.region.setup import build_regions
from eepas_core.study.catalog import Filters
from eepas_core.study.scope import RegionSettings

WHOLE = simulated(per_year=300)


def pair(seconds, km, magnitudes, time="2010-03-04 05:06:07"):
    return pd.DataFrame(
        {
            "time": pd.Timestamp(time) + pd.to_timedelta([0, seconds], unit="s"),
            "longitude": 13.0,
            "latitude": [42, 42 + km / 111.2],
            "depth": 10.0,
            "magnitude": magnitudes,
        }
    )


@pytest.mark.parametrize(
    ("seconds", "km", "magnitudes", "kept"),
    [
        (2, 4, [7.2, 7.2], [7.2]),
        (2, 4, [3.4, 3.6], [3.4]),
        (4, 25, [5.6, 5.1], [5.6]),
        (1, 2, [4.5, 5.08], [5.08]),
        (6, 35, [6.6, 7.3], [7.3]),
        (0.2, 1, [1.2, 1.1], [1.2]),
        (12, 35, [7.2, 7.2], [7.2, 7.2]),  # the doublet off Japan on 7 December 2012
        (5, 90, [7.0, 6.9], [7.0, 6.9]),
        (4, 5, [5.6, 6.9], [5.6, 6.9]),
        (2, 0.5, [1.3, 1.2], [1.3, 1.2]),
    ],
)
@pytest.mark.parametrize("time", ["2010-03-04 05:06:07", "2010-03-04"])
def test_which_of_a_pair_are_kept(seconds, km, magnitudes, kept, time):
    events = pair(seconds, km, magnitudes, time)
    assert events["magnitude"][~second_reports(events)].tolist() == kept


def test_three_reports_leave_the_largest():
    events = pd.concat([pair(1, 3, [6.8, 7.1]), pair(3, 9, [0, 7.0])[1:]], ignore_index=True)
    assert events["magnitude"][~second_reports(events)].tolist() == [7.1]


def test_fixed_limits_keep_the_first_and_do_not_chain():
    events = pd.DataFrame(
        {
            "time": pd.Timestamp("2000-01-01 12:00") + pd.to_timedelta([0, 4, 8, 9, 10], unit="s"),
            "longitude": [179.99, -179.99, 179.99, 179.99, 179.0],
            "latitude": 0.0,
            "magnitude": [6.0, 6.2, 6.1, 4.0, 6.1],
        }
    )
    is_merged = second_reports(events, Limits(seconds=5, km=30, magnitude=0.5))
    assert events["magnitude"][~is_merged].tolist() == [6.0, 6.1, 4.0, 6.1]
    assert not len(second_reports(events[:0]))


@pytest.mark.parametrize(("seconds", "km", "magnitude"), [(2, 4, 0.2), (12, 25, 0.3), (40, 5, 0.1)])
def test_the_limits_widen_where_two_agencies_are_joined(seconds, km, magnitude):
    doubled = during(WHOLE, "2005", "2010")
    damaged = repeated(WHOLE, doubled, seconds, km, magnitude)
    is_merged = second_reports(damaged)
    inside = during(damaged, "2005", "2010")
    assert is_merged[inside].sum() == pytest.approx(doubled.sum(), rel=0.05)
    assert is_merged[~inside].mean() < 0.005

    past = len(damaged[damaged["time"] < "2007"])
    assert np.array_equal(second_reports(damaged[:past]), is_merged[:past])


@pytest.mark.parametrize("unit", ["D", "h", "min"])
def test_coarse_times_are_no_duplicates(unit):
    assert not second_reports(WHOLE.assign(time=WHOLE["time"].dt.floor(unit))).any()


@pytest.mark.parametrize("name", ["horus_1960_2019", "socal_1932_2018", "san_jacinto", "la_palma"])
def test_dense_real_sequences_are_spared(shared, name):
    events = read_catalog(shared / f"data/{name}.csv.gz").events
    is_merged = second_reports(events)
    assert is_merged.mean() < 0.0015
    assert not is_merged[events["magnitude"] >= 5.2].any()


@pytest.mark.parametrize(
    ("setting", "copies"), [("auto", 1), (True, 1), ({"km": 1}, 2), (False, 2)]
)
def test_a_study_merges_a_doubled_mainshock_and_says_so(setting, copies):
    regions, _ = build_regions(RegionSettings(testing={"lon": [11, 15], "lat": [40, 44]}))
    events = pd.concat([WHOLE[::50], pair(2, 4, [8.6, 8.7])]).sort_values("time")
    filters = Filters(merge_duplicates=setting)
    precursors, _, _, record = select(events, regions, filters, "1900-01-01", 2.45, "file", 4.95)
    assert (precursors["magnitude"] > 8.5).sum() == copies
    assert any("2010-03-04 05:06" in text for text in record.warnings) == (copies == 1)
