"""Write OpenQuake exports of invented forecasts, for `openquake.sh`, with what they should hold."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from eepas_app.exports.openquake import Exported, write_openquake
from eepas_app.exports.ruptures import Ruptures
from eepas_core import Forecast
from eepas_core.forecast.branches import Uncertainty
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.models.depths import DepthsByPlace
from eepas_core.region.grid import Grid, magnitude_edges

WEIGHTS = {"ensemble": 2, "eepas": 1}
UNCERTAINTY = {
    "ensemble": Uncertainty(*np.array([[0.7, 1, 1.3], [0.9, 1, 1.1], [6.8, 7.9, 9.3]])),
    "eepas": Uncertainty(np.array([0.7, 1, 1.3]), np.array([1.0]), np.array([20.0])),
}
CASES = {
    "defaults": (13.0, 7.45, Ruptures(DepthRange(0, 40))),
    "crust_over_a_slab": (-70.2, 7.45, Ruptures(DepthRange(-20, 700))),
    "antimeridian_and_narrow_last_bin": (
        179.8,
        7.5,
        Ruptures(
            DepthRange(5, 60),
            depths=[(8, 1), (15, 1), (30, 1)],
            mechanisms=[((150, 50, -90), 0.7), ((10, 80, 180), 0.3)],
        ),
    ),
}

for name, (west, m_max, ruptures) in CASES.items():
    columns, rows = np.mgrid[:4, :3].reshape(2, -1)
    longitudes = ((west + 0.1 * columns + 180).round(9) % 360 - 180).round(9)
    grid = Grid(0.1, longitudes, (42 + 0.1 * rows).round(9), magnitude_edges(4.95, m_max, 0.5))
    rates = np.random.default_rng(0).uniform(0, 0.01, grid.shape) * 0.3 ** np.arange(grid.shape[1])
    rates[5] = 0
    first = Forecast("ensemble", "2020-01-01", "2020-04-01", grid, rates, simulated=True)
    forecasts = [first, replace(first, model="eepas", rates=rates / 2)]
    folder = Path(sys.argv[1], name)
    random = np.random.default_rng(1)
    east, north = random.uniform(0, 0.4, (2, 200))
    depths = np.where(random.random(200) < 2 * east, 100 + 400 * east, random.uniform(-2, 30, 200))
    by_place = DepthsByPlace.of_hypocentres(west + east, 42 + north, depths)
    models = [Exported(each, WEIGHTS[each.model], UNCERTAINTY[each.model]) for each in forecasts]
    write_openquake(models, folder, ruptures, by_place)
    branches = [
        (WEIGHTS[model.forecast.model] * weight, model.forecast.rates.sum(axis=0) @ factors)
        for model in models
        for _, weight, factors in model.uncertainty.branches(grid.magnitude_edges)
    ]
    expected = {
        "years": 91 / 365.25,
        "site": [longitudes[0], 42.1],
        "centres": np.column_stack([longitudes + 0.05, grid.lat_min + 0.05]).tolist(),
        "magnitudes": ((grid.magnitude_edges[:-1] + grid.magnitude_edges[1:]) / 2).tolist(),
        "rates": {each.model: each.rates.tolist() for each in forecasts},
        "branches": branches,  # the weight and the expected number of each
    }
    (folder / "expected.json").write_text(json.dumps(expected))
