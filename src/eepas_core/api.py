"""Fit and forecast in Python, without Snakemake."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any
from warnings import warn

import numpy as np
import shapely
from threadpoolctl import threadpool_limits

from eepas_core import intake
from eepas_core.artefacts import Record
from eepas_core.dataset import Dataset
from eepas_core.errors import InputError
from eepas_core.fitting.chain import fit_all
from eepas_core.fitting.weights import weigh
from eepas_core.forecast.cells import circle_ring, polygon_cells
from eepas_core.forecast.gridded import Forecast
from eepas_core.forecast.rates import Forecaster
from eepas_core.forecast.rolling import forecast_windows, grid_of
from eepas_core.models.aftershocks import AftershockParameters
from eepas_core.models.ppe import PpeParameters
from eepas_core.periods import Window, add_days, add_months
from eepas_core.region.grid import magnitude_edges
from eepas_core.region.setup import build_regions
from eepas_core.simulation import simulate
from eepas_core.study import frozen
from eepas_core.study.checks import require_learning_period
from eepas_core.study.family import catalog_paths
from eepas_core.study.loading import load_study
from eepas_core.study.settings import Study, merged

StudySource = str | Path | Mapping[str, Any]

_LONGEST_MONTHS = 1200
_LARGEST_RADIUS_KM = 2000


@dataclass(frozen=True, eq=False)
class Model:
    """Frozen parameters and a catalog. Made by `fit` or `load_model`."""

    parameters: dict[str, float]
    b_value: float
    log_likelihood: float | None  # of EEPAS in the learning period; None from `load_model`
    warnings: list[str]
    simulated: bool
    _study: Study = field(repr=False)
    _forecaster: Forecaster = field(repr=False)
    _catalog: Record = field(repr=False)  # as catalog.json

    def forecast(
        self, start: str | date | None = None, months: int | None = None, *, model: str = "eepas"
    ) -> Forecast:
        """The `eepas` or `ppe` forecast on the study's grid.

        By default, for one of the study's windows, from the first month after the catalog.
        """
        if model not in ("eepas", "ppe"):
            raise InputError(f"`model` is {model!r}, but must be 'eepas' or 'ppe'.")
        grid = grid_of(self._forecaster.data.regions, self._study)
        windows = [self._window(start, months)]
        return next(forecast_windows(self._forecaster, grid, windows, None, self.simulated))[model]

    def probability(
        self,
        longitude: float,
        latitude: float,
        *,
        radius_km: float,
        magnitude: float,
        start: str | date | None = None,
        months: int | None = None,
    ) -> dict[str, Any]:
        """The chance of one or more earthquakes from `magnitude` to m_max within a circle.

        It is 1 − exp(−expected), which takes earthquakes to be independent (Poisson).
        """
        forecaster, window = self._forecaster, self._window(start, months)
        limits, regions = forecaster.thresholds, forecaster.data.regions
        if not limits.m_target - 1e-9 <= magnitude < limits.m_max:
            raise InputError(
                f"The study forecasts M {limits.m_target:g} up to {limits.m_max:g}, not M "
                f"{magnitude:g}. Choose a magnitude in that range."
            )
        if not 0 < radius_km <= _LARGEST_RADIUS_KM:
            raise InputError(f"The radius must be above 0 and at most {_LARGEST_RADIUS_KM} km.")
        if not regions.neighborhood.contains(
            np.array([longitude], float), np.array([latitude], float)
        )[0]:
            raise InputError(
                f"Longitude {longitude:g}, latitude {latitude:g} is outside the study's region. "
                "Check the signs, and that the two are not swapped."
            )
        ring = circle_ring(longitude, latitude, radius_km, regions.projection)
        cells, edges = polygon_cells([[ring]]), magnitude_edges(magnitude, limits.m_max, 0.1)
        rates = {"ppe": forecaster.ppe([window], cells, edges)}
        rates["eepas"] = forecaster.eepas([window], cells, edges, rates["ppe"])
        circle = shapely.Polygon(ring)
        return {
            "start": window[0],
            "end": window[1],
            "m_max": limits.m_max,
            "expected": {name: float(rate.sum()) for name, rate in rates.items()},
            "probability": {name: -math.expm1(-rate.sum()) for name, rate in rates.items()},
            "share_outside_region": circle.difference(regions.testing.in_km).area / circle.area,
        }

    def _window(self, start: str | date | None, months: int | None) -> Window:
        seen_until = self._study["periods"]["learning_end"]
        end = self._study["catalog"]["end"]
        last_day = add_days(end, -1) if end else self._catalog["last_event"]
        following_month = add_months(last_day[:8] + "01", 1)
        months = self._study["forecast"]["window_months"] if months is None else months
        if months not in range(1, _LONGEST_MONTHS + 1):
            raise InputError(
                f"The horizon must be a whole number of months, 1 to {_LONGEST_MONTHS}."
            )
        try:
            first = date.fromisoformat(
                str(start or max(following_month, seen_until))[:10]
            ).isoformat()
            last = add_months(first, int(months))
        except ValueError:
            raise InputError(
                f"The start {start!r} is not a date written like 2012-01-31."
            ) from None
        if first < seen_until:
            raise InputError(
                f"The parameters have seen events up to {seen_until}, so a forecast from {first} "
                "would know its own future. Start on that date or later."
            )
        cut_off = add_days(first, -self._study["delay_days"])
        if cut_off > self._catalog["complete_until"]:
            warn(
                f"The forecast should see events up to {cut_off}, but the catalog ends on "
                f"{self._catalog['complete_until']}. Use a newer catalog.",
                stacklevel=3,
            )
        return first, last


def fit(study: StudySource, catalog: Any = None) -> Model:
    """Fit PPE, the aftershock model and EEPAS, as the workflow does.

    `catalog` replaces the study's own: a `Catalog`, or anything that `read_catalog` takes.
    """
    study = load_study(study)
    require_learning_period(study)
    data, taken = _take_in(study, catalog)
    with threadpool_limits(1):  # BLAS threads slow small problems, and change their rounding
        result = fit_all(data, taken.events, study)
    stored = result.records["parameters"]
    warnings = [text for record in result.records.values() for text in record.get("warnings", [])]
    return Model(
        stored["parameters"],
        stored["b_value"],
        float(result.records["eepas"]["log_likelihood"]),
        taken.record["warnings"] + warnings,
        taken.record["simulated"],
        study,
        Forecaster.of(data, result.weights, stored["parameters"], stored["b_value"], study),
        taken.record,
    )


def load_model(study: StudySource, catalog: Any = None, results: str | Path | None = None) -> Model:
    """A model with no fit: from the folder `results`, the study's `frozen`, or its own last run."""
    study = load_study(study)
    if results or not study["frozen"]:
        study = frozen.with_earlier_run(study, results or Path("results", study["study"]))
    values, b_value = study["frozen"], study["magnitudes"]["b_value"]
    missing = [
        f"frozen.{name}" for names in frozen.GROUPS.values() for name in names if name not in values
    ]
    if missing := missing + ["magnitudes.b_value"] * (b_value == "estimate"):
        raise InputError(
            f"A forecast with no fit needs {', '.join(missing)}. Add the values to the study."
        )
    if not study["periods"]["learning_end"]:
        needs_mean = (
            study["weights"]["method"] == "aftershock"
            and study["eepas"]["mean_weight"] == "learning"
        )
        if needs_mean and "mean_weight" not in values:
            raise InputError(
                "E(w) is the mean weight before `periods.learning_end`, which is not set. "
                "Add that date, or `frozen.mean_weight`."
            )
        study = merged(study, {"periods": {"learning_end": add_days(study["periods"]["start"], 1)}})

    data, taken = _take_in(study, catalog)
    baseline = PpeParameters(values["a"], values["d"], values["s"])
    columns, mean = weigh(
        data, b_value, baseline, AftershockParameters(values["nu"], values["kappa"]), study
    )
    forecaster = Forecaster.of(
        data, columns["weight"] / columns["mean_weight"], values, b_value, study
    )
    record = taken.record
    return Model(
        values | {"mean_weight": mean},
        *(b_value, None, record["warnings"], record["simulated"]),
        *(study, forecaster, record),
    )


def _take_in(study: Study, catalog: Any) -> tuple[Dataset, intake.Intake]:
    regions, warnings = build_regions(study["regions"])
    settings = study["catalog"]
    if catalog is None and settings["simulate"]:
        catalog = simulate(study, regions)
    elif catalog is None:
        if not (catalog := catalog_paths(study)):
            raise InputError("The study has no `catalog.path`. Add it, or pass a catalog.")
        if (settings["url"] or settings["fdsn"]) and not Path(catalog[0]).exists():
            intake.download(study, regions)
    taken = intake.take_in(catalog, regions, study, warnings)
    return Dataset(taken.precursors, regions, study["periods"]["start"]), taken
