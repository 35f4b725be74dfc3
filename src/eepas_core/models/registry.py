"""Every model, and which of them a study runs.

This module imports no numerical library, so that a run is planned quickly.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from eepas_core.models.base.interface import WITHOUT, Fit
from eepas_core.models.eepas.settings import AftershockSettings, EepasSettings, WeightSettings
from eepas_core.models.ppe.settings import PpeSettings
from eepas_core.models.smoothing.settings import SmoothingSettings
from eepas_core.psi.settings import PsiSettings
from eepas_core.study.mappings import Settings
from eepas_core.study.section import Section
from eepas_core.study.study import Study


@dataclass(frozen=True)
class Model:
    name: str
    label: str
    description: str  # a sentence for the report, which follows the label
    leads: bool = False  # of those that do, the last one in `MODELS` heads what is shown
    has_aftershocks: bool = False  # so it can make advisories and simulate catalogs
    is_carried: bool = True  # from a `frozen` run, rather than fitted anew
    needs: tuple[str, ...] = ()  # the models that it is built on
    ablations: tuple[str, ...] = ()  # parts that it is also scored without
    sections: Mapping[str, type[Section]] = field(default_factory=dict)  # its keys in the study


# Each is compared with those before it, and the last that a study runs heads what is shown.
_BUILT_IN = (
    Model(
        name="sup",
        label="SUP",
        description="is uniform in space and time, at the learning period’s mean rate.",
        is_carried=False,
    ),
    Model(
        name="ppe",
        label="PPE",
        description="(Proximity to Past Earthquakes) smooths the past large earthquakes.",
        sections={"ppe": PpeSettings},
    ),
    Model(
        name="smoothing",
        label="Smoothing",
        description=(
            "spreads each past earthquake, small ones too, as far as its nearest neighbours, and "
            "most along their local strike."
        ),
        sections={"smoothing": SmoothingSettings},
    ),
    Model(
        name="etas",
        label="ETAS",
        description=(
            "(Epidemic-Type Aftershock Sequence) lets each earthquake trigger others nearby, at a "
            "rate that dies away by Omori’s law."
        ),
        has_aftershocks=True,
        needs=("smoothing",),
    ),
    Model(
        name="eepas",
        label="EEPAS",
        description=(
            "(Every Earthquake a Precursor According to Scale) lets each earthquake raise the rate "
            "of larger ones in the months to decades ahead."
        ),
        leads=True,
        needs=("ppe",),
        sections={
            "aftershocks": AftershockSettings,
            "weights": WeightSettings,
            "psi": PsiSettings,
            "eepas": EepasSettings,
        },
    ),
    Model(
        name="ensemble",
        label="Ensemble",
        description=(
            "combines smoothed seismicity, EEPAS’s precursors and ETAS’s aftershocks, with "
            "weights that make them add up to the catalog’s mean rate."
        ),
        leads=True,
        has_aftershocks=True,
        needs=("etas",),
        ablations=("eepas",),
    ),
)


class _Models(dict[str, Model]):
    """Lists the built-in models. Any other name is looked up as that of a custom model."""

    def __missing__(self, name: str) -> Model:
        return Model(name=name, label=name, description="is a custom model.")


MODELS = _Models({model.name: model for model in _BUILT_IN})
PAPERS_MODELS = ("sup", "ppe", "eepas")
# Ends the errors with which those two stop a study.
WITHOUT_PPE_AND_EEPAS = "To do without PPE and EEPAS, set `models: [ensemble]`."


def leading(names: list[str]) -> list[str]:
    """Of models listed best first, those that head what is shown: at least the best."""
    return [name for name in names if MODELS[name].leads] or names[:1]


def chosen(study: Study) -> list[str]:
    """By default all; but beside frozen parameters, only the models that came with them.

    Custom models come before those that lead, so that those are compared with them.
    """
    default = study.frozen.models or {} if study.frozen else MODELS
    names = {"sup", *(default if study.models is None else study.models)}
    if names & MODELS.keys() == {"sup"}:
        names.update(PAPERS_MODELS)
    names.update(name for name in ("ppe", "eepas") if study.frozen.of(name))
    for model in reversed(MODELS.values()):
        names.update(model.needs if model.name in names else ())
    built_in = [name for name in MODELS if name in names]
    leaders = leading(built_in[::-1])
    return sorted([*built_in, *study.custom_models], key=lambda name: name in leaders)


def carried_fit(study: Study, name: str) -> Fit | None:
    """That model's parameters, if the study takes them from an earlier run instead of fitting."""
    parameters = (study.frozen.models or {}).get(name)
    return None if parameters is None else Fit(parameters=parameters)


def frozen_maps(study: Study) -> dict[str, Settings] | None:
    """The user's maps that a frozen ensemble holds. None if the ensemble is not frozen."""
    ensemble = study.frozen.of("ensemble")
    return None if ensemble is None else ensemble.get("maps") or {}


def changed_maps(study: Study, fitted: dict[str, Settings]) -> list[str]:
    """Those that the study names, and that the fit did not have as they now are.

    A fit holds its maps, so one whose file is gone has not changed.
    """
    return [
        name
        for name, file in study.long_term_maps.items()
        if name not in fitted or file.sha256 not in (None, fitted[name].get("sha256"))
    ]


def ablations(study: Study, names: list[str]) -> list[str]:
    """The ensemble is scored without each of the user's maps too."""
    maps = study.long_term_maps if (frozen := frozen_maps(study)) is None else frozen
    parts = {
        name: [*MODELS[name].ablations, *(maps if name == "ensemble" else ())] for name in names
    }
    return [f"{name}{WITHOUT}{part}" for name in names for part in parts[name]]


def left_out(study: Study, present: list[str]) -> list[str]:
    """Why the best model, a custom one or a map is missing, unless the study asked for that."""
    reasons, best = [], list(MODELS)[-1]
    if best not in present and (study.models is None or best in study.models):
        reasons.append(
            f"There is no {best}: the parameters were typed in, or come from a run that had none. "
            "To get it, fit the study again, with a learning period and no `frozen`."
        )
    for name in sorted({*study.custom_models, *(study.frozen.models or {})} - {*MODELS, *present}):
        if name in study.custom_models:
            reasons.append(
                f"There is no {name}: it has not been fitted with its present code, settings and "
                "grid. Run the study again."
            )
        else:
            reasons.append(
                f"The custom model {name!r} is left out, since stored results never run code. To "
                "use it, load a study that names it in `custom_models`."
            )
    if (maps := frozen_maps(study)) is not None:
        reasons += [
            f"The file of `long_term_maps.{name}` is not used, since the frozen ensemble was "
            "fitted without it, or with another version. To use it, fit the study with no `frozen`."
            for name in changed_maps(study, maps)
        ]
    return reasons
