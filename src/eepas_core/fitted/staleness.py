"""Is a stored fit current? Every comparison of a fit with a study, a catalog or a test is here.

A fit stays current when the code changes or the catalog grows, since forecasts are issued from
frozen parameters. It goes stale when the settings, the regions or the learning period's events
change. An evaluation belongs to a fit if it carries the digest of that fit's parameters.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from eepas_catalog.errors import InputError
from eepas_core.artefacts import plain
from eepas_core.fitted.digests import Precursors, precursor_summary, region_summary
from eepas_core.fitted.parameters import LearntFrom, Run, equivalent_thresholds, read_run
from eepas_core.models.registry import MODELS, changed_maps
from eepas_core.study.mappings import Settings, dotted
from eepas_core.study.study import Study

if TYPE_CHECKING:
    from eepas_core.models.base.dataset import Dataset


@dataclass(frozen=True)
class Staleness:
    """How a run differs from what its study and catalog are now."""

    run: Run
    changed_keys: list[str]
    is_same_region: bool
    precursors_then: Precursors | None  # of the learning period; None if the run does not say
    precursors_now: Precursors

    def check(self) -> list[str]:
        """Refuse a run of other settings or regions. Warn if the catalog's past has changed."""
        folder, then, now = self.run.path.parent, self.precursors_then, self.precursors_now
        if changed := self.changed_keys + ([] if self.is_same_region else ["regions"]):
            raise InputError(
                f"The run in {folder} is out of date: `{changed[0]}` has changed since it "
                "was fitted. Run the study again or, to carry its parameters over on purpose, name "
                "that folder in `--results` or `frozen`."
            )
        if then is None or then == now:
            return []
        return [
            f"The run in {folder} is out of date: the catalog's events before "
            f"{self.run.learning_end} are not those that it was fitted to ({now.count:,} "
            f"precursors, against {then.count:,}). Run the study again."
        ]


def staleness(run: Run, study: Study, data: "Dataset") -> Staleness:
    then, regions = run.learnt_from, region_summary(data.regions)
    is_same_region = all(
        math.isclose(old, new, abs_tol=1e-4, rel_tol=1e-6)
        for old, new in zip(then.regions or regions, regions, strict=True)
    )
    now = _learning_precursors(data, run.learning_end)
    return Staleness(run, _changed_keys(run, study), is_same_region, then.precursors, now)


def last_run(study: Study, is_named_by_folder: bool) -> Path:
    """The study's results folder.

    `eepas run` writes in a study's folder if it is given one, and otherwise where it is typed. If
    both places hold a run, the one with the study's present settings is taken.
    """
    here = Path("results", study.study)
    beside = Path(study.folder or "", here)
    found = [path for path in (beside, here) if (path / "parameters.json").exists()]
    if is_named_by_folder or not found:
        return beside
    if len(set(found)) == 1:
        return found[0]

    def is_known_to_match(folder: Path) -> bool:
        run = read_run(folder)
        return run.learnt_from.settings is not None and not _changed_keys(run, study)

    return max(found, key=is_known_to_match)


def learnt_from(settings: Settings, data: "Dataset", learning_end: str) -> LearntFrom:
    """What a run records when it is fitted, for `staleness` to compare with later."""
    return LearntFrom(
        settings=settings,
        regions=region_summary(data.regions),
        precursors=_learning_precursors(data, learning_end),
    )


def fit_settings(study: Study) -> Settings:
    """The settings that bear on a fit.

    A model's key is left out while it is at its default, since a later release may change that.
    """
    sections = {name: kind for model in MODELS.values() for name, kind in model.sections.items()}
    defaults = plain(dotted({name: kind().model_dump() for name, kind in sections.items()}))
    wanted = {*sections, "periods", "magnitudes", "integration"}
    given = plain(dotted(study.model_dump(include=wanted)))
    for stage in given["eepas.stages"]:
        stage["jobs"] = 1  # sharing out the starts changes no result
    unused = ["periods.testing_end", "integration.forecast", "magnitudes.mc_method"]
    unused.append("magnitudes.to_bin_edges")  # the thresholds themselves show what it did
    if study.magnitudes.corner == "estimate":
        unused.append("magnitudes.corner")
    if given.get("eepas.initial") != "psi":
        unused.append("psi.")
    return {
        key: value
        for key, value in given.items()
        if value != defaults.get(key) and not key.startswith(tuple(unused))
    }


def _changed_keys(run: Run, study: Study) -> list[str]:
    now = fit_settings(study)
    then = run.learnt_from.settings or now
    now = now | equivalent_thresholds(then, study)
    changed = [key for key in sorted(then | now) if then.get(key) != now.get(key)]
    if study.periods.learning_end not in (None, run.learning_end):
        changed.append("periods.learning_end")
    maps = run.models.get("ensemble", {}).get("maps", {})
    removed = [name for name in maps if name not in study.long_term_maps]
    return changed + [f"long_term_maps.{name}" for name in changed_maps(study, maps) + removed]


def _learning_precursors(data: "Dataset", learning_end: str) -> Precursors:
    events = data.events
    return precursor_summary(events.m[events.is_original & (events.t < data.days(learning_end))])
