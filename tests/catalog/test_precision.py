"""Coarse epicentres, times and magnitudes: how they are found, and how they are spread."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from simulated_catalogs import all_coarse, copied, dates_only, during, in_steps, on_grid, simulated

from eepas_catalog.parse.names import TIME_UNCERTAINTY
from eepas_core.catalog.precision.magnitudes import magnitude_steps
from eepas_core.catalog.precision.places import place_precision
from eepas_core.catalog.precision.spreading import Placed, Spreading
from eepas_core.catalog.precision.times import time_precision
from eepas_core.catalog.rounding import round_half_up
from eepas_core.catalog.selection import complete_until, select
from eepas_core.catalog.statistics.b_value import estimate_b
from eepas_core.region.setup import build_regions
from eepas_core.study.catalog import Filters
from eepas_core.study.scope import RegionSettings

EXACT = simulated(per_year=150, years=30)
START, M0, M_TARGET = "1980-01-01", 2.95, 4.45
REGIONS, _ = build_regions(RegionSettings(testing={"lon": [9, 17], "lat": [38, 46]}))


def precursors_of(catalog, **filters):
    return select(catalog, REGIONS, Filters(**filters), START, M0, "simulated", M_TARGET)[0]


def as_modelled(catalog, since=START):
    """The precursors as reported, with the models' own `t`, `x_km` and `y_km`."""
    spreading = Spreading(since, M0, M_TARGET)
    reported, t, x, y = spreading.apply(precursors_of(catalog), START, REGIONS.projection)
    reported_t = Placed.as_reported(reported, START).t
    moved_km = np.hypot(x - reported["x"], y - reported["y"])
    return reported.assign(t=t, x_km=x, y_km=y, later_days=t - reported_t, moved_km=moved_km)


def test_an_exact_catalog_is_left_as_it_is():
    for catalog in (EXACT, EXACT.round({"longitude": 2, "latitude": 2, "magnitude": 1})):
        seen = as_modelled(catalog)
        assert not seen["later_days"].any() and not seen["moved_km"].any()
        assert np.abs(seen["magnitude"] - seen["magnitude_unrounded"]).max() < 0.051


@pytest.mark.parametrize("degrees", [1 / 60, 0.05, 0.1, 0.25, 0.5])
def test_the_grid_of_the_epicentres_is_found(degrees):
    found = place_precision(on_grid(EXACT, degrees)).grid_degrees
    assert np.mean(found == degrees) > 0.97


@pytest.mark.parametrize("step", [0.2, 0.25, 0.5])
def test_the_step_of_the_magnitudes_is_found(step):
    found = magnitude_steps(in_steps(EXACT, step)["magnitude"].to_numpy(), 2.45, 0.1)
    assert np.mean(found == step) > 0.97


def test_quarters_are_found_though_printed_as_tenths():
    printed = round_half_up(in_steps(EXACT)["magnitude"].to_numpy(), 0.1)
    assert np.mean(magnitude_steps(printed, 2.45, 0.1) == 0.25) > 0.97


@pytest.mark.parametrize(
    ("unit", "placeholder", "days", "shift"),
    [("h", "0h", 1 / 24, 0), ("D", "0h", 1, 0), ("D", "12h", 1, -0.5), ("D", "14.5h", 1, 0)],
)
def test_hours_and_dates_are_found_whatever_stands_for_the_time(unit, placeholder, days, shift):
    times = EXACT["time"].dt.floor(unit) + pd.Timedelta(placeholder)
    found = time_precision(EXACT.assign(time=times))
    assert np.mean((found.length_days == days) & (found.shift_days == shift)) > 0.97


def test_precision_may_change_through_the_years():
    is_coarse = during(EXACT, "1990", "2000").to_numpy()
    mixed = EXACT.where(~np.c_[is_coarse].repeat(5, axis=1), all_coarse(EXACT))
    for found in (
        place_precision(mixed).grid_degrees,
        time_precision(mixed).length_days,
        magnitude_steps(mixed["magnitude"].to_numpy(), 2.45, 0.1),
    ):
        assert np.mean(found[is_coarse] > 0) > 0.95 and np.mean(found[~is_coarse] > 0) < 0.005


def test_a_rounded_epicentre_is_uniform_in_its_cell():
    seen = as_modelled(on_grid(EXACT), since="1982-01-01").query("moved_km > 0")
    assert seen["time"].min().year == 1982 and seen["magnitude"].max() < M_TARGET + 1
    drawn = REGIONS.projection.to_degrees(seen["x_km"].to_numpy(), seen["y_km"].to_numpy())
    offsets = np.array(drawn) - seen[["longitude", "latitude"]].to_numpy().T
    assert np.abs(offsets).max() <= 0.05 and abs(np.corrcoef(offsets)[0, 1]) < 0.07
    assert stats.kstest(offsets.ravel(), stats.uniform(-0.05, 0.1).cdf).pvalue > 0.01


