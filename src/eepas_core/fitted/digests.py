"""Checksums and summaries, by which stored parameters, catalogs and regions are recognised."""

import hashlib
import json
from typing import TYPE_CHECKING, Any

from eepas_core.artefacts import Record
from eepas_core.models.registry import MODELS
from eepas_core.records import Result

if TYPE_CHECKING:
    import pandas as pd

    from eepas_core.arrays import Floats
    from eepas_core.region.regions import Regions


class Precursors(Result):
    count: int
    magnitude_sum: float


def precursor_summary(magnitudes: "Floats") -> Precursors:
    return Precursors(count=len(magnitudes), magnitude_sum=round(float(magnitudes.sum()), 3))


def region_summary(regions: "Regions") -> list[float]:
    """Enough of R and S to tell them from any other regions."""
    shapes = (region.in_degrees for region in (regions.testing, regions.neighborhood))
    sizes = [value for s in shapes for value in (s.area, s.length, s.centroid.x, s.centroid.y)]
    return [*sizes, *regions.testing.in_km.bounds]


def parameters_digest(parameters: Record, regions: "Regions") -> str:
    """Stands for all that a forecast takes from parameters.json, and for the region it is for."""
    facts = [
        {key: parameters[key] for key in ("parameters", "b_value", "settings")},
        {name: own for name, own in parameters["models"].items() if MODELS[name].is_carried},
        [round(side) for side in regions.testing.in_km.bounds],
        [round(side, 2) for side in regions.testing.in_degrees.bounds],
    ]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


def contents_digest(precursors: "pd.DataFrame", record: Any = None) -> str:
    """A SHA-256 of the values themselves, so it does not depend on how a library stores them."""
    digest = hashlib.sha256(json.dumps([list(precursors), record], sort_keys=True).encode())
    for name, column in precursors.items():
        values = column.to_numpy("datetime64[us]") if name == "time" else column.to_numpy()
        digest.update(values.astype("<i8" if name == "time" else "<f8").tobytes())
    return digest.hexdigest()
