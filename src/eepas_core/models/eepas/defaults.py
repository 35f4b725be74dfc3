"""The EEPAS defaults that depend on the rest of the study, and the checks that do."""

from typing import Any

from eepas_catalog.errors import InputError
from eepas_core.models.eepas.settings import EepasSettings, StageSettings
from eepas_core.models.registry import WITHOUT_PPE_AND_EEPAS, chosen
from eepas_core.periods import DAYS_PER_YEAR, days_between
from eepas_core.psi.settings import PsiSettings
from eepas_core.study.study import Study


def settle(study: Study) -> Study:
    eepas, psi = study.section(EepasSettings), study.section(PsiSettings)
    typed_fit = eepas.model_fields_set & {"stages", "initial"}
    extended = not (typed_fit or study.frozen or study.catalog.simulate)
    changes: dict[str, Any] = {
        "hybrid": extended if eepas.hybrid is None else eepas.hybrid,
        "compensation": eepas.compensation or ("mixture" if extended else "none"),
    }
    if frozen := study.frozen.of("eepas"):  # a single stage that frees nothing
        changes |= {"initial": frozen, "stages": [StageSettings(free=[])]}
    elif eepas.initial != "psi":
        changes["initial"] = _within_bounds(eepas, eepas.initial)
    eepas = eepas.changed(**changes)
    if "ppe" in chosen(study):
        _check_delay(study)
    if "eepas" in chosen(study):
        _check_eepas(eepas, psi, study.delay_days)
    if psi.min_mainshock is None:
        psi = psi.changed(min_mainshock=round(study.magnitudes.m_target + 0.5, 9))
    catalog = study.catalog
    if catalog.allow_for_missing_data is None:
        catalog = catalog.changed(allow_for_missing_data=not (typed_fit or catalog.simulate))
    return study.changed(eepas=eepas, psi=psi, catalog=catalog)


def _within_bounds(eepas: EepasSettings, initial: dict[str, float]) -> dict[str, float]:
    """A start at its default gives way to the bounds that the user typed."""
    moved = dict(initial)
    for name, default in EepasSettings.model_fields["initial"].default.items():
        freeing = [stage.bounds for stage in eepas.stages if name in stage.free]
        low, high = (eepas.bounds | (freeing[0] if freeing else {}))[name]
        if initial[name] == default:
            moved[name] = min(max(default, low), high)
    return moved


def _check_delay(study: Study) -> None:
    end = study.periods.learning_end
    if end and study.delay_days >= days_between(study.periods.start, end):
        raise InputError(
            "`delay_days` is longer than the time up to `periods.learning_end`. Lower it. "
            f"{WITHOUT_PPE_AND_EEPAS}"
        )


def _check_eepas(eepas: EepasSettings, psi: PsiSettings, delay_days: float) -> None:
    _check_starts(eepas)
    if eepas.lead_time_years and eepas.lead_time_years * DAYS_PER_YEAR <= delay_days:
        raise InputError("`eepas.lead_time_years` ends before `delay_days` does. Lengthen it.")
    if eepas.initial == "psi" and not psi.enabled:
        raise InputError("`eepas.initial: psi` needs the Ψ search. Set `psi.enabled: true`.")


def _check_starts(eepas: EepasSettings) -> None:
    unmoved = {} if eepas.initial == "psi" else eepas.initial
    typed = {name: (value, "eepas.initial") for name, value in unmoved.items()}
    for number, stage in enumerate(eepas.stages, 1):
        key = f"eepas.stages[{number}].initial"
        typed |= {name: (value, key) for name, value in stage.initial.items()}
        for name in (name for name in stage.free if name in typed):
            value, source = typed.pop(name)
            low, high = (eepas.bounds | stage.bounds)[name]
            if not low <= value <= high:
                raise InputError(
                    f"the start `{source}.{name}` = {value:g} is outside its bounds "
                    f"[{low:g}, {high:g}] in stage {number}. Move it, or widen the bounds."
                )
