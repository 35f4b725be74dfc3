"""What every script shares: its settings, threads, log, and errors without a traceback."""

import gc
import sys
import time
import traceback
from contextlib import ExitStack
from pathlib import Path
from types import TracebackType
from typing import Any

from threadpoolctl import threadpool_limits

from eepas_core import artefacts
from eepas_core.artefacts import Record
from eepas_core.errors import InputError
from eepas_core.kernels.threads import limit_threads

# Importing the libraries is most of a job's time, and collecting garbage meanwhile finds none.
gc.disable()
_STARTED = time.monotonic()


class Job:
    """Whatever a job writes is labelled as simulated if anything that it read was."""

    def __init__(self, snakemake: Any) -> None:
        self.input, self.output, self.params = snakemake.input, snakemake.output, snakemake.params
        self.study = {"frozen": self.params.get("frozen", {}), **self.params.get("study", {})}
        self.threads, self.simulated = snakemake.threads, False
        self._log = Path(snakemake.log[0])
        self.folder = self._log.parents[1]

    def __enter__(self) -> "Job":
        gc.freeze()
        gc.enable()
        self._limits = ExitStack()
        self._limits.enter_context(limit_threads(self.threads))
        self._limits.enter_context(threadpool_limits(1))  # so BLAS rounds alike on any machine size
        if arrow := sys.modules.get("pyarrow"):
            arrow.set_cpu_count(self.threads)
        self._log.write_text("")
        return self

    def __exit__(self, kind: Any, error: BaseException | None, trace: TracebackType | None) -> None:
        self._limits.close()
        if isinstance(error, InputError):
            self._append(f"Error: {error}")
            raise SystemExit(1)
        if error:
            self._append("".join(traceback.format_exception(error)))
        else:
            self.say(f"done in {time.monotonic() - _STARTED:.1f} s")

    def say(self, text: str) -> None:
        self._append(text)
        print(f"[{self.folder.name}] {self._log.stem}: {text}", file=sys.stderr, flush=True)

    def _append(self, text: str) -> None:
        with self._log.open("a", encoding="utf-8") as log:
            print(text, file=log)

    def read(self, path: str) -> Record:
        record = artefacts.read_json(path)
        self.simulated |= record.pop("simulated")
        del record["format_version"]
        return record

    def read_table(self, path: str) -> Any:
        table, metadata = artefacts.read_table(path)
        self.simulated |= metadata["simulated"]
        return table

    def write(self, path: str, record: Record) -> None:
        for warning in record.get("warnings", []):
            self._append(f"Warning: {warning}")
        artefacts.write_json(path, {"simulated": self.simulated, **record})

    def write_table(self, path: str, table: Any, **metadata: Any) -> None:
        artefacts.write_table(
            path, table, {"simulated": self.simulated, **metadata}, use_dictionary=False
        )

    def b_value(self) -> float:
        given = self.study["magnitudes"]["b_value"]
        return self.read(self.input.b_value)["b_value"] if given == "estimate" else given
