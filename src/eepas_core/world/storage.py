"""A world model as one compressed NumPy file, with or without a catalog of recent events."""

import json
import zipfile
import zlib
from contextlib import suppress
from dataclasses import fields
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from eepas_catalog.errors import InputError
from eepas_catalog.files import replacing
from eepas_core.artefacts import plain
from eepas_core.catalog.typed_shock import TypedShock
from eepas_core.fitted.world_file import SHIPPED_FILE
from eepas_core.records import typed
from eepas_core.world.listing import Listing
from eepas_core.world.model import Laws, WorldModel

_FORMAT = 1
_TABLES = ("kernels", "aftershocks")


def write_world(model: WorldModel, path: Path, listing: Listing | None = None) -> None:
    arrays = {name: getattr(model, name).astype("f4").to_records(index=False) for name in _TABLES}
    facts = {"format": _FORMAT, "laws": plain(model.laws)}
    if listing:
        arrays["listed"] = listing.listed.to_records(index=False)
        others = {each.name: getattr(listing, each.name) for each in fields(listing)[1:]}
        facts["listing"] = TypeAdapter(dict).dump_python(others, mode="json")
    try:
        with replacing(path) as partial, partial.open("wb") as file:
            np.savez_compressed(file, facts=json.dumps(facts), allow_pickle=False, **arrays)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Save the model to another file.") from None


def read_world(path: Path) -> tuple[WorldModel, Listing | None]:
    return _shipped() if path == SHIPPED_FILE else _read(path)


@cache
def _shipped() -> tuple[WorldModel, Listing | None]:
    return _read(SHIPPED_FILE)


def _read(path: Path) -> tuple[WorldModel, Listing | None]:
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check that path.")
    damage = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError)
    with suppress(*damage), np.load(path) as arrays:
        facts = json.loads(arrays["facts"].item())
        if facts["format"] == _FORMAT:
            tables = (pd.DataFrame(arrays[name]).astype(float) for name in _TABLES)
            model, stored = WorldModel(Laws(**facts["laws"]), *tables), facts.get("listing")
            return model, stored and Listing(
                listed=pd.DataFrame(arrays["listed"]),
                summary=stored["summary"],
                simulated=stored["simulated"],
                downloaded=typed(datetime | None, stored["downloaded"]),
                typed=typed(TypedShock | None, stored["typed"]),
            )
    raise InputError(
        f"{path}: not a world model, or a damaged one, or one from a later release. Name a file "
        "that `eepas fit-world` wrote."
    )
