"""Our own Parquet files keep their label "simulated" when they are used as a catalog."""

from pathlib import Path
from typing import Any

from eepas_catalog.errors import InputError
from eepas_core.artefacts import read_arrow


def is_labelled_simulated(source: Any) -> bool:
    """`source` is anything that `read_catalog` takes. One such file in a list is enough."""
    if isinstance(source, list):
        return any(map(is_labelled_simulated, source))
    if not (isinstance(source, str | Path) and Path(source).suffix == ".parquet"):
        return False
    try:
        return bool(read_arrow(source, columns=[])[1].get("simulated"))
    except InputError:  # someone else's Parquet
        return False
