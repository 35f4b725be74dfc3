"""Find the study that a command is about."""

import os
from pathlib import Path

from eepas_catalog.files import ENTERED
from eepas_core.study.reading import study_file_in


def enter_study(given: str | Path | None) -> Path:
    """The study file. Given a folder, work in it and take the study file there."""
    if given and not Path(given).is_dir():
        return Path(given)
    file = study_file_in(given or ".").relative_to(given or ".")
    os.chdir(given or ".")
    os.environ[ENTERED] = os.fspath(given or ".")
    return file
