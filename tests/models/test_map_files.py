"""A map gives the same pixels however it was saved."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
import xarray as xr
from rasterio.transform import from_origin

from eepas_core import InputError
from eepas_core.models.ensemble.map_files import read_map
from eepas_core.region.outlines import Shape
from eepas_core.region.projection import Projection
from eepas_core.region.regions import Region
from eepas_core.study.long_term_maps import MapFile

# The region lies across the antimeridian.
REGION = Region(Shape(shapely.box(179, -41, 181, -40), True), Projection.centred_on(180, -40.5))
LON, LAT = np.meshgrid(np.arange(177.05, 183, 0.1).round(2), np.arange(-38.05, -43, -0.1).round(2))
INSIDE = (abs(LON - 180) < 1) & (abs(LAT + 40.5) < 0.5)
HOLE = (abs(LON - 179.4) < 0.2) & (abs(LAT + 40.3) < 0.2)
NORTH_WEST = from_origin(177, -38, 0.1, 0.1)


def rate(longitude, latitude):
    return 3 + np.sin(2 * (longitude % 360)) + 2 * (latitude + 41) ** 2


VALUES = rate(LON, LAT)
TABLE = pd.DataFrame({"lon": LON.ravel(), "lat": LAT.ravel(), "rate": VALUES.ravel()})


@pytest.fixture(autouse=True)
def few_samples(monkeypatch):
    monkeypatch.setattr("eepas_core.models.ensemble.map_files._MOST_PER_SIDE", 2)


def read(path, **keys):
    raster = read_map(MapFile(path=path, **keys), REGION, 0.1)
    return np.exp(raster.logs_at(LON[INSIDE], LAT[INSIDE])) - 0.01


def as_stored(values):
    return values[INSIDE] / np.nanmean(values[INSIDE])


def raster(path, values=VALUES, transform=NORTH_WEST, crs="EPSG:4326", **profile):
    values = np.reshape(values, (-1, *np.shape(values)[-2:]))
    size = dict(zip(("count", "height", "width"), values.shape, strict=True))
    with rasterio.open(
        path, "w", dtype="float32", crs=crs, transform=transform, **size, **profile
    ) as file:
        file.write(values)


def global_raster(path, west):
    lon, lat = np.meshgrid(west + 0.05 + 0.1 * np.arange(3600), LAT[:, 0])
    raster(path, rate(lon, lat), from_origin(west, -38, 0.1, 0.1))


def projected(path, crs):
    x, y = np.meshgrid(4e5 + 2000 * (np.arange(350) + 0.5), 5.8e6 - 2000 * (np.arange(300) + 0.5))
    degrees = pyproj.Transformer.from_crs(32760, 4326, always_xy=True).transform(x, y)
    raster(path, rate(*degrees), from_origin(4e5, 5.8e6, 2000, 2000), crs)


def netcdf(path):
    coordinates = {"lat": LAT[::-1, 0], "lon": LON[0]}
    layers = {"rate": (("lat", "lon"), VALUES[::-1]), "error": (("lat", "lon"), VALUES)}
    dataset = xr.Dataset(layers, coordinates)
    dataset["lat"].attrs["units"], dataset["lon"].attrs["units"] = "degrees_north", "degrees_east"
    dataset.to_netcdf(path)


def csep(path):
    per_cell = TABLE["rate"] * np.cos(np.radians(TABLE["lat"]))
    west, south = (TABLE["lon"] + 179.95) % 360 - 180, TABLE["lat"] - 0.05
    rows = [
        np.broadcast_arrays(west, west + 0.1, south, south + 0.1, 0, 30, m, m + 1, per_cell / m, 1)
        for m in (5, 6)
    ]
    np.savetxt(path, np.hstack(rows).T, "%.6g")


def scattered(path):
    lon, lat = np.random.default_rng(0).uniform([178, -42], [182, -39], (20_000, 2)).T
    pd.DataFrame({"x": lon, "y": lat, "slip": rate(lon, lat)}).to_csv(path, index=False)


def tensor(path):
    parts = {"exx": 0.6 * TABLE["rate"], "eyy": 0, "exy": -TABLE["rate"] * 0.8 / 2**0.5}
    TABLE[["lon", "lat"]].assign(**parts).to_csv(path, index=False)


SAVED = {
    "plain.tif": (raster, {}),
    "from_0.tif": (lambda path: global_raster(path, 0), {}),
    "from_180_west.tif": (lambda path: global_raster(path, -180), {}),
    "utm.tif": (lambda path: projected(path, "EPSG:32760"), {}),
    "utm_unsaid.tif": (lambda path: projected(path, None), {"crs": "EPSG:32760"}),
    "bands.tif": (lambda path: raster(path, [VALUES[::-1], VALUES]), {"value": 2}),
    "esri.txt": (lambda path: raster(path, crs=None, driver="AAIGrid"), {}),
    "two.nc": (netcdf, {"value": "rate"}),
    "with_index.csv.gz": (TABLE.to_csv, {}),
    "west.csv": (lambda path: TABLE.assign(lon=(TABLE.lon + 180) % 360 - 180).to_csv(path), {}),
    "european.csv": (
        lambda path: (
            TABLE[["lat", "lon", "rate"]]
            .set_axis(["Latitude (°)", "Longitude (°)", "Taux"], axis=1)
            .to_csv(path, sep=";", decimal=",", index=False, encoding="cp1252")
        ),
        {},
    ),
    "gmt.xyz": (lambda path: np.savetxt(path, TABLE, "%12.5f", header="made by hand"), {}),
    "frame.parquet": (TABLE.assign(error=1).to_parquet, {"value": "rate"}),
    "csep.dat": (csep, {}),
    "scattered.csv": (scattered, {}),
    "tensor.csv": (tensor, {}),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_way_of_saving_gives_the_same_map(name, tmp_path):
    save, keys = SAVED[name]
    save(tmp_path / name)
    is_resampled = name.startswith(("utm", "scattered"))
    expected = pytest.approx(as_stored(VALUES), rel=0.03 if is_resampled else 0.002)
    assert read(tmp_path / name, **keys) == expected


@pytest.mark.parametrize("mark", [np.nan, -9999, -1, -99.9, 99999, -3.4e38, 1e20, "declared", "NA"])
def test_marks_of_no_data_are_gaps(mark, tmp_path):
    path = tmp_path / ("map.csv" if mark in ("NA", -1) else "map.tif")
    if path.suffix == ".csv":
        TABLE.assign(rate=TABLE["rate"].astype(object).mask(HOLE.ravel(), mark)).to_csv(path)
    elif mark == "declared":
        raster(path, np.where(HOLE, 77, VALUES), nodata=77)
    else:
        raster(path, np.where(HOLE, mark, VALUES))
    assert read(path) == pytest.approx(
        as_stored(np.where(HOLE, np.nan, VALUES)), rel=0.002, nan_ok=True
    )


def test_a_missing_row_is_a_gap_and_a_zero_is_not(tmp_path):
    TABLE.assign(rate=TABLE["rate"] * (TABLE["lon"] < 180.5))[~HOLE.ravel()].to_csv(
        path := tmp_path / "map.csv"
    )
    expected = as_stored(np.where(HOLE, np.nan, VALUES * (LON < 180.5)))
    assert read(path) == pytest.approx(expected, rel=0.002, abs=1e-4, nan_ok=True)


REFUSED = {
    "logarithms.tif": (lambda path: raster(path, np.log10(VALUES) - 7), "are negative"),
    "signed.csv": (TABLE.assign(rate=TABLE["rate"] - 3).to_csv, "are negative"),
    "zeros.tif": (lambda path: raster(path, 0 * VALUES), "is 0 throughout"),
    "elsewhere.tif": (
        lambda path: raster(path, transform=from_origin(10, 45, 0.1, 0.1)),
        "no value in the testing region",
    ),
    "metres.tif": (lambda path: projected(path, None), "Give its `crs`"),
    "swapped.xyz": (
        lambda path: np.savetxt(path, TABLE[["lat", "lon", "rate"]]),
        "longitude first",
    ),
    "bands.tif": (lambda path: raster(path, [VALUES, VALUES]), "`value` to one of 1, 2"),
    "two.nc": (netcdf, "`value` to one of rate, error"),
    "columns.csv": (TABLE.assign(error=1).to_csv, "`value` to one of rate, error"),
    "text.csv": (
        lambda path: path.write_text("lon,lat,v\n\n1,2,3\n1,3,high"),
        "line 4: v is 'high'",
    ),
    "commas.csv": (lambda path: path.write_text("lon,lat,v\n1,5,2,5,3"), "line 2 has more values"),
    "empty.csv": (lambda path: path.write_text(""), "no rows"),
    "faults.geojson": (lambda path: path.write_text("{}"), "neither a raster nor a table"),
    "absent.tif": (lambda path: None, "cannot read"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_no_map_of_rates_is_refused_with_its_cause(name, tmp_path):
    save, words = REFUSED[name]
    save(tmp_path / name)
    with pytest.raises(InputError, match=words):
        read(tmp_path / name)
