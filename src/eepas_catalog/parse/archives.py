"""Get at the bytes of a file that may be gzipped or zipped."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from eepas_catalog.errors import InputError

MAX_BYTES = 2_000_000_000
MAX_MEMBERS = 10_000
# Catalogs shrink by a factor of 3 to 30. Small files are harmless whatever their factor.
MAX_EXPANSION = 200
ALWAYS_ALLOWED_BYTES = 20_000_000

_DAMAGE = (EOFError, OSError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(MAX_BYTES)
        with path.open("rb") as file:
            return _read_at_most(file, MAX_BYTES)  # a pipe has no size to check
    except FileNotFoundError:
        raise InputError("no such file. Check catalog.path.") from None
    except IsADirectoryError:
        raise InputError("this is a folder. Name the catalog files in it.") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None


def unpack(data: bytes, most_bytes: int = MAX_BYTES) -> Iterator[tuple[str | None, bytes]]:
    """Yield the name and content of each file in a zip archive, or None and the only content."""
    allowed = min(most_bytes, max(ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * len(data)))
    try:
        if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")) or is_office_file(data):
            yield None, _gunzip(data, allowed)
            return
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in _members(archive, allowed):
                with archive.open(member) as file:
                    content = _gunzip(_read_at_most(file, allowed), allowed)
                allowed -= len(content)
                yield member.filename, content
    except InputError:
        raise
    except RuntimeError:
        raise InputError("the archive is encrypted or packed in a rare way. Unzip it.") from None
    except _DAMAGE:
        raise InputError("the archive is cut short or damaged. Download it again.") from None


def is_office_file(data: bytes) -> bool:
    """Spreadsheets and documents are zip archives too."""
    if not data.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return bool({"[Content_Types].xml", "mimetype"} & set(archive.namelist()))
    except (*_DAMAGE, RuntimeError):
        return False


def _members(archive: zipfile.ZipFile, allowed: int) -> list[zipfile.ZipInfo]:
    named = [(PurePosixPath(member.filename).name, member) for member in archive.infolist()]
    # The other tables in the HORUS archive list the same earthquakes again.
    members = [member for name, member in named if name.lower() == "horus_ita_catalog.txt"] or [
        member for name, member in named if not member.is_dir() and not name.startswith(".")
    ]
    if len(members) > MAX_MEMBERS:
        raise InputError(f"the archive holds over {MAX_MEMBERS:,} files. Join them into fewer.")
    if sum(member.file_size for member in members) > allowed:
        raise _too_large(allowed)
    return members


def _gunzip(data: bytes, allowed: int) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    with gzip.open(io.BytesIO(data)) as file:
        return _read_at_most(file, allowed)


def _read_at_most(file: io.BufferedIOBase | IO[bytes], allowed: int) -> bytes:
    content = io.BytesIO()
    while block := file.read(1 << 22):
        content.write(block)
        if content.tell() > allowed:
            raise _too_large(allowed)
    return content.getvalue()


def _too_large(allowed: int) -> InputError:
    return InputError(
        f"too large: it holds over {allowed / 1e6:,.0f} MB. Unpack it if it is an archive, "
        "or split it into several files."
    )
