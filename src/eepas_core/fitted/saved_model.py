"""A model as one Parquet file: its precursors, with all the rest as JSON in the metadata."""

import hashlib
import json
from datetime import datetime
from pathlib import Path
from typing import Any, Self

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import ValidationError

from eepas_catalog.errors import InputError
from eepas_core.artefacts import Record, plain, read_table, write_table
from eepas_core.catalog.health.findings import Health
from eepas_core.catalog.intake import CatalogRecord
from eepas_core.fitted.fit_provenance import FitProvenance
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.older_releases.saved_models import is_consistent, with_coarse_findings
from eepas_core.records import Result
from eepas_core.region.regions import Regions
from eepas_core.study.mappings import Settings, merged
from eepas_core.study.study import Study

_PARQUET_MARK = b"PAR1"  # the first four bytes of such a file, and the last four

# These keys name files, or matter only to a run of the workflow.
_LEFT_OUT: dict[str, Any] = {
    **dict.fromkeys(["folder", "sweep", "compare_with", "validation", "issuing"], True),
    "custom_models": True,  # a stored model never runs a user's code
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


def contents_digest(precursors: pd.DataFrame, record: Any = None) -> str:
    """A SHA-256 of the values themselves, so it does not depend on how a library stores them."""
    digest = hashlib.sha256(json.dumps([list(precursors), record], sort_keys=True).encode())
    for name, column in precursors.items():
        values = column.to_numpy("datetime64[us]") if name == "time" else column.to_numpy()
        digest.update(values.astype("<i8" if name == "time" else "<f8").tobytes())
    return digest.hexdigest()


def save_model(fitted: FittedStudy, path: str | Path) -> None:
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Save the model to a file, such as model.parquet.")
    precursors, saved = fitted.data.catalog, plain(Saved.of(fitted))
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
    try:
        saved = Saved.model_validate(metadata["saved_model"])
        if "sha256" in metadata:
            is_whole = metadata["sha256"] == contents_digest(precursors, metadata["saved_model"])
        else:
            regions = Regions.from_record(saved.regions)
            is_whole = is_consistent(precursors, saved.study, regions, saved.catalog)
    except (ValidationError, KeyError):
        raise damaged from None
    if not is_whole:
        raise damaged
    if "sha256" not in metadata:
        health = with_coarse_findings(saved.health, precursors, saved.study)
        saved = saved.model_copy(update={"health": health})
    return saved, precursors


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
