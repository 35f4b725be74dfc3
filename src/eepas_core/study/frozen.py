"""Parameters that are used with no fit: typed into the study, or taken from an earlier run."""

from pathlib import Path

from eepas_core.artefacts import read_json
from eepas_core.errors import InputError
from eepas_core.study.settings import MODEL_KEYS, Study, lookup, merged

GROUPS = {
    "ppe": ("a", "d", "s"),
    "aftershocks": ("nu", "kappa"),
    "eepas": ("a_M", "b_M", "sigma_M", "a_T", "b_T", "sigma_T", "b_A", "sigma_A", "mu"),
}


def with_earlier_run(study: Study, folder: str | Path) -> Study:
    """The study with the parameters and b-value of the run in `folder` typed in."""
    path = Path(folder, "parameters.json") if Path(folder).suffix != ".json" else Path(folder)
    run = read_json(path)
    if "settings" not in run:
        raise InputError(f"{path}: not a run's parameters.json. Give the run's results folder.")
    if run["simulated"] and not study["catalog"]["simulate"]:
        raise InputError(f"{path} was fitted to a simulated catalog. Use a fit to real data.")
    if study["eepas"]["hybrid"] is None:
        study = merged(study, {"eepas": {"hybrid": run["settings"]["eepas"]["hybrid"]}})
    for key in MODEL_KEYS:
        if (then := lookup(run["settings"], key)) != (now := lookup(study, key)):
            raise InputError(
                f"{path} was fitted with `{key}` = {then}, but the study has {now}. "
                "Set it back, or fit again."
            )
    fitted_until, learning_end = run["learning_end"], study["periods"]["learning_end"]
    if learning_end and learning_end < fitted_until:
        raise InputError(
            f"{path} has seen events up to {fitted_until}, after `periods.learning_end` "
            f"({learning_end}). Move that date, so that no forecast sees its own future."
        )
    changes = {
        "magnitudes": {"b_value": run["b_value"]},
        "periods": {"learning_end": learning_end or fitted_until},
    }
    return merged(study, changes) | {"frozen": run["parameters"]}


def check_groups(frozen: dict[str, float]) -> None:
    for names in GROUPS.values():
        missing = [name for name in names if name not in frozen]
        if 0 < len(missing) < len(names):
            raise InputError(
                f"`frozen` lacks {', '.join(missing)}. Give all of {', '.join(names)}, or none."
            )
    if frozen.get("a") == 0 == frozen.get("s"):
        raise InputError("`frozen.a` and `frozen.s` are both 0, so PPE has no rate. Raise one.")
