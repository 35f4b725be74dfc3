import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from eepas_core import Forecast, InputError, write_dat
from eepas_core.evaluation.rivals.files import SHIPPED, read_rival, rival_path
from eepas_core.evaluation.rivals.records import RivalScore
from eepas_core.evaluation.rivals.scoring import score_rival
from eepas_core.periods import days_between, windows
from eepas_core.region.grid import Grid

PERIOD = "2006-01-01", "2011-01-01"
DAYS = 1826
EDGES = (5.0, 5.5, 6.0, 6.5)
OPEN_ENDED = (*EDGES, 10)
EVENTS = [  # time, degrees east of the region's edge, latitude, magnitude
    ("2006-01-01", 0.0, 40.0, 5.0),
    ("2007-06-01", 0.25, 40.15, 5.5),
    ("2010-12-31", 0.35, 40.35, 6.4),
    ("2011-01-01", 0.1, 40.1, 5.2),  # too late
    ("2008-01-01", 0.4, 40.1, 5.2),  # outside R
    ("2008-01-01", 0.1, 40.1, 6.5),  # too large
]


def corners(west, south, step, count):
    column, row = np.mgrid[:count, :count].reshape(2, -1)
    return (west + step * column).round(9), (south + step * row).round(9)


def rows(west=10.0, south=40.0, step=0.1, count=4, edges=OPEN_ENDED, depths=(0, 40)):
    """A rival that expects, in each layer, 10 per square degree and unit of magnitude."""
    return np.array(
        [
            [lon, lon + step, lat, lat + step, *layer, low, high, 10 * step**2 * (high - low), 1]
            for lon, lat in np.column_stack(corners(west, south, step, count))
            for layer in np.column_stack([depths[:-1], depths[1:]])
            for low, high in np.column_stack([edges[:-1], edges[1:]])
        ]
    )


def ours(west=10.0, months=12):
    """`same` is the rival of `rows`; `steep` doubles it in the lowest bin."""
    lon, lat = corners(west, 40, 0.1, 4)
    grid = Grid(0.1, ((lon + 180) % 360 - 180).round(9), lat, np.array(EDGES))
    for start, end in windows("2005-01-01", "2013-01-01", months):
        rates = np.full(grid.shape, 0.05 * days_between(start, end) / DAYS)
        yield {
            "same": Forecast("same", start, end, grid, rates),
            "steep": Forecast("steep", start, end, grid, rates * [2, 1, 1]),
        }


@pytest.fixture
def score(tmp_path):
    def scored(table, west=10.0, months=12, events=EVENTS, **changes):
        np.savetxt(tmp_path / "rival.dat", table, fmt="%.10g")
        catalog = pd.DataFrame(events, columns=["time", "longitude", "latitude", "magnitude"])
        catalog["time"] = pd.to_datetime(catalog["time"])
        catalog["longitude"] = (catalog["longitude"] + west + 180) % 360 - 180
        settings = {"period": PERIOD, "complete_until": "2020-01-01", "max_depth_km": 40} | changes
        rival = read_rival(tmp_path / "rival.dat")
        return score_rival(rival, ours(west, months), catalog, name="Theirs", seed=1, **settings)

    return scored


def test_the_gain_is_the_difference_of_log_likelihoods_per_target(score):
    result = score(rows())

    assert (result.pixels, result.targets, result.windows, result.period) == (16, 3, 5, PERIOD)
    assert result.magnitude_edges == EDGES
    assert result.rival_expected == pytest.approx(2.4)
    assert result.expected == pytest.approx({"same": 2.4, "steep": 3.2})
    gain = result.information_gain["steep"]
    assert gain.value == pytest.approx((np.log(2) - 0.8) / 3)
    half_width = 4.302653 * np.log(2) / 3  # Student's t for 2 degrees of freedom
    assert (gain.low, gain.high) == pytest.approx(
        (gain.value - half_width, gain.value + half_width)
    )
    assert gain.bootstrap.low < gain.value < gain.bootstrap.high
    assert "updated for each of 5 windows" in result.updating
    assert (result.notes, result.simulated) == ((), False)
    assert RivalScore.model_validate_json(result.model_dump_json()) == result


