"""The model that an issue was made with, kept so that the issue can be made again.

The issue's `model.json` is a saved model without its precursors. Those are in the archive's
`precursors/`, cut into years and months. A piece is named after its contents, so issues share
every piece that has not changed, and a day's issue adds only the present month.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.artefacts import plain, read_json, read_table, write_json, write_table
from eepas_core.fitted.digests import contents_digest
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.saved_model import Saved, checked_model, stored_events

MODEL_FILE, PRECURSORS_FOLDER = "model.json", "precursors"
WORLD_FILE = "world.npz"  # in place of both, for an issue from a world model


def keep_model(fitted: FittedStudy, folder: Path) -> None:
    """`folder` is the issue that is being written, directly inside its archive."""
    if fitted.world:
        fitted.world.save(folder / WORLD_FILE)
        return
    precursors, saved = stored_events(fitted), plain(Saved.of(fitted))
    pieces = []
    for period, events in precursors.groupby(_period_of(precursors["time"]), sort=False):
        digest = contents_digest(events)
        path = folder.parent / PRECURSORS_FOLDER / f"{period}_{digest[:16]}.parquet"
        if not _holds(path, digest):
            write_table(
                path,
                events,
                {"simulated": fitted.data.simulated},
                compression="zstd",
                use_dictionary=False,
            )
        pieces.append(path.name)
    record = {
        "simulated": fitted.data.simulated,
        "saved_model": saved,
        "precursors": pieces,
        "sha256": contents_digest(precursors, saved),
    }
    write_json(folder / MODEL_FILE, record)


def is_issue(source: Any) -> bool:
    if not (isinstance(source, str | Path) and Path(source, "issue.json").is_file()):
        return False
    return any(Path(source, name).is_file() for name in (MODEL_FILE, WORLD_FILE))


def read_issued_model(folder: str | Path) -> tuple[Saved, pd.DataFrame]:
    above = (parent / PRECURSORS_FOLDER for parent in Path(folder).resolve().parents)
    if not (store := next(filter(Path.is_dir, above), None)):
        raise InputError(
            f"{folder}: its catalog is in the archive's {PRECURSORS_FOLDER}/, which is in no "
            "folder above it. Copy the whole of issued/, not one issue alone."
        )
    with suppress(InputError, KeyError):
        record = read_json(Path(folder, MODEL_FILE))
        pieces = [read_table(store / Path(name).name)[0] for name in record["precursors"]]
        precursors = pd.concat(pieces, ignore_index=True)
        if stored := checked_model(record, precursors, Path(folder)):
            return stored
    raise InputError(
        f"{folder}: its {MODEL_FILE}, or a file that it lists in {store}, is damaged or missing. "
        "Restore the archive from a backup."
    )


def _period_of(times: pd.Series) -> np.ndarray:
    """The month of each event in the catalog's last year, and the year of each earlier one."""
    months = times.to_numpy().astype("datetime64[M]")
    years = months.astype("datetime64[Y]")
    return np.where(years == years[-1], months.astype(str), years.astype(str))


def _holds(path: Path, digest: str) -> bool:
    try:
        return contents_digest(read_table(path)[0]) == digest
    except InputError:
        return False