def test_copies_are_spread_about_as_widely_as_they_were():
    seen = as_modelled(copied(EXACT))
    is_copy = seen.duplicated(["longitude", "latitude"])
    assert (seen["moved_km"][is_copy] > 0).mean() > 0.9
    assert not seen["moved_km"][~is_copy].any()
    exact = as_modelled(EXACT)
    true_km = np.hypot(exact["x"] - seen["x"], exact["y"] - seen["y"])[is_copy]
    assert 0.5 < seen["moved_km"][is_copy].median() / true_km.median() < 2


def test_dates_are_spread_within_their_day_and_stay_clustered():
    seen, exact = as_modelled(dates_only(EXACT)), as_modelled(EXACT)
    assert seen["later_days"].between(0, 1, inclusive="left").all()
    within_15_minutes = [np.mean(np.diff(events["t"]) < 0.01) for events in (seen, exact)]
    assert within_15_minutes[0] == pytest.approx(within_15_minutes[1], rel=0.3)


def test_a_mainshock_stays_as_reported_and_leads_its_day():
    seen = as_modelled(all_coarse(EXACT))
    same_day = seen[seen["time"] == seen["time"].mode()[0]]
    mainshock = same_day.loc[same_day["magnitude"].idxmax()]
    assert mainshock["later_days"] == mainshock["moved_km"] == 0
    assert mainshock["magnitude"] == pytest.approx(mainshock["magnitude_unrounded"], abs=0.051)
    assert len(same_day) > 10 and same_day.index[0] == mainshock.name


def test_aftershocks_with_only_a_date_follow_a_mainshock_whose_time_is_known():
    catalog = dates_only(EXACT)
    day = precursors_of(catalog)["time"].mode()[0]
    mainshock = catalog["magnitude"][catalog["time"] == day].idxmax()
    catalog.loc[mainshock, "time"] += pd.Timedelta("22:40:42")
    same_day = as_modelled(catalog).set_index("time").sort_index().loc[str(day.date())]
    known = same_day.loc[same_day["magnitude"].idxmax()]
    assert known["later_days"] == 0 and (same_day["t"] >= known["t"]).mean() > 0.9


def test_a_catalog_of_dates_covers_the_whole_of_its_last_day():
    times = pd.Series(pd.to_datetime(["2020-01-01"] * 100 + ["2020-01-02"] * 100))
    assert str(complete_until(times)) == "2020-01-03"


def test_an_event_with_only_a_year_is_spread_over_it_even_in_the_warm_up():
    is_vague = during(EXACT, "1981", "1982")
    catalog = EXACT.assign(time=EXACT["time"].mask(is_vague, pd.Timestamp("1981")))
    catalog[TIME_UNCERTAINTY] = 365.0 * is_vague
    assert TIME_UNCERTAINTY in precursors_of(catalog, merge_duplicates=True)
    later = as_modelled(catalog, since="1990-01-01").set_index("time")["later_days"]["1981"]
    assert stats.kstest(later, stats.uniform(0, 365).cdf).pvalue > 0.01


@pytest.mark.parametrize("step", [0.2, 0.25, 0.5])
def test_coarse_magnitudes_keep_the_b_value_and_the_counts(step):
    exact, coarse = (precursors_of(each)["magnitude"] for each in (EXACT, in_steps(EXACT, step)))
    b_values = [estimate_b(m.to_numpy(), M0, 0.1, "more_positive").b_value for m in (exact, coarse)]
    assert b_values[1] == pytest.approx(b_values[0], abs=0.06)
    for lowest in (M0, 3.35):
        assert (coarse >= lowest).sum() == pytest.approx((exact >= lowest).sum(), rel=0.06)


def test_spreading_can_be_turned_off():
    """Fits stored by earlier releases rest on this, and on the order of the rows."""
    catalog = all_coarse(EXACT).query("magnitude >= 3")
    precursors = precursors_of(catalog, spread_coarse_values=False)
    reported = catalog["magnitude"].to_numpy()
    assert np.array_equal(precursors["magnitude"], round_half_up(reported, 0.1))


@pytest.mark.parametrize("coarsen", [all_coarse, lambda events: dates_only(copied(events))])
def test_neither_the_order_of_rows_nor_later_events_change_anything(coarsen):
    catalog = coarsen(EXACT)
    seen = as_modelled(catalog)
    by_size = catalog.sort_values("magnitude")
    for reordered in (catalog[::-1], by_size, catalog.sample(frac=1, random_state=0)):
        pd.testing.assert_frame_equal(as_modelled(reordered), seen, check_exact=True)
    earlier = as_modelled(catalog[catalog["time"] < "1997"])
    pd.testing.assert_frame_equal(earlier, seen[: len(earlier)], check_exact=True)


def test_dates_sorted_by_size_do_not_bias_b():
    def b_value(catalog):
        magnitudes = precursors_of(catalog)["magnitude"].to_numpy()
        return estimate_b(magnitudes, M0, 0.1, "positive").b_value

    by_size = dates_only(EXACT).sort_values(["time", "magnitude"])
    assert b_value(by_size) == pytest.approx(b_value(EXACT), abs=0.06)
