"""How a model is declared, and what it may ask for to be fitted. Nothing here runs anything."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from eepas_core.engine.calls import Artefact, Call, Node, Stage, call
from eepas_core.study.scope import FitPeriods, MagnitudeRange
from eepas_core.study.section import Section
from eepas_core.study.study import Study


@dataclass(frozen=True)
class Model:
    name: str
    label: str
    description: str  # a sentence for the report, which follows the label
    fit: Callable[["Wiring"], Call]  # gives a `Fit`
    forecaster: Callable[["Wiring", Node], Call]  # given that fit's parameters
    leads: bool = False  # of those that do, the last one in `MODELS` heads what is shown
    has_aftershocks: bool = False  # so it can make advisories and simulate catalogs
    is_carried: bool = True  # from a `frozen` run, rather than fitted anew
    needs: tuple[str, ...] = ()  # the models that it is built on
    ablations: tuple[str, ...] = ()  # parts that it is also scored without
    sections: Mapping[str, type[Section]] = field(default_factory=dict)  # its keys in the study
    settle: Callable[[Study], Study] = lambda study: study  # fills and checks what hangs together


@dataclass(frozen=True, eq=False)
class Wiring:
    study: Study
    models: Mapping[str, Model]
    folder: str | None  # where stages store their artefacts, if they do
    data: Node  # a `Dataset`
    events: Node  # as events.parquet
    refit: bool = True  # False where frozen parameters need no score on a learning period
    stages: dict[str, Stage] = field(default_factory=dict)
    _forecasters: dict[str, Call] = field(default_factory=dict, init=False)

    def stage(self, rule: str, task: Call, *outputs: str, name: str = "") -> Artefact:
        """Make the call a stage, once, and give its first output."""
        name = name or rule
        stage = self.stages.setdefault(name, Stage(rule, name, task, self.folder, outputs))
        return Artefact(stage, outputs[0])

    def output(self, name: str, output: str = "") -> Artefact:
        """An output of a stage that is wired already; by default, its first."""
        return Artefact(self.stages[name], output or self.stages[name].outputs[0])

    def of(self, study: Study) -> "Wiring":
        """Another study of the same catalog, to be fitted inside one of this study's stages."""
        return replace(self, study=study, folder=None, stages={})

    def until(self, day: str) -> "Wiring":
        """The same study, had its learning period ended on that day."""
        return self.of(self.study.changed(periods=self.study.periods.changed(learning_end=day)))

    def fit(self, name: str) -> Artefact:
        if name in self.stages:
            return self.output(name)
        if name in (self.study.frozen.models or {}) and self.models[name].is_carried:
            task = call("models.base.interface:Fit", parameters=self.frozen(name))
        else:
            task = self.models[name].fit(self)
        return self.stage(name, task, f"{name}.json")

    def frozen(self, name: str) -> Call | None:
        given = self.study.frozen.of(name)
        return call("records:Json", **given) if given else None

    def parameters(self, name: str) -> Node:
        frozen = self.frozen(name)
        return frozen if frozen and not self.refit else self.fit(name)["parameters"]

    def forecaster(self, name: str) -> Call:
        if name not in self._forecasters:
            self._forecasters[name] = self.models[name].forecaster(self, self.parameters(name))
        return self._forecasters[name]

    @cached_property
    def periods(self) -> FitPeriods:
        return self.study.periods.part(FitPeriods)

    @cached_property
    def b_value(self) -> Artefact:
        task = call(
            "catalog.statistics.b_value:describe_magnitudes",
            events=self.events,
            settings=self.study.magnitudes,
            periods=self.periods,
            step=self.study.catalog.round_magnitudes_to,
        )
        return self.stage("b_value", task, "b_value.json")

    @property
    def b(self) -> Node | float:
        """A b-value that is typed in need not wait for its stage."""
        given = self.study.magnitudes.b_value
        return self.b_value["b_value"] if given == "estimate" else given

    @cached_property
    def thresholds(self) -> Call:
        return call(
            "models.base.events:Thresholds",
            **self.study.magnitudes.part(MagnitudeRange).model_dump(),
            b_value=self.b,
            delay=self.study.delay_days,
        )

    @cached_property
    def learning(self) -> Call:
        return call(
            "models.base.dataset:learning_set",
            data=self.data,
            thresholds=self.thresholds,
            periods=self.periods,
            accurate=self.study.integration.fit == "accurate",
        )
