"""Other tools read the exports with the right totals, and the right value at a known place."""

from dataclasses import replace

import numpy as np
import pytest
import rasterio
import xarray as xr
import yaml

from eepas_app.exports.floatcsep import write_floatcsep
from eepas_app.exports.geotiff import write_geotiff
from eepas_app.exports.netcdf import write_netcdf, write_windows_netcdf
from eepas_core import Forecast, InputError, to_pycsep
from eepas_core.forecast.exports.layout import Layout
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.periods import windows
from eepas_core.region.grid import Grid

EDGES = np.array([5.0, 5.5, 6.0, 6.25])
PLACES = pytest.mark.parametrize(
    ("west", "south"), [(13.0, 42.0), (-71.3, -33.1), (-0.3, -0.2), (179.7, -17.0)]
)


def invented(west=13.0, south=42.0, step=0.1, columns=6, rows=4):
    """A rectangle less its north-east pixel."""
    column, row = np.mgrid[:columns, :rows].reshape(2, -1)[:, :-1]
    lon = ((west + step * column + 180).round(9) % 360 - 180).round(9)
    grid = Grid(step, lon, (south + step * row).round(9), EDGES)
    rates = np.random.default_rng(0).uniform(0, 0.1, grid.shape)
    return Forecast("eepas", "2020-01-01", "2020-04-01", grid, rates, simulated=True)


def rolling(periods):
    first = invented()
    for count, (start, end) in enumerate(periods, start=1):
        eepas = replace(first, start=start, end=end, rates=first.rates * count)
        yield {"eepas": eepas, "ppe": replace(eepas, model="ppe", rates=first.rates)}


def rates_at(forecast, lon, lat):
    return forecast.rates[forecast.grid.pixel_of(np.array([lon]), np.array([lat]))[0]]


@PLACES
def test_gdal_reads_the_geotiff(tmp_path, west, south):
    forecast, place = invented(west, south), (west + 0.43, south + 0.12)
    write_geotiff(forecast, tmp_path / "f.tif")

    with rasterio.open(tmp_path / "f.tif") as file:
        assert file.crs.to_epsg() == 4326
        assert tuple(file.bounds) == pytest.approx((west, south, west + 0.6, south + 0.4))
        first = file.read(1, masked=True)
        bands = dict(zip(file.descriptions, next(file.sample([place])), strict=True))
        tags = file.tags()
    assert first.sum() == pytest.approx(forecast.total, rel=1e-12)
    assert np.argwhere(first.mask).tolist() == [[0, 5]]
    rates = rates_at(forecast, *place)
    km2 = 11.1195**2 * np.cos(np.radians(south + 0.15))
    assert {name.removesuffix(" (SIMULATED)"): value for name, value in bands.items()} == {
        "Expected number, 5 <= M < 6.25": pytest.approx(rates.sum()),
        "Probability of at least one (Poisson), 5 <= M < 6.25": pytest.approx(
            1 - np.exp(-rates.sum())
        ),
        "Expected number per km2 per year, 5 <= M < 6.25": pytest.approx(
            rates.sum() / km2 * 365.25 / 91, rel=1e-4
        ),
        "Expected number, 5.5 <= M < 6.25": pytest.approx(rates[1:].sum()),
        "Expected number, 6 <= M < 6.25": pytest.approx(rates[2]),
    }
    assert (tags["start"], tags["end"], tags["simulated"]) == ("2020-01-01", "2020-04-01", "true")


@PLACES
def test_xarray_and_gdal_read_the_netcdf(tmp_path, west, south):
    forecast, (lon, lat) = invented(west, south), (west + 0.43, south + 0.12)
    write_netcdf(forecast, tmp_path / "f.nc")

    stored = xr.load_dataset(tmp_path / "f.nc")
    xr.testing.assert_identical(stored, forecast.to_xarray())
    rates = rates_at(forecast, lon, lat)
    assert np.array_equal(stored["rate"].sel(lon=lon, lat=lat, method="nearest")[0], rates)
    assert float(stored["total"].sum()) == pytest.approx(forecast.total, rel=1e-12)
    assert np.argwhere(stored["total"].isnull().values).tolist() == [[0, 3, 5]]
    assert stored["magnitude_bounds"].values.tolist() == [[5, 5.5], [5.5, 6], [6, 6.25]]
    with rasterio.open(f"netcdf:{tmp_path / 'f.nc'}:total") as file:
        assert file.crs.to_epsg() == 4326
        assert tuple(file.bounds) == pytest.approx((west, south, west + 0.6, south + 0.4))
        assert next(file.sample([(lon, lat)]))[0] == pytest.approx(rates.sum())
        assert file.read(1, masked=True).sum() == pytest.approx(forecast.total)


