"""A whole study: the sections that every model shares. Each model adds its own."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from eepas_catalog.errors import InputError
from eepas_core.periods import Window
from eepas_core.study.catalog import CatalogSettings
from eepas_core.study.custom_models import CustomModel
from eepas_core.study.issuing import IssuingSettings
from eepas_core.study.long_term_maps import MapFile, check_map_name
from eepas_core.study.outputs import (
    LARGE_GRID,
    EvaluationSettings,
    ForecastSettings,
    UncertaintySettings,
    ValidationSettings,
)
from eepas_core.study.report import ReportSettings
from eepas_core.study.scope import Magnitudes, Periods, RegionSettings, Step, check_completeness
from eepas_core.study.section import UNIQUE, Number, S, Section, Text, key
from eepas_core.study.values import Frozen

_PIXELS_PER_JOB = 1_000_000


def _folder_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.+-]{0,119}", name):
        raise ValueError("be letters, digits, _ . + and -, with no spaces")
    return name


class Integration(Section):
    fit: Literal["fast", "accurate"] = key(
        "fast", "Fixed rules, or adaptive quadrature, in the fit."
    )
    forecast: Literal["fast", "accurate"] = key("fast", "The same choice for forecasts.")


class Study(Section):
    study: Annotated[Text, AfterValidator(_folder_name)] = key(
        ..., "The study's name. Results go to `results/<study>/`."
    )
    catalog: CatalogSettings
    regions: RegionSettings
    periods: Periods
    magnitudes: Magnitudes
    models: Annotated[list[str], UNIQUE] | None = key(
        None,
        "The [models](../methods/ensemble.md#which-models-run) to run, with `sup` and those "
        "that they are built on. So `[ensemble]` leaves out PPE and EEPAS. "
        "`[]` runs the paper's: `sup`, `ppe` and `eepas`. By default, all that the study can fit.",
    )
    custom_models: dict[str, CustomModel] = key(
        {}, "[Models of your own](../how-to/own-model.md), by name. They always run."
    )
    long_term_maps: dict[str, MapFile] = key(
        {},
        "[Maps of your own](../how-to/own-map.md), by name, such as one of strain rate. They join "
        "the ensemble.",
    )
    delay_days: Number = key(50, "An event acts in PPE and EEPAS only after this many days.", ge=0)
    frozen: Frozen = key(
        {}, "Parameters to use with no fit, typed in or as the results folder of an earlier run."
    )
    integration: Integration = key({}, "")
    uncertainty: UncertaintySettings = key({}, "")
    forecast: ForecastSettings = key({}, "")
    evaluation: EvaluationSettings = key({}, "")
    validation: ValidationSettings = key({}, "")
    report: ReportSettings = key({}, "")
    issuing: IssuingSettings = key({}, "")
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = key(
        {},
        "Run the study once for each combination of these values, "
        "such as `{magnitudes.m0: [2.45, 2.95]}`.",
    )
    compare_with: list[Text] = key(
        [], "Other study files to run as well, and to list in the comparison table."
    )
    folder: Text | None = key(
        None,
        "Where else `load_model` looks for `results/`. By default, the study file's folder.",
    )

    def section(self, kind: type[S]) -> S:
        """One of the sections that a model added."""
        return next(value for _, value in self if type(value) is kind)

    def until(self, day: str) -> Self:
        """The same study, had its learning period ended on that day."""
        return self.changed(periods=self.periods.changed(learning_end=day))

    @property
    def completeness_steps(self) -> list[Step]:
        return self.magnitudes.steps(self.catalog.round_magnitudes_to)

    @property
    def grid_parts(self) -> int:
        """The jobs that share out the pixels of a large grid; otherwise 0."""
        pixels = self.regions.square_degrees_on_atlas / self.forecast.cell_degrees**2
        if pixels < 1.1 * LARGE_GRID:  # a box's edges cut through pixels
            return 0
        jobs = self.forecast.jobs
        return jobs if jobs > 1 else max(round(pixels / _PIXELS_PER_JOB), 2)

    @property
    def testing_windows(self) -> list[Window]:
        if not (end := self.periods.testing_end):
            return []
        return self.forecast.windows(self.periods.learning[1], end)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        periods, simulation = self.periods, self.catalog.simulate
        if (periods.testing_end or "") > "3000":
            raise InputError("`periods.testing_end` is too far off. Bring it forward.")
        if periods.testing_end:
            self.forecast.check_count(periods.learning[1], periods.testing_end)
        for name in self.long_term_maps:
            check_map_name(name)
        if self.grid_parts and self.evaluation.rivals:
            raise InputError(
                "`evaluation.rivals` cannot be scored on so large a grid. Raise "
                "`forecast.cell_degrees`, or compare them on a quadtree with `to_pycsep`."
            )
        check_completeness(self.magnitudes, periods, self.catalog.round_magnitudes_to)
        if simulation and periods.learning and (simulation.end or "9999") <= periods.start:
            raise InputError("`catalog.simulate.end` must come after `periods.start`.")
        return self
