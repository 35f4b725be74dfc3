"""What a result was made from."""

import hashlib
import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from eepas_core.artefacts import Record
from eepas_core.study.settings import Study

_PACKAGES = (
    *("eepas", "snakemake", "numpy", "scipy", "numba", "pandas", "pyarrow", "pyproj", "shapely"),
    *("pycsep", "seismostats", "cartopy", "matplotlib"),
)


def provenance(study: Study, inputs: list[str]) -> Record:
    return {
        "written": datetime.now(UTC).isoformat(timespec="seconds"),
        "study": study,
        "inputs": [_described(Path(name)) for name in inputs],
        "versions": {"python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
    }


def _described(path: Path) -> Record:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return {"name": path.name, "bytes": path.stat().st_size, "sha256": digest}
