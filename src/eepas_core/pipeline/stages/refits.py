"""Fit again during the testing period. Each refit is one job, which sees nothing after its date."""

from dataclasses import dataclass, field, fields

from eepas_catalog.errors import InputError
from eepas_core.engine.calls import Artefact, Call, call
from eepas_core.models.base.wiring import Wiring
from eepas_core.models.eepas import stages as eepas
from eepas_core.models.registry import chosen
from eepas_core.pipeline.stages.fits import forecasters, parameters


def refit_dates(wiring: Wiring) -> list[str]:
    study = wiring.study
    if study.forecast.refit_years and study.frozen:
        raise InputError(
            "`forecast.refit_years` fits the models again, so it cannot go with `frozen`. "
            "Remove one."
        )
    return study.forecast.refit_dates(study.testing_windows)


def every_fit(wiring: Wiring) -> dict[str, Call]:
    """The forecasters of the study's own fit and of each refit, by their learning period's end."""
    refitted = {day: forecasters(_refitted(wiring, day)) for day in refit_dates(wiring)}
    return {wiring.study.periods.learning[1]: forecasters(wiring)} | refitted


def history(wiring: Wiring) -> Artefact:
    """How the parameters moved."""
    wirings = [wiring, *(_refitted(wiring, day) for day in refit_dates(wiring))]
    task = call(
        "evaluation.refits:history",
        parameters=[parameters(each) for each in wirings],
        fits=[{name: each.fit(name) for name in chosen(wiring.study)} for each in wirings],
        complete_until=wiring.data["complete_until"],
    )
    return wiring.stage("refits", task, "refits.json")


@dataclass(frozen=True, eq=False)
class _Refitted(Wiring):
    """A study whose stages of fitting are not run, but read from what a refit stored."""

    stored: dict[str, Artefact] = field(default_factory=dict)  # by their usual file names

    def stage(self, rule: str, task: Call, *outputs: str, name: str = "") -> Artefact:
        return self.stored.get(outputs[0]) or super().stage(rule, task, *outputs, name=name)


def _refitted(wiring: Wiring, day: str) -> Wiring:
    """The study, had its learning period ended on that day."""
    later = wiring.until(day)
    made = [parameters(later), later.b_value, later.output("aftershocks"), eepas.weights(later)]
    made += [later.fit(name) for name in chosen(wiring.study)]
    paths = {artefact.output: f"refits/{day}/{artefact.output}" for artefact in made}
    task = call("evaluation.refits:each_in_its_file", results=made)
    stage = wiring.stage("refit", task, *paths.values(), name=f"refit_{day}").stage
    unwired = wiring.until(day)
    settings = {each.name: getattr(unwired, each.name) for each in fields(unwired) if each.init}
    stored = {name: Artefact(stage, path) for name, path in paths.items()}
    return _Refitted(**settings, stored=stored)
