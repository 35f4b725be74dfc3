"""Each model's gain on the globe: in the study's quarters, and in one forecast for ten years.

Run the study first, as in `eepas run benchmarks/studies/globe/globe.yaml`, and name its results.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from common import DATA, ROOT, print_table

from eepas_core.api.loading import load_fitted
from eepas_core.arrays import Floats
from eepas_core.artefacts import read_json
from eepas_core.evaluation.records import Evaluation, PairedGain
from eepas_core.evaluation.window_scores import between
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.halos import without_halos
from eepas_core.models.base.query import Query
from eepas_core.models.registry import MODELS
from eepas_core.models.spatial.cells import pixel_cells
from eepas_core.periods import Window
from eepas_core.region.grid import Grid
from eepas_core.study.reading import read_settings

EDGES = np.array([5.95, 9.65])
PIXEL_DEGREES = 0.1


def globe_settings() -> dict[str, Any]:
    """With the stored catalog, or else the user's own."""
    settings = read_settings(ROOT / "benchmarks/studies/globe/globe.yaml")
    stored, catalog = DATA / "world_1973_2013.csv.gz", settings["catalog"]
    path = stored if stored.exists() else ROOT / catalog["path"]
    return settings | {"catalog": {"path": str(path), "max_depth_km": catalog["max_depth_km"]}}


def target_pixels(data: Dataset, period: Window) -> tuple[Floats, Cells]:
    """The day and the pixel of each target."""
    catalog = between(without_halos(data.catalog), *period)
    targets = catalog[catalog["magnitude"] >= EDGES[0]]
    corners = (targets[["longitude", "latitude"]].to_numpy().T + 1e-9) // PIXEL_DEGREES
    grid = Grid(PIXEL_DEGREES, *(corners * PIXEL_DEGREES), EDGES)
    days = (targets["time"] - np.datetime64(data.origin)) / np.timedelta64(1, "D")
    return days.to_numpy(), pixel_cells(grid, data.regions.projection, np.inf, accurate=False)


def gains_over_uniform(model: Forecaster, data: Dataset, window: Window) -> tuple[Floats, float]:
    """At each target, of the map alone; and the number of targets that is expected."""
    spans, (_, pixels) = data.spans([window]), target_pixels(data, window)
    total = model.rates(Query(spans, data.outline, EDGES)).sum()
    shares = model.rates(Query(spans, pixels, EDGES)).ravel() / total
    return np.log(shares * data.outline.area / pixels.area), total


def with_interval(gain: PairedGain) -> str:
    return f"{gain.value:+.3f} ({gain.low:+.3f} to {gain.high:+.3f})"


def with_error(gains: Floats) -> str:
    return f"{gains.mean():+.3f} ± {gains.std() / len(gains) ** 0.5:.3f}"


def main(results: Path) -> None:
    evaluation = Evaluation(**read_json(results / "evaluation.json"))
    fitted = load_fitted(globe_settings(), None, results, {})
    window, models = evaluation.scored_period, fitted.forecasters.by_name
    maps = {name: gains_over_uniform(model, fitted.data, window) for name, model in models.items()}
    print(f"{evaluation.observed:,} targets from {window[0]} to {window[1]}\n")
    rows = [
        [
            MODELS[name].label,
            f"{evaluation.information_gain[f'{name}_vs_sup'].value:.3f}",
            with_interval(over)
            if (over := evaluation.information_gain.get(f"{name}_vs_ppe"))
            else "",
            f"{evaluation.expected[name]:,.0f}",
            f"{maps[name][0].mean():.3f}",
            f"{maps[name][1]:,.0f}",
        ]
        for name in fitted.models[:-1]
    ]
    headers = [
        "Quarters, over SUP",
        "Quarters, over PPE",
        "Expected",
        "Ten years, over uniform",
        "Expected",
    ]
    print_table(rows, ["Model", *headers])

    eepas = evaluation.contribution["eepas"]
    without, _ = gains_over_uniform(models["ensemble"].without("eepas"), fitted.data, window)
    rows = [
        ["Quarters", with_interval(eepas.all_targets.added)],
        ["Quarters, the targets that start a sequence", with_interval(eepas.sequence_starts.added)],
        ["Ten years", with_error(maps["ensemble"][0] - without)],
    ]
    print_table(rows, ["Windows", "What EEPAS adds to the ensemble"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, nargs="?", default=ROOT / "results/globe")
    main(parser.parse_args().results)