@pytest.mark.parametrize(
    ("table", "west", "pixels", "cells", "edges", "targets"),
    [
        (rows(step=0.05, count=8), 10, 16, 16, EDGES, 3),
        (rows(step=0.05, count=7), 10, 9, 9, EDGES, 2),
        (rows(step=0.2, count=3), 10, 16, 4, EDGES, 3),
        (rows(west=9.9, south=39.9, step=0.2, count=3), 10, 4, 1, EDGES, 1),
        (rows(west=10.2), 10, 8, 8, EDGES, 2),
        (rows(west=179.8), 179.8, 16, 16, EDGES, 3),
        (rows(west=179.8, step=0.4, count=1), 179.8, 16, 1, EDGES, 3),
        (rows(west=241.0), -119, 16, 16, EDGES, 3),
        (rows(west=-125.4).astype(np.float32), -125.4, 16, 16, EDGES, 3),
        (rows(edges=np.arange(4, 8, 0.25)), 10, 16, 16, EDGES, 3),
        (rows(edges=np.arange(4.8, 8, 0.2)), 10, 16, 16, (5, 6), 2),
        (rows(edges=(5.5, 6, 6.5)), 10, 16, 16, (5.5, 6), 1),  # from 6 it is open
    ],
)
def test_one_forecast_on_two_grids_gains_nothing(score, table, west, pixels, cells, edges, targets):
    result = score(table, west)

    assert (result.pixels, result.cells, result.targets) == (pixels, cells, targets)
    assert result.magnitude_edges == edges
    expected = 0.1 * pixels * (edges[-1] - edges[0])
    assert [result.rival_expected, result.expected["same"]] == pytest.approx([expected] * 2)
    assert result.information_gain["same"].value == pytest.approx(0, abs=1e-6)
    assert bool(result.notes) == ((cells, edges) != (16, EDGES))


@pytest.mark.parametrize(("step", "count"), [(0.05, 8), (0.1, 4), (0.2, 2)])
def test_each_target_meets_the_rate_of_its_own_cell_in_any_row_order(score, step, count):
    table = rows(step=step, count=count)
    south_east = (table[:, 0] > 10.199) & (table[:, 2] < 40.199) & (table[:, 6] == 5.5)
    table[south_east, 8] *= 3
    result = score(np.random.default_rng(0).permutation(table))
    assert result.information_gain["same"].value == pytest.approx((0.4 - np.log(3)) / 3)


def test_a_cell_with_flag_0_is_left_out_with_its_target(score):
    table = rows()
    table[:4, 8:] = -1, 0
    result = score(table)
    assert (result.pixels, result.targets) == (15, 2)
    assert result.rival_expected == pytest.approx(2.25)
    (note,) = result.notes
    assert re.search(r"\b1\D+16 pixels", note)


@pytest.mark.parametrize(("row", "targets"), [(0, 2), (1, 3)])
def test_a_masked_bin_is_left_out_of_every_forecast_and_its_cell_is_kept(score, row, targets):
    table = rows()
    table[row, 8:] = -1, 0
    result = score(table)
    assert (result.pixels, result.targets) == (16, targets)
    assert [result.rival_expected, result.expected["same"]] == pytest.approx([2.35, 2.35])
    assert result.information_gain["same"].value == pytest.approx(0, abs=1e-9)
    assert "masks 1 of the 48 shared bins" in result.notes[0]


def test_layers_above_our_shallowest_depth_are_left_out(score):
    result = score(rows(depths=(0, 20, 40, 100)), min_depth_km=20, max_depth_km=100)
    assert result.rival_expected == pytest.approx(2.4 * 2)
    (note,) = result.notes
    assert "above 20 km" in note
    with pytest.raises(InputError, match="ends at a depth of 40 km"):
        score(rows(), min_depth_km=70, max_depth_km=None)


def test_a_window_with_no_data_is_not_scored(score):
    result = score(rows(), no_data=[["2007-03-01", "2007-04-01"]])
    assert (result.windows, result.targets) == (4, 2)


@pytest.mark.parametrize(
    ("depth", "layers", "words"),
    [(40, 2, ["below 40 km"]), (30, 2, ["below 40 km", "down to 30"]), (None, 3, ["any depth"])],
)
def test_depth_layers_are_added_down_to_our_limit(score, depth, layers, words):
    result = score(rows(depths=(0, 20, 40, 100)), max_depth_km=depth)
    assert result.rival_expected == pytest.approx(2.4 * layers)
    assert all(word in note for word, note in zip(words, result.notes, strict=True))


def test_only_whole_windows_in_its_period_and_the_catalog_count(score):
    result = score(rows(), period=("2006-07-01", "2011-07-01"), complete_until="2010-06-01")
    assert (result.period, result.targets) == (("2007-01-01", "2010-01-01"), 1)
    assert result.rival_expected == pytest.approx(2.4 * 1096 / DAYS)
    assert "Only 2007-01-01 to 2010-01-01" in result.notes[0]


def test_a_window_that_starts_with_the_rival_is_no_update(score):
    assert score(rows(), months=60, period=("2005-01-01", "2010-01-01")).updating is None
    later = score(rows(), months=60, period=("2003-01-01", "2010-01-01"))
    assert "updated on 2005-01-01" in later.updating


