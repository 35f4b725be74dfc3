"""What validation ranks, and the folds that it scores them in."""

from pathlib import Path

from eepas_catalog.errors import InputError
from eepas_core.models.registry import MODELS
from eepas_core.periods import Window, windows
from eepas_core.pipeline.layout import Origin
from eepas_core.pipeline.studies import resolve
from eepas_core.study.mappings import merged
from eepas_core.study.study import Study


def candidates(study: Study) -> dict[str, Study]:
    """The set-ups that validation ranks: the study's own, and those it lists."""
    if study.frozen:
        raise InputError("validation refits the models, so it cannot go with `frozen`. Remove one.")
    result, sections = {"study": study}, [s for model in MODELS.values() for s in model.sections]
    for name, changes in study.validation.candidates.items():
        key = f"validation.candidates.{name}"
        if name == "study":
            raise InputError(f"`{key}`: that name stands for the study itself. Choose another.")
        if others := sorted((changes or {}).keys() - set(sections)):
            raise InputError(
                f"`{key}` changes `{others[0]}`, but candidates must share their targets and may "
                f"change only {', '.join(sections)}. Use `sweep` for the rest."
            )
        origin = Origin(Path(key), is_users_study=True)
        result[name] = resolve(merged(study.model_dump(), changes or {}), origin)
    return result


def folds_of(study: Study) -> list[Window]:
    """The learning period's second half, in equal runs of whole windows, or of months."""
    months = 1 if study.forecast.window_days else study.forecast.window_months
    steps = windows(*study.periods.learning, months)
    later, count = steps[(len(steps) + 1) // 2 :], study.validation.folds
    if len(later) < count:
        raise InputError(
            f"The learning period's second half has {len(later)} windows, too few for {count} "
            "folds. Lower `validation.folds`, or shorten `forecast.window_months`."
        )
    size, longer = divmod(len(later), count)
    firsts = [fold * size + min(fold, longer) for fold in range(count + 1)]
    return [(later[firsts[k]][0], later[firsts[k + 1] - 1][1]) for k in range(count)]
