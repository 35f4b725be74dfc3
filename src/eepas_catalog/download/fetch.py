"""Keep a downloaded catalog as wide as the studies that read it. This module is quick to import."""

from contextlib import AbstractContextManager
from pathlib import Path

from eepas_catalog.download.coverage import Download, recorded


def joined(first: Download, second: Download) -> Download:
    """Wide enough for both, if they are from one service; otherwise the first."""
    if not (first.extent and second.extent and first.address == second.address):
        return first
    return Download(address=first.address, extent=first.extent.union(second.extent))


def is_users_own(path: str) -> bool:
    return Path(path).exists() and not recorded(path)


def still_to_fetch(path: str, want: Download) -> Download | None:
    if not Path(path).exists():
        return want
    if not (have := recorded(path)):
        return None
    wider = joined(want, have)
    return wider if (wider.address, wider.extent) != (have.address, have.extent) else None


def fetch(address: str, path: str, want: Download) -> Download:
    from eepas_catalog.download.replacement import download

    with catalog_lock(path):
        # Since the run was planned, the user or another command may have put a file there.
        missing = still_to_fetch(path, want)
        return download(address, path, missing, recorded(path))[0] if missing else want


def catalog_lock(path: str) -> AbstractContextManager[object]:
    from filelock import FileLock

    return FileLock(Path(path).with_name(f".{Path(path).name}.lock"))
