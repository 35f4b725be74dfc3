"""What is to be issued: the window, the models and the files."""

from dataclasses import dataclass

from eepas_catalog.errors import InputError
from eepas_core.answers.wording import shown
from eepas_core.artefacts import Record
from eepas_core.evaluation.records import reference_of
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.models.registry import MODELS, PAPERS_MODELS
from eepas_core.periods import days_in_words, months_in_words
from eepas_core.study.issuing import FORMATS

_QUICK_FORMATS = ["parquet", "tif", "nc"]
_MAIN_FORMATS = [*_QUICK_FORMATS, "dat", "png", "svg", "pdf"]
_ATLAS_FORMATS = ["parquet", "tif", "png", "quadtree"]


@dataclass(frozen=True)
class Request:
    """What is None is taken from the study."""

    start: str | None = None
    months: int | None = None
    days: float | None = None
    models: list[str] | None = None
    formats: list[str] | None = None
    all_files: bool = False
    catalogs: int | None = None  # how many to simulate
    seed: int = 0
    min_magnitude: float | None = None  # of the simulated events that are written

    def horizon(self, fitted: FittedStudy) -> str:
        """In words. A window's dates alone cannot tell 30 days from a month."""
        if self.days is not None:
            return days_in_words(self.days)
        return months_in_words(self.months) if self.months else fitted.study.forecast.horizon

    def chosen_models(self, fitted: FittedStudy) -> list[str]:
        """The best first."""
        wanted = self.models or fitted.study.issuing.models or shown(fitted)
        for name in wanted:
            if name not in fitted.models:
                source = "--models" if self.models else "issuing.models"
                raise InputError(
                    f"`{source}` lists {name!r}, but the models are {', '.join(fitted.models)}."
                )
        return [name for name in fitted.models if name in wanted]

    def simulation(self, fitted: FittedStudy) -> Record | None:
        """How to simulate catalogs: with the best of the models that are being issued."""
        if self.catalogs is None:
            if self.min_magnitude is not None:
                raise InputError("--min-magnitude is for simulated catalogs. Add --catalogs N.")
            return None
        issued = self.chosen_models(fitted)
        if not (able := [name for name in issued if MODELS[name].has_aftershocks]):
            raise InputError(
                f"Only the ensemble and ETAS simulate catalogs, and the models to issue are "
                f"{', '.join(issued)}. Issue one of those two as well, or drop --catalogs."
            )
        floor = {} if self.min_magnitude is None else {"min_magnitude": self.min_magnitude}
        return {"model": able[0], "catalogs": self.catalogs, "seed": self.seed} | floor

    def formats_by_model(self, fitted: FittedStudy) -> dict[str, list[str]]:
        """Parquet is always written, and for the reference too, since `eepas score` reads it."""
        wanted = self.formats or (None if self.all_files else fitted.study.issuing.formats)
        if wanted is None and fitted.data.regions.testing.is_on_atlas:
            wanted = _ATLAS_FORMATS
        formats = {}
        for name in self.chosen_models(fitted):
            is_main = self.all_files or MODELS[name].leads or name in PAPERS_MODELS
            own = (_MAIN_FORMATS if is_main else _QUICK_FORMATS) if wanted is None else wanted
            formats[name] = [ending for ending in FORMATS if ending in ("parquet", *own)]
        formats.setdefault(reference_of(fitted.forecasters.by_name), ["parquet"])
        return formats
