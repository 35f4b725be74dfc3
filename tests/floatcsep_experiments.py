"""The experiments of floatcsep.sh, on invented forecasts and earthquakes."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import yaml

from eepas_app.exports.floatcsep import write_floatcsep
from eepas_core import Forecast
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.periods import windows
from eepas_core.region.grid import Grid, magnitude_edges

EXPERIMENTS = {  # the region's west edge, and the windows
    "quarters": (13.0, windows("2019-07-01", "2020-07-01", months=3)),
    "mid-month": (-118.0, windows("2019-12-15", "2020-03-01", months=1)),
    "five-years": (179.5, windows("2006-01-01", "2016-01-01", months=60)),
}
TESTS = {"N": "poisson_evaluations.number_test", "L": "poisson_evaluations.likelihood_test"}
PIXEL, BIN = 73, 4  # where each window's one target falls


def invented(west, periods):
    column, row = np.mgrid[:10, :10].reshape(2, -1)
    lon = (((west + column / 10 + 180) % 360) - 180).round(9)
    grid = Grid(0.1, lon, (35 + row / 10).round(9), magnitude_edges(4.95, 7.05, 0.1))
    random = np.random.default_rng(0)
    return [
        {
            model: Forecast(model, start, end, grid, random.uniform(0, most, grid.shape), True)
            for model, most in (("eepas", 3e-4), ("ppe", 2e-4))
        }
        for start, end in periods
    ]


def add_what_users_supply(folder, grid, periods):
    place = f"{grid.lon_min[PIXEL] + 0.05:.2f},{grid.lat_min[PIXEL] + 0.05:.2f}"
    rows = [
        f"{place},{magnitude:.1f},{start}T12:00:00.0,10,0,{start}-{magnitude:.1f}\n"
        for start, _ in periods
        for magnitude in (grid.magnitude_edges[BIN] + 0.05, 7.5)  # the second is above m_max
    ]
    header = "lon,lat,mag,time_string,depth,catalog_id,event_id\n"
    (folder / "catalog.csv").write_text(header + "".join(rows))
    plot = "plot_consistency_test"
    tests = [{name: {"func": function, "plot_func": plot}} for name, function in TESTS.items()]
    (folder / "tests.yml").write_text(yaml.safe_dump(tests))
    with (folder / "config.yml").open("a") as config:  # floatCSEP's maps download coastlines
        config.write("postprocess: {plot_forecasts: false, plot_catalog: false}\n")


def check(folder, forecast):
    results = folder / "results" / f"{forecast.start}_{forecast.end}" / "evaluations"
    number, likelihood = (
        json.loads((results / f"{test}_{forecast.model.upper()}-SIMULATED.json").read_text())
        for test in TESTS
    )
    _, expected = number["test_distribution"]
    print(
        f"{folder.name:<11}{forecast.start} to {forecast.end} {forecast.model:<6}"
        f"ours {forecast.total:.12f}  floatCSEP {expected:.12f}"
    )
    np.testing.assert_allclose(expected, forecast.total, rtol=1e-12)
    np.testing.assert_equal(number["observed_statistic"], 1)
    ours = np.log(forecast.rates[PIXEL, BIN]) - forecast.total
    np.testing.assert_allclose(likelihood["observed_statistic"], ours, rtol=1e-12)


def main(floatcsep, scratch):
    for name, (west, periods) in EXPERIMENTS.items():
        folder, rolling = scratch / name, invented(west, periods)
        write_floatcsep(rolling, folder, DepthRange(0, 40))
        add_what_users_supply(folder, rolling[0]["eepas"].grid, periods)
        run = subprocess.run(
            [floatcsep, "run", "config.yml"],
            cwd=folder,
            env=os.environ | {"TZ": "UTC", "MPLBACKEND": "Agg"},
            capture_output=True,
            text=True,
        )
        if run.returncode:
            sys.exit(run.stdout + run.stderr)
        for forecasts in rolling:
            for forecast in forecasts.values():
                check(folder, forecast)
    print("floatCSEP's expected counts and log-likelihoods equal ours, on SIMULATED forecasts.")


if __name__ == "__main__":
    main(floatcsep=Path(sys.argv[1]).absolute(), scratch=Path(sys.argv[2]))