def test_a_gain_that_cannot_be_given_says_why(score):
    assert "no target" in score(rows(), events=EVENTS[3:]).information_gain["same"].note
    table = rows()
    table[0, 8] = 0
    gain = score(table).information_gain["same"]
    assert (gain.value, gain.low, gain.bootstrap) == (None, None, None)
    assert "rate is 0" in gain.note


@pytest.mark.parametrize(
    ("table", "changes", "cause"),
    [
        (rows(west=10.05), {}, r"cut across .* `forecast.cell_degrees` to 0\.05\."),
        (rows(step=0.25), {}, r"cut across .* `forecast.cell_degrees` to 0\.05\."),
        (rows(west=50), {}, "no 0.1° cell lies wholly in both"),
        (rows(step=1), {}, "no 1° cell lies wholly in both"),
        (rows(edges=(4.95, 5.45, 5.95, 10)), {}, r"\(4.95, 5.45, 5.95\) and ours \(5, 5.5"),
        (rows(edges=(5, 6.5)), {}, "one magnitude bin is open above"),
        (rows(depths=(70, 300)), {}, "starts at a depth of 70 km"),
        (rows(), {"period": ("2006-02-01", "2007-06-01")}, "none of our windows"),
        (rows(), {"period": PERIOD[::-1]}, "none of our windows"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_the_cause(score, table, changes, cause):
    with pytest.raises(InputError, match=rf"rival\.dat: .*{cause}"):
        score(table, **changes)


@pytest.mark.parametrize(
    ("row", "line", "cause"),
    [
        ("lon_min lon_max", 4, "not ten numbers"),
        ("10,10.1,40,40.1,0,40,5.5,6,1,1", 4, "not ten numbers"),
        ("10 10.1 40 40.1 0 40 5.5 6 1", 4, "not ten numbers"),
        ("10 10.1 40 40.1 0 40 5.5 6 nan 1", 4, "not a finite number"),
        ("10 10.1 40 40.1 0 40 5.5 6 -1 1", 4, "negative"),
        ("10 10.1 40 40.1 0 40 5.5 6 1 2", 4, "flag"),
        ("10 10.1 140 140.1 0 40 5.5 6 1 1", 4, "no cell on the globe"),
        ("10 10.2 40 40.1 0 40 5.5 6 1 1", 4, "not a square of 0.1°"),
        ("10.03 10.13 40 40.1 0 40 5.5 6 1 1", 4, "out of line"),
        ("10 10.1 40 40.1 0 40 5.5 6.2 1 1", 4, "magnitude range"),
        ("10 10.1 40 40.1 0 30 5.5 6 1 1", 4, "depth range"),
        ("10 10.1 40 40.1 0 40 5 5.5 1 1", 3, "come again"),
        ("", 3, "lacks a magnitude bin"),
    ],
)
def test_a_bad_row_is_named_by_its_line(tmp_path, row, line, cause):
    lines = ["# a comment", "", *(" ".join(f"{value:g}" for value in row) for row in rows())]
    lines[3] = row
    (tmp_path / "bad.dat").write_text("\n".join(lines))
    with pytest.raises(InputError, match=rf"bad\.dat, line {line}: .*{cause}"):
        read_rival(tmp_path / "bad.dat")


def test_a_source_without_a_forecast_is_refused(tmp_path):
    (tmp_path / "empty.dat").write_text("# nothing\n")
    (tmp_path / "binary.dat").write_bytes(np.random.default_rng(0).bytes(2000))
    for source, cause in {
        tmp_path / "empty.dat": "holds no forecast",
        tmp_path / "binary.dat": "not ten numbers",
        tmp_path / "absent.dat": "No such file",
        tmp_path: "Give the path",
        "csep:helmstetter": "csep:helmstetter_aftershock",
    }.items():
        with pytest.raises(InputError, match=cause):
            read_rival(source)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_our_own_dat_reads_back_however_it_is_saved(tmp_path, encoding):
    forecast, path = replace(next(ours(179.8))["steep"], simulated=True), tmp_path / "ours.dat"
    write_dat(forecast, path)
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    rival = read_rival(path)
    assert np.array_equal(rival.rates[:, 0], forecast.rates)
    assert (rival.simulated, rival.cell_degrees) == (True, 0.1)


def test_a_shipped_forecast_is_read_without_importing_pycsep():
    program = (
        "import sys; from eepas_core.evaluation.rivals.files import read_rival;"
        "rates = read_rival('csep:helmstetter_aftershock').rates;"
        "print(*rates.shape, rates.sum().round(2), 'csep' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == ["7682", "1", "41", "35.4", "False"]
    assert all(rival_path(name).is_file() for name in SHIPPED)
