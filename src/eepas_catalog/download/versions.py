"""`<catalog>.versions.sqlite`, which holds every version that a download has replaced.

A version is unpacked and cut into pieces, each of which is stored once. The cuts depend on the
lines' content, not on their place, so an update costs only the pieces around its changes.
"""

import gzip
import hashlib
import json
import sqlite3
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel

from eepas_catalog import clock
from eepas_catalog.download.coverage import Download
from eepas_catalog.errors import InputError
from eepas_catalog.files import as_typed
from eepas_catalog.parse.archives import unpack

_LINES_IN_PIECE = 256  # on average
_TABLES = """
    CREATE TABLE IF NOT EXISTS pieces (id INTEGER PRIMARY KEY, sha256 UNIQUE, compressed);
    CREATE TABLE IF NOT EXISTS versions (number INTEGER PRIMARY KEY, replaced, record, files);
"""


class Version(BaseModel, frozen=True):
    number: int
    replaced: datetime  # in UTC


def list_versions(path: str) -> list[Version]:
    if not _store(path).exists():
        return []
    with _opened(path) as store:
        rows = store.execute("SELECT number, replaced FROM versions ORDER BY number").fetchall()
    return [Version(number=number, replaced=replaced) for number, replaced in rows]


def keep_version(path: str, record: Download) -> None:
    """Store the file that is about to be replaced."""
    data = Path(path).read_bytes()
    try:
        contents = list(unpack(data))
    except InputError:  # a damaged archive is kept as it is
        contents = [(None, data)]
    with _opened(path) as store:
        files = [(name, [_put(store, one) for one in _pieces(text)]) for name, text in contents]
        replaced = clock.now().isoformat(timespec="seconds")
        store.execute(
            "INSERT INTO versions VALUES (NULL, ?, ?, ?)",
            (replaced, record.model_dump_json(), zlib.compress(json.dumps(files).encode())),
        )


def write_version(path: str, number: int, target: Path) -> Download:
    """Write a version of `path` to `target`, packed anew if need be. Returns its record."""
    if number not in [version.number for version in list_versions(path)]:
        raise InputError(
            f"{as_typed(path)} has no version {number}. `eepas update --versions` lists them."
        )
    with _opened(path) as store:
        query = "SELECT record, files FROM versions WHERE number = ?"
        record, files = store.execute(query, (number,)).fetchone()
        contents = {name: _joined(store, ids) for name, ids in json.loads(zlib.decompress(files))}
    if None in contents:
        target.write_bytes(
            gzip.compress(contents[None]) if path.endswith(".gz") else contents[None]
        )
    else:
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in contents.items():
                archive.writestr(name, content)
    return Download.model_validate_json(record)


def _store(path: str) -> Path:
    return Path(f"{path}.versions.sqlite")


@contextmanager
def _opened(path: str) -> Iterator[sqlite3.Connection]:
    """The block is one transaction."""
    try:
        with closing(sqlite3.connect(_store(path))) as store, store:
            store.executescript(_TABLES)
            yield store
    except (sqlite3.Error, zlib.error) as error:
        raise InputError(
            f"{as_typed(_store(path))} cannot be used: {error}. {as_typed(path)} is left as it "
            "was. If the disk is not full, move the first file away, and a new one is begun."
        ) from None


def _pieces(content: bytes) -> Iterator[bytes]:
    start = end = 0
    for line in content.splitlines(keepends=True):
        end += len(line)
        if zlib.crc32(line) % _LINES_IN_PIECE == 0 or end == len(content):
            yield content[start:end]
            start = end


def _put(store: sqlite3.Connection, piece: bytes) -> int | None:
    digest = hashlib.sha256(piece).digest()
    if known := store.execute("SELECT id FROM pieces WHERE sha256 = ?", (digest,)).fetchone():
        return known[0]
    row = digest, zlib.compress(piece)
    return store.execute("INSERT INTO pieces VALUES (NULL, ?, ?)", row).lastrowid


def _joined(store: sqlite3.Connection, ids: list[int]) -> bytes:
    rows = (store.execute("SELECT compressed FROM pieces WHERE id = ?", (id,)) for id in ids)
    return b"".join(zlib.decompress(row.fetchone()[0]) for row in rows)
