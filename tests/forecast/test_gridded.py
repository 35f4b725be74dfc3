from dataclasses import replace

import csep
import numpy as np
import pandas as pd
import pytest
from csep.core.catalogs import CSEPCatalog
from studies import InProcess

import eepas_core
from eepas_core.forecast.gridded import Forecast, write_forecast
from eepas_core.region.grid import Grid, magnitude_edges

WINDOW = ("2012-01-01", "2012-04-01")


def awkward_forecast(west, step):
    lon, lat = (axis.ravel() for axis in np.mgrid[0:30, 0:20] * step)
    lon = ((west + lon + 180) % 360 - 180).round(9)
    grid = Grid(step, lon, (41.3 + lat).round(9), magnitude_edges(4.95, 7.45, 0.1))
    return Forecast("eepas", *WINDOW, grid, np.random.default_rng(0).lognormal(-12, 3, grid.shape))


@pytest.mark.parametrize(("west", "step"), [(5.5, 0.1), (178.5, 0.1), (-118.3, 0.05)])
def test_pycsep_puts_an_event_on_an_edge_in_the_bin_above(west, step):
    forecast = awkward_forecast(west, step)
    grid, converted = forecast.grid, eepas_core.to_pycsep(forecast)
    bins = np.arange(grid.shape[0]) % grid.shape[1]
    rows = zip(grid.lat_min, grid.lon_min, grid.magnitude_edges[bins], strict=True)
    events = CSEPCatalog(
        data=[("", 0, lat, lon, 5, m) for lat, lon, m in rows], region=converted.region
    )
    rates, _ = converted.target_event_rates(events.filter_spatial())
    assert np.array_equal(rates, forecast.rates[np.arange(len(bins)), bins])


def test_both_file_formats_keep_every_rate(tmp_path):
    forecast = awkward_forecast(5.5, 0.1)
    eepas_core.write_dat(replace(forecast, simulated=True), tmp_path / "f.dat")
    loaded = csep.load_gridded_forecast(str(tmp_path / "f.dat"))
    assert np.array_equal(loaded.data, forecast.rates)
    assert np.array_equal(
        loaded.region.origins(), np.c_[forecast.grid.lon_min, forecast.grid.lat_min]
    )
    write_forecast(forecast, tmp_path / "f.parquet")
    assert (
        eepas_core.read_forecast(tmp_path / "f.parquet")
        .to_frame()
        .equals(pd.read_parquet(tmp_path / "f.parquet"))
    )


@pytest.mark.parametrize(
    ("limits", "depths"),
    [({"min_depth_km": 2, "max_depth_km": 70}, [2, 70]), ({"max_depth_km": None}, [0, 700])],
)
def test_a_stored_forecast_is_exported_with_its_studys_depths(tmp_path, limits, depths):
    study = InProcess({"catalog": limits, "models": ["sup"], "forecast": {"cell_degrees": 0.5}})
    (forecasts,) = study.forecasters("sup").forecasts([WINDOW])
    write_forecast(forecasts["sup"], tmp_path / "f.parquet")
    eepas_core.write_dat(eepas_core.read_forecast(tmp_path / "f.parquet"), tmp_path / "f.dat")
    assert np.unique(np.loadtxt(tmp_path / "f.dat")[:, 4:6], axis=0).tolist() == [depths]
