"""A model as one Parquet file: its precursors, with all the rest as JSON in the metadata."""

import json
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Self

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from eepas_catalog.errors import InputError
from eepas_core.artefacts import Record, plain, read_table, write_table
from eepas_core.catalog.health.findings import Health
from eepas_core.catalog.record import CatalogRecord
from eepas_core.fitted.digests import contents_digest
from eepas_core.fitted.fit_provenance import FitProvenance
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.migration import up_to_date
from eepas_core.models.base.halos import without_halos
from eepas_core.records import Result
from eepas_core.study.mappings import Settings, merged
from eepas_core.study.study import Study

_PARQUET_MARK = b"PAR1"  # the first four bytes of such a file, and the last four

# These keys name files, or matter only to a run of the workflow.
_LEFT_OUT: dict[str, Any] = {
    **dict.fromkeys(["folder", "sweep", "compare_with", "validation", "issuing"], True),
    "custom_models": True,  # a stored model never runs a user's code
    "long_term_maps": True,  # the ensemble's parameters hold the maps themselves
    "catalog": {"path", "url", "fdsn"},
    "evaluation": {"rivals"},
}


class Saved(Result):
    """All of a fitted study except its precursors."""

    study: Settings  # with the parameters typed in, and every default written out
    regions: Record
    catalog: CatalogRecord
    health: Health
    pedigree: FitProvenance  # the name that the released format gives it
    log_likelihood: float | None
    warnings: list[str]
    downloaded: datetime | None = None

    @classmethod
    def of(cls, fitted: FittedStudy) -> Self:
        return cls(
            study=portable(fitted.study),
            regions=fitted.data.regions.to_record(),
            catalog=fitted.catalog,
            health=fitted.health,
            pedigree=fitted.provenance,
            log_likelihood=fitted.log_likelihood,
            warnings=fitted.warnings,
            downloaded=fitted.downloaded,
        )


def portable(study: Study) -> Settings:
    """The study's settings, with no path or address of this machine in them."""
    regions = {key: Path(path).name for key, path in study.regions.paths.items()}
    return merged(study.model_dump(exclude=_LEFT_OUT), {"regions": regions})


def stored_events(fitted: FittedStudy) -> pd.DataFrame:
    """The precursors. If events beyond the limits can trigger, those too, by `is_precursor`."""
    listing = without_halos(fitted.data.listing)
    if "is_precursor" not in listing:
        return listing
    return listing.sort_values("time", kind="stable", ignore_index=True)


def save_model(fitted: FittedStudy, path: str | Path) -> None:
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Save the model to a file, such as model.parquet.")
    precursors, saved = stored_events(fitted), plain(Saved.of(fitted))
    metadata = {
        "simulated": fitted.catalog.simulated,
        "saved_model": saved,
        "sha256": contents_digest(precursors, saved),
    }
    try:
        write_table(path, precursors, metadata)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Save the model to another file.") from None


def is_saved(source: Any) -> bool:
    """Whether it is meant to be a saved model. One that is damaged may have lost either end."""
    if not (isinstance(source, str | Path) and Path(source).is_file()):
        return False
    content = Path(source).read_bytes()
    return _PARQUET_MARK in (content[:4], content[-4:]) or Path(source).suffix == ".parquet"


def read_saved(path: str | Path) -> tuple[Saved, pd.DataFrame]:
    damaged = InputError(
        f"{path}: this saved model is damaged: it is cut short, or its contents have changed. "
        "Get another copy of it, or save the model again."
    )
    if not _can_be_parsed(path):
        raise damaged
    precursors, metadata = read_table(path)
    if "saved_model" not in metadata and "sha256" not in metadata:
        raise InputError(
            f"{path}: neither a study nor a saved model. Name a file that `Model.save` wrote."
        )
    if not (stored := checked_model(metadata, precursors, Path(path).parent)):
        raise damaged
    return stored


def checked_model(
    metadata: Record, precursors: pd.DataFrame, folder: Path
) -> tuple[Saved, pd.DataFrame] | None:
    """A saved or an issued model in the present format, or None if it is damaged."""
    with suppress(AttributeError, KeyError, TypeError, ValueError):
        record = up_to_date("model", metadata | {"precursors": precursors}, folder)
        if record["sha256"] == contents_digest(record["precursors"], record["saved_model"]):
            return Saved.model_validate(record["saved_model"]), record["precursors"]
    return None


def _can_be_parsed(path: str | Path) -> bool:
    """`read_table` would take a failure for that of a study's artefact, and advise a rerun."""
    content = pa.BufferReader(Path(path).read_bytes())
    try:
        parquet = pq.ParquetFile(content)
        parquet.read(use_threads=False).to_pandas(use_threads=False)
        for key, text in (parquet.schema_arrow.metadata or {}).items():
            key.decode(), json.loads(text)
    except (pa.ArrowException, OSError, ValueError):
        return False
    return True
