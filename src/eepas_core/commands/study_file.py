"""Find the study that a command is about."""

import os
from pathlib import Path

from eepas_core.errors import InputError

_USUAL_PLACES = ("study.yaml", "study.yml", "study.json", "config/config.yaml")


def enter_study(given: str | Path | None) -> Path:
    """The study file. Given a folder, work in it and take the study file there."""
    if given and not Path(given).is_dir():
        return Path(given)
    os.chdir(given or ".")
    for path in map(Path, _USUAL_PLACES):
        if path.is_file():
            return path
    raise InputError(
        f"There is no study.yaml in {given or 'this folder'}. Name a study file, "
        "or write one with `eepas init`."
    )
