"""What every script of the workflow needs: its study, its log, its threads and its receipt."""

import json
import os
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, TypeVar

from threadpoolctl import threadpool_limits

from eepas_app.workflow.receipts import Receipt, checksums, settings_of
from eepas_app.workflow.settings import study_from
from eepas_catalog.errors import InputError
from eepas_core.artefacts import read_json, read_table, write_json, write_table
from eepas_core.catalog.missing_data import MissingData
from eepas_core.kernels.threads import limit_threads
from eepas_core.progress import telling
from eepas_core.records import typed

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


class Job:
    """Reads and writes results. What is made from a simulated result is labelled as simulated."""

    def __init__(self, snakemake: Any, log: TextIO) -> None:
        # A stage after the catalog's sees the study as if it declared what the catalog lacks.
        summary = snakemake.input.get("catalog_summary")
        found = read_json(summary).get("missing_data", {}) if summary else {}
        self.missing_data = MissingData(**found)
        self.study = self.missing_data.declared_in(study_from(snakemake.params.study))
        self.folder = Path(snakemake.output.receipt).parents[1]  # of the study's results
        self.simulated = False
        self._log, self._name = log, Path(snakemake.log[0]).stem

    def read(self, path: str, kind: type[T]) -> T:
        record = read_json(path)
        self.simulated |= record["simulated"]
        from_record = getattr(kind, "from_record", None)
        return from_record(record) if from_record else typed(kind, record)

    def read_if_given(self, path: str | None, kind: type[T]) -> T | None:
        return self.read(path, kind) if path else None

    def read_table(self, path: str) -> "pd.DataFrame":
        table, metadata = read_table(path)
        self.simulated |= metadata["simulated"]
        table.attrs = metadata
        return table

    def write(self, path: str, result: Any) -> None:
        record = result.to_record() if hasattr(result, "to_record") else result.model_dump()
        write_json(path, {"simulated": self.simulated} | record)
        for warning in getattr(result, "warnings", []):
            print(f"Warning: {warning}", file=self._log)

    def write_table(self, path: str, table: "pd.DataFrame") -> None:
        write_table(path, table, {"simulated": self.simulated} | table.attrs, use_dictionary=False)

    def say(self, text: str) -> None:
        print(text, file=self._log)
        print(f"[{self.folder.name}] {self._name}: {text}", file=sys.stderr, flush=True)


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """Run a script's body as a job. Bad input ends it with a message in its log."""
    started = time.monotonic()
    # One BLAS thread, so that sums round alike on a machine of any size.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the libraries that are loaded later
    with Path(snakemake.log[0]).open("w", encoding="utf-8", buffering=1) as log:
        job = Job(snakemake, log)
        try:
            settings, inputs = _made_from(snakemake)
            with limit_threads(snakemake.threads), threadpool_limits(1), telling(job.say):
                yield job
            receipt = snakemake.output.receipt
            outputs = checksums(path for path in snakemake.output if _is_result(path, job, receipt))
            Receipt(Path(receipt), settings, inputs, outputs).write()
        except (InputError, OSError) as error:
            print(f"Error: {error}", file=log)
            raise SystemExit(1) from None
        except Exception:
            traceback.print_exc(file=log)
            raise
        job.say(f"done in {time.monotonic() - started:.1f} s")


def _made_from(snakemake: Any) -> tuple[dict[str, Any], dict[str, str]]:
    """The job's settings and its inputs' checksums, taken before an input can be replaced."""
    planned = json.loads(Path(snakemake.input.settings).read_text("utf-8"))
    settings = settings_of(dict(snakemake.params.items()), planned["code"])
    files = {*snakemake.input, *snakemake.params.get("files", [])}
    files -= {snakemake.input.settings, *snakemake.input.get("after", [])}
    return settings, {str(file): digest for file, digest in checksums(sorted(files)).items()}


def _is_result(path: str, job: Job, receipt: str) -> bool:
    """A downloaded catalog is none: `eepas update` may change it."""
    return path != receipt and job.folder in Path(path).parents
