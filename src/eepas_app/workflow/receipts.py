"""What each result was made from, so that contents decide what reruns, and not dates.

Snakemake misses an edit to an imported package, a file that is replaced by an older one, and any
changed setting once `.snakemake/` is gone. So each job has a settings file as an input, and leaves
a receipt. Where that no longer holds, the settings file is made newer than the job's outputs.

A receipt, `receipts/<stage>.sha256`, begins with a comment that holds the job's settings and the
checksums of its inputs. The other lines are those of its outputs, for `sha256sum --check`.
"""

import hashlib
import json
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from eepas_catalog.files import checksum, replacing
from eepas_core.artefacts import Record, plain
from eepas_core.study.mappings import dotted

NO_RECEIPT = "it has no receipt"

_HEADING = "# made from "
_DATE_PRECISION = 2  # seconds, on the coarsest file systems
_FOLDER_DATE = ".snakemake_timestamp"  # Snakemake takes a folder's date from this file in it


@dataclass(frozen=True)
class Receipt:
    path: Path
    settings: Record  # the rule's `params`, and the fingerprint of its `code`
    inputs: dict[str, str]  # checksums, by path
    outputs: dict[Path, str]

    @classmethod
    def read(cls, path: Path) -> "Receipt | None":
        with suppress(OSError, ValueError, KeyError, TypeError):
            heading, *lines = path.read_text("utf-8").splitlines()
            made_from = json.loads(heading.removeprefix(_HEADING))
            pairs = (line.split("  ", 1) for line in lines)
            outputs = {path.parents[1] / name: digest for digest, name in pairs}
            return cls(path, made_from["settings"], dict(made_from["checksums"]), outputs)
        return None

    def write(self) -> None:
        lines = [_HEADING + json.dumps({"settings": self.settings, "checksums": self.inputs})]
        for file, digest in self.outputs.items():
            lines.append(f"{digest}  {file.relative_to(self.path.parents[1]).as_posix()}")
        with replacing(self.path) as partial:
            partial.write_text("\n".join([*lines, ""]), encoding="utf-8")

    def changed_files(self) -> list[Path]:
        """An input that is gone may have been temporary. Snakemake knows whether it is needed."""
        inputs = {Path(file): digest for file, digest in self.inputs.items() if Path(file).exists()}
        return [
            file
            for file, digest in (inputs | self.outputs).items()
            if not file.is_file() or _checksum(file, file.stat().st_ctime_ns) != digest
        ]

    def dated_files(self) -> list[Path]:
        stamps = {folder / _FOLDER_DATE for file in self.outputs for folder in file.parents[:3]}
        return [file for file in (self.path, *self.outputs, *stamps) if file.exists()]


def settings_of(params: Record, code: str) -> Record:
    """What a receipt keeps of a job's parameters. An address is hashed: it may hold a password."""
    flat = dotted(plain(params) | {"code": code})
    return {
        key.removeprefix("study."): _digest(value) if "://" in str(value) else value
        for key, value in flat.items()
    }


def why_outdated(receipt_path: Path, settings: Record) -> list[str]:
    """The reasons to run that job again. There are none if its results are up to date."""
    if not (receipt := Receipt.read(receipt_path)):
        return [NO_RECEIPT]
    then = receipt.settings
    keys = [key for key in then | settings if then.get(key) != settings.get(key)]
    return [f"{each} has changed" for each in (*keys, *receipt.changed_files())]


def write_settings(path: Path, settings: Record, outdated: Iterable[Path]) -> None:
    """Write a job's settings file, dated after the `outdated` outputs so that it runs again."""
    with replacing(path) as partial:
        # Snakemake overlooks a newer input whose contents it has seen, so the time is in them.
        partial.write_text(json.dumps({"planned": time.time()} | settings, indent=1), "utf-8")
    earlier = path.stat().st_mtime - _DATE_PRECISION
    for file in outdated:
        if file.is_file() and file.stat().st_mtime > earlier:
            os.utime(file, (earlier, earlier))


def restore_dates(folders: Iterable[Path]) -> None:
    """Copying or unzipping can leave a result older than its input, and Snakemake would redo it.

    Then all the results whose files are as their receipts say are given the present date.
    """
    paths = (path for folder in folders for path in folder.glob("receipts/*.sha256"))
    sound = [each for each in map(Receipt.read, paths) if each and not each.changed_files()]
    if any(map(_has_newer_input, sound)):
        now = time.time()
        for file in (file for receipt in sound for file in receipt.dated_files()):
            os.utime(file, (now, now))


def _has_newer_input(receipt: Receipt) -> bool:
    made = min(file.stat().st_mtime for file in receipt.dated_files())
    return any(file.exists() and file.stat().st_mtime > made for file in map(Path, receipt.inputs))


def checksums(paths: Iterable[str]) -> dict[Path, str]:
    """Of each file, and of the files in each folder."""
    files = (
        file
        for path in map(Path, paths)
        for file in (sorted(path.rglob("[!.]*.*")) if path.is_dir() else [path])
    )
    return {file: checksum(file) for file in files}


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


@cache
def _checksum(file: Path, changed_at: int) -> str:
    """Many receipts name one file, which need be read only once."""
    return checksum(file)