@pytest.mark.parametrize("simulated", [True, False])
def test_only_simulated_data_is_labelled_so(tmp_path, simulated):
    forecast = replace(invented(), simulated=simulated)
    write_geotiff(forecast, tmp_path / "f.tif")
    write_floatcsep([{"eepas": forecast}], tmp_path, DepthRange.of(None, None))
    with rasterio.open(tmp_path / "f.tif") as file:
        labels = [file.tags()["title"], file.descriptions[0]]
    labels += [forecast.to_xarray().attrs["title"], (tmp_path / "models.yml").read_text()]
    assert ["SIMULATED" in label for label in labels] == [simulated] * 4


@pytest.mark.parametrize(
    ("lon_min", "span"),
    [
        (np.arange(-180.0, 180, 10), [-180, 180]),
        (np.array([-170.0, 150]), [150, 200]),
        (np.arange(-120.0, 120, 10), [-120, 120]),
        (np.array([-180.0]), [-180, -170]),
    ],
)
def test_the_rectangle_is_the_narrowest_one(lon_min, span):
    layout = Layout.of(Grid(10, lon_min, np.zeros_like(lon_min), EDGES))
    assert layout.lon_edges[[0, -1]].tolist() == span


def test_rolling_windows_share_a_compressed_file(tmp_path):
    periods = windows("1969-07-01", "1970-05-15", months=3)
    write_windows_netcdf(rolling(periods), tmp_path)

    assert sorted(path.name for path in tmp_path.iterdir()) == ["eepas.nc", "ppe.nc"]
    stored = xr.load_dataset(tmp_path / "eepas.nc")
    assert np.array_equal(stored["time_bounds"], np.array(periods, "datetime64[s]"))
    totals = stored["rate"].sum(["magnitude", "lat", "lon"])
    assert totals.values == pytest.approx(invented().total * np.arange(1, 5))
    assert float(totals.sel(time="1970-01-01")) == pytest.approx(3 * invented().total)
    assert stored["rate"].encoding["zlib"]


@pytest.mark.parametrize("second", [invented(), replace(invented(west=14), start="2020-02-01")])
def test_windows_of_different_runs_leave_no_file(tmp_path, second):
    with pytest.raises(InputError, match=r"eepas\.nc: the window from 2020-0"):
        write_windows_netcdf([{"eepas": invented()}, {"eepas": second}], tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("start", "end", "years"),
    [
        ("2020-01-01", "2020-04-01", 91 / 366),
        ("2019-12-15", "2020-01-15", 17 / 365 + 14 / 366),
        ("2006-01-01", "2011-01-01", 5),
    ],
)
def test_floatcsep_gets_yearly_rates_where_its_entry_points(tmp_path, start, end, years):
    write_floatcsep(rolling([(start, end)]), tmp_path, DepthRange(0, 30))

    entry = {"path": "eepas", "class": "td", "forecast_type": "gridded", "fmt": "dat"}
    assert yaml.safe_load((tmp_path / "models.yml").read_text())[0] == {"EEPAS-SIMULATED": entry}
    rows = np.loadtxt(tmp_path / f"eepas/forecasts/EEPAS-SIMULATED_{start}_{end}.dat")
    assert rows[:, 8] * years == pytest.approx(invented().rates.ravel(), rel=1e-10)


def test_floatcsep_needs_a_window(tmp_path):
    with pytest.raises(InputError, match="no window to export"):
        write_floatcsep([], tmp_path, DepthRange(0, 30))


@pytest.mark.parametrize("step", [0.01, 0.04, 0.05, 0.08, 0.1, 0.125, 0.2, 0.25, 0.3, 0.5, 1])
@pytest.mark.parametrize("near", [(5.5, 44.9), (-118.3, -33.3), (-0.1, -0.1), (179.9, 0.7)])
@pytest.mark.parametrize(("columns", "rows"), [(9, 7), (1, 4), (4, 1)])
def test_pycsep_puts_each_corner_in_the_pixel_that_we_do(step, near, columns, rows):
    west, south = (step * (value // step) for value in near)
    forecast = invented(west, south, step, columns, rows)
    region = to_pycsep(forecast).region
    around = invented(west - step, south - step, step, columns + 3, rows + 3).grid
    ours = forecast.grid.pixel_of(around.lon_min, around.lat_min)

    assert np.array_equal(region.get_masked(around.lon_min, around.lat_min), ours < 0)
    inside = ours >= 0
    theirs = region.get_index_of(around.lon_min[inside], around.lat_min[inside])
    assert np.array_equal(theirs, ours[inside])


@pytest.mark.parametrize("write", [write_netcdf, write_geotiff])
@pytest.mark.parametrize("share_that_fits", [0.02, 0.5, 0.97])
def test_a_disk_that_fills_gives_an_os_error_and_no_file(tmp_path, write, share_that_fits):
    resource = pytest.importorskip("resource")
    forecast, path = invented(columns=40, rows=40), tmp_path / "forecast"
    write(forecast, path)
    room, usual = (
        int(share_that_fits * path.stat().st_size),
        resource.getrlimit(resource.RLIMIT_FSIZE),
    )
    path.unlink()
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
    try:
        with pytest.raises(OSError):
            write(forecast, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert not list(tmp_path.iterdir())
