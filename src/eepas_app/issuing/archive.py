"""A study's `issued/`, in which an issue appears whole or not at all, and is never lost.

`issued/<name>/` is the newest issue of that name. Each one that it has replaced is in
`issued/earlier/<name>/`, in a folder named after the time at which it was issued.
"""

import ctypes
import hashlib
import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock

from eepas_catalog import clock
from eepas_catalog.errors import InputError
from eepas_catalog.files import as_typed, checksum
from eepas_core.artefacts import Record, read_json, write_json
from eepas_core.fitted.migration import up_to_date
from eepas_core.periods import Window
from eepas_core.study.study import Study

MANIFEST = "issue.json"  # when the issue entered the archive, and the checksums of its files
FORECAST_FILE, ADVISORY_FILE = "forecast.json", "advisory.json"
_EARLIER = "earlier"
_UNFINISHED = ".unfinished-"
_ABANDONED_AFTER_SECONDS = 24 * 3600


def archive_of(study: Study, is_scenario: bool = False) -> Path:
    """Scenarios are kept apart, where nothing scores them and they replace no real issue."""
    return Path("results", study.study, "scenarios" if is_scenario else "issued")


def window_name(window: Window) -> str:
    """With no colons, which some file systems forbid."""
    return "_".join(window).replace(":", "")


@contextmanager
def new_issue(archive: Path, name: str) -> Iterator[Path]:
    """Yield an empty folder. If the block succeeds, it becomes `archive / name` in one step."""
    with _unfinished_folder(archive) as folder:
        yield folder
        checksums = _checksums(folder)
        with archive_lock(archive):
            write_json(folder / MANIFEST, {"issued": clock.now(), "files": checksums})
            _flush(folder)
            _put_in_place(folder, archive / name)
            _remove_abandoned(archive)


def archive_lock(archive: Path) -> AbstractContextManager[object]:
    """While it is held, no issue is moved."""
    return FileLock(archive / ".lock")


def is_advisory(folder: Path) -> bool:
    """It has a forecast.json too, which is the USGS's name for its file."""
    return (folder / ADVISORY_FILE).exists()


def issue_folders(archive: Path, holding: str) -> list[Path]:
    """Every issue that has a file of that name and is no advisory, the replaced ones too."""
    files = [*archive.glob(f"[!.]*/{holding}"), *archive.glob(f"{_EARLIER}/*/*/{holding}")]
    return sorted(file.parent for file in files if not is_advisory(file.parent))


def read_issue_record(folder: Path) -> Record:
    """Its forecast.json, in the present format."""
    record = read_json(folder / FORECAST_FILE)
    try:
        return up_to_date("issue", record, folder)
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{as_typed(folder / FORECAST_FILE)} is damaged.") from None


def time_issued(folder: Path) -> datetime:
    """In UTC. An issue that has no manifest says when it was written."""
    has_manifest = (folder / MANIFEST).exists()
    path, field = (
        (folder / MANIFEST, "issued") if has_manifest else (folder / FORECAST_FILE, "written")
    )
    try:
        moment = datetime.fromisoformat(read_json(path)[field])
    except (InputError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{as_typed(path)} is missing or damaged, so it is unknown when this was issued."
        ) from None
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def check_unchanged(folder: Path, names: list[str] | None = None) -> None:
    """Compare those files, or all of them, with the checksums that they were issued with."""
    if not (folder / MANIFEST).exists():
        return
    time_issued(folder)  # names a manifest that cannot be read
    listed = read_json(folder / MANIFEST).get("files", {})
    for name in listed if names is None else names:
        if not (folder / name).is_file() or checksum(folder / name) != listed.get(name):
            raise InputError(
                f"{as_typed(folder / name)} is missing, or has changed since it was issued. "
                "Restore it from a backup."
            )


@contextmanager
def _unfinished_folder(archive: Path) -> Iterator[Path]:
    folder = archive / f"{_UNFINISHED}{uuid.uuid4().hex[:12]}"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _put_in_place(new: Path, newest: Path) -> None:
    """The replaced issue is copied to `earlier/` first, so a kill at any step loses nothing."""
    if not newest.exists():
        new.rename(newest)
        return
    archive = newest.parent
    kept = archive / _EARLIER / newest.name / _earlier_name(newest)
    kept.parent.mkdir(parents=True, exist_ok=True)
    with _unfinished_folder(archive) as spare:
        if not kept.exists():
            shutil.copytree(newest, spare / "copy", copy_function=_link_or_copy)
            (spare / "copy").rename(kept)
        if not _exchange(new, newest):
            newest.rename(spare / "replaced")
            try:
                new.rename(newest)
            except BaseException:
                if not newest.exists():
                    (spare / "replaced").rename(newest)
                raise


def _earlier_name(folder: Path) -> str:
    """Its time of issue and a digest of its files, so that only a copy of it has the same name."""
    try:
        issued = f"{time_issued(folder):%Y-%m-%dT%H%M%S}"
    except InputError:
        issued = "undated"
    return f"{issued}_{hashlib.sha256(repr(_checksums(folder)).encode()).hexdigest()[:8]}"


def _checksums(folder: Path) -> dict[str, str]:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): checksum(path) for path in files}


def _link_or_copy(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step. False where the system cannot, as on NFS or outside Linux."""
    working_folder, rename_exchange = -100, 2  # AT_FDCWD and RENAME_EXCHANGE in renameat2(2)
    if sys.platform != "linux" or not (rename := getattr(ctypes.CDLL(None), "renameat2", None)):
        return False
    paths = working_folder, bytes(first), working_folder, bytes(second)
    return rename(*paths, rename_exchange) == 0


def _flush(folder: Path) -> None:
    """Without this, a power cut could leave the folder in place and its files empty."""
    for path in folder.rglob("*"):
        if path.is_file():
            with path.open("ab") as file:  # Windows flushes only what is open for writing
                os.fsync(file.fileno())


def _remove_abandoned(archive: Path) -> None:
    """A command that is killed leaves its unfinished folder behind."""
    for folder in archive.glob(f"{_UNFINISHED}*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(folder)
