"""From what a user wrote to a complete study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eepas_core.errors import InputError
from eepas_core.study import checks, frozen
from eepas_core.study.reading import read_settings
from eepas_core.study.schema import conform
from eepas_core.study.settings import Study, merged


def load_study(source: str | Path | Mapping[str, Any], **changes: Any) -> Study:
    """Read and check a study, from a file or a mapping, and fill in its defaults.

    Keywords are merged over it: `load_study("italy.yaml", magnitudes={"m0": 2.95})`.
    """
    if isinstance(source, Mapping):
        return resolve(merged(source, changes), None)
    return resolve(merged(read_settings(source), changes), Path(source))


def resolve(settings: Mapping[str, Any], file: Path | None) -> Study:
    """`file` is where the settings came from, for messages and for paths beside it."""
    try:
        study = conform(settings)
        _find_files(study, file)
        _fill_dependent_defaults(study, settings)
        if isinstance(study["frozen"], str):
            study = frozen.with_earlier_run(study, study["frozen"])
        _apply_frozen(study)
        checks.check(study)
    except InputError as error:
        raise InputError(f"{file or 'The study'}: {error}") from None
    return study


def _fill_dependent_defaults(study: Study, settings: Mapping[str, Any]) -> None:
    magnitudes, eepas = study["magnitudes"], study["eepas"]
    if magnitudes["m_max"] is None:
        magnitudes["m_max"] = round(magnitudes["m_target"] + 3, 9)
    if study["psi"]["min_mainshock"] is None:
        study["psi"]["min_mainshock"] = round(magnitudes["m_target"] + 0.5, 9)
    if (simulate := study["catalog"]["simulate"]) and not simulate["end"]:
        simulate["end"] = study["periods"]["testing_end"] or study["periods"]["learning_end"]
    typed_fit = settings.get("eepas") or {}
    if eepas["hybrid"] is None and not isinstance(study["frozen"], str):  # a run knows its own
        eepas["hybrid"] = not (
            typed_fit.keys() & {"stages", "initial"} or study["frozen"] or simulate
        )
    if eepas["initial"] != "psi":
        # A start that the user did not type gives way to the bounds that they did.
        typed = typed_fit.get("initial") or {}
        for name in eepas["initial"].keys() - typed.keys():
            freeing = [stage["bounds"] for stage in eepas["stages"] if name in stage["free"]]
            low, high = (eepas["bounds"] | (freeing[0] if freeing else {}))[name]
            eepas["initial"][name] = min(max(eepas["initial"][name], low), high)


def _find_files(study: Study, file: Path | None) -> None:
    """A relative path starts at the working folder, or failing that at the study file."""

    def found(name: str) -> str:
        path = Path(name).expanduser() if name.startswith("~/") else Path(name)
        beside = file.parent / path if file else path
        return str(beside if not path.exists() and beside.exists() else path)

    for section, key in (("catalog", "path"), ("regions", "testing"), ("regions", "neighborhood")):
        value = study[section][key]
        if isinstance(value, list):
            study[section][key] = [found(name) for name in value]
        elif isinstance(value, str) and not value.startswith("csep:"):
            study[section][key] = found(value)
    study["compare_with"] = [found(name) for name in study["compare_with"]]
    if isinstance(study["frozen"], str):
        study["frozen"] = found(study["frozen"])


def _apply_frozen(study: Study) -> None:
    """Frozen EEPAS parameters are a single stage that frees nothing."""
    frozen.check_groups(study["frozen"])
    if "mu" in study["frozen"]:
        values = {name: study["frozen"][name] for name in frozen.GROUPS["eepas"]}
        study |= conform(merged(study, {"eepas": {"initial": values, "stages": [{"free": []}]}}))
