"""Whether a name that stands for a study is that of a world model."""

import zipfile
from pathlib import Path
from typing import Any

from eepas_core.fitted.issued_model import WORLD_FILE

NAME = "world"
SHIPPED_FILE = Path(__file__).parents[1] / "world/assets" / WORLD_FILE  # from `eepas fit-world`


def world_file(source: Any) -> Path | None:
    """The file of the world model that `source` names, if it names one.

    That is `world`, unless a file or folder has that name; a .npz file; or an issue's folder.
    """
    if not isinstance(source, str | Path):
        return None
    path = Path(source)
    if path == Path(NAME) and not path.exists():
        return SHIPPED_FILE
    if (path / WORLD_FILE).is_file() and (path / "issue.json").is_file():
        return path / WORLD_FILE
    is_zip = path.is_file() and zipfile.is_zipfile(path)
    return path if is_zip or (path.suffix == ".npz" and not path.is_dir()) else None
