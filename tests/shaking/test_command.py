"""`eepas shaking`, on the small simulated study."""

import io
import json
import shutil

import numpy as np
import pandas as pd
import pytest
import rasterio
from PIL import Image

from eepas_app.commands import main

WEEK = ["shaking", "--start", "2012-03-01", "--days", "7"]


@pytest.fixture
def folder(fitted_folder, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(fitted_folder, tmp_path, dirs_exist_ok=True))
    return tmp_path


def test_towns_get_a_column_for_each_intensity_and_the_assumptions(folder, capsys):
    (folder / "towns.csv").write_text("name,lon,lat\nWestport,-22.2,-40.2\nFar off,0,0\n")
    assert main([*WEEK, "--places", "towns.csv", "--intensity", "VI,8"]) == 0
    printed = capsys.readouterr()
    (line,) = (line for line in printed.out.splitlines() if line.startswith("Westport"))
    at_vi, at_viii = (float(word[:-1]) for word in line.split() if word.endswith("%"))
    assert 0 < at_viii < at_vi < 5
    assert all(text in printed.out for text in ("SIMULATED", "VIII or more", "M 5 and up", "Allen"))
    assert "blank: Far off" in printed.err


def test_a_map_holds_what_a_town_gets_by_the_users_equation(folder, capsys):
    (folder / "own.py").write_text("def intensity(m, km, rupture_km):\n    return m + 1, 1\n")
    point = ["--lon", "-22.05", "--lat", "-40.25", "--equation", "own.py", "--intensity", "5,7"]
    flags = ["--map", "maps/week.tif", "--radius-km", "120", "--cell-degrees", "0.1", "--json"]
    assert main([*WEEK, *point, *flags]) == 0
    answer = json.loads(capsys.readouterr().out)
    names = ["week.tif", "week_V_7d.png", "week_VII_7d.png"]
    assert answer["files"] == [str(folder / "maps" / name) for name in names]
    assert Image.open(answer["files"][1]).width > 500
    assert any("dotted" in text for text in answer["warnings"])
    table = pd.DataFrame(answer["table"])
    with rasterio.open(answer["files"][0]) as file:
        (values,), image = file.sample([(-22.05, -40.25)]), file.read(1)
        assert "VII" in file.descriptions[1] and file.tags()["equation"] == "own.py"
    assert values[:4] == pytest.approx([*table["probability"], *table["expected"]], rel=0.01)
    # This equation ignores distance, so every pixel in S has one chance.
    assert np.isnan(image[0, 0]) and np.nanmin(image) == pytest.approx(values[0], rel=0.02)


def test_csv_goes_alone_to_standard_output(folder, capsys):
    assert main([*WEEK, "--lon", "-22", "--lat", "-40.2", "--model", "smoothing", "--csv"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert table[["intensity", "days", "model", "simulated"]].values.tolist() == [
        [6, 7, "smoothing", True]
    ]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "Say where"),
        ("--lon -22 --map m", "Say where"),
        ("--lon -22 --lat -40 --radius-km 20", "needs --map"),
        ("--map m --cell-degrees 0.07", "divide 180"),
        ("--map m --cell-degrees 0.001", "pixels"),
    ],
)
def test_mistaken_flags_are_refused(folder, capsys, flags, cause):
    assert main([*WEEK, *flags.split()]) == 1
    assert cause in capsys.readouterr().err


def test_the_world_maps_a_supposed_earthquake_and_labels_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "towns.csv").write_text("name,lon,lat\nTaveuni,-179.9,-16.8\nLondon,0,51.5\n")
    shock = "--mainshock-lon 179.9 --mainshock-lat -16.9 --mainshock-magnitude 7"
    question = ["shaking", "world", "--days", "7", "--json", *shock.split()]
    assert main([*question, "--places", "towns.csv"]) == 0
    near, far = json.loads(capsys.readouterr().out)["table"]
    assert near["probability"] > 0.1 and 0 < far["probability"] < 1e-4 and near["scenario"]
    assert (
        main([*question, "--lon", "-179.9", "--lat", "-16.8", "--map", "m", "--radius-km", "60"])
        == 0
    )
    with rasterio.open("m.tif") as file:
        assert file.bounds.left < 180 < file.bounds.right and file.tags()["simulated"] == "true"
        assert next(file.sample([(180.1, -16.8)]))[0] == pytest.approx(
            near["probability"], rel=0.05
        )
