"""Split the body of a delimited table into columns, and know the line of every row.

Arrow splits the regular lines. The odd ones are looked at one by one.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.csv

from eepas_catalog.errors import InputError
from eepas_catalog.formats.dialect import Dialect, is_comment, is_row, split, without_empty_end
from eepas_catalog.formats.extra_fields import ExtraFields
from eepas_catalog.parse.cells import matches

_MAX_LINES_IN_A_CELL = 20


@dataclass(frozen=True)
class Rows:
    columns: pa.Table  # of text, named by column index
    lines: np.ndarray  # counted from 0, within the body
    widths: np.ndarray  # how many cells each odd row has; -1 for the regular ones
    trimmed: np.ndarray  # which rows had cells to spare


def split_rows(
    body: bytes,
    dialect: Dialect,
    wanted: Sequence[int],
    numeric: int,
    is_header: Callable[[str, int], bool],
    extra_fields: ExtraFields,
) -> Rows:
    """Read the `wanted` columns, leaving out blank lines, comments and repeated headers.

    `numeric` is a column that has a digit in every proper row.
    """
    if dialect.separator == " ":
        body = _squeeze_spaces(body)
    names = [str(index) for index in sorted({0, *wanted})]
    quoting = dialect.separator != "|"
    result = _split_regular_lines(body, dialect, names, quoting)
    if result is None:
        body = mend_quotes(body, dialect.separator)
        result = _split_regular_lines(body, dialect, names, quoting)
    if result is None:
        raise InputError("quotation marks do not pair up, or a line is far too long for a table.")
    columns, lines, odd_lines = result

    doubtful = ~matches(columns[str(numeric)], r"\d") | matches(columns["0"], r"^\s*[#%/`]")
    if doubtful.any():
        odd_lines += lines[doubtful].tolist()
        columns, lines = columns.filter(~doubtful), lines[~doubtful]
    widths = np.full(len(lines), -1)
    if not odd_lines:
        return Rows(columns, lines, widths, trimmed=widths > 0)

    starts = np.r_[0, np.flatnonzero(np.frombuffer(body, np.uint8) == ord("\n")) + 1]
    odd_rows, trimmed = {}, []
    for number in odd_lines:
        line = body[starts[number] : starts[number + 1] - 1].decode()
        cells = split(line, dialect.separator)
        # Rules, and words such as the ISC's STOP, hold no event.
        blank = not any(cells) or not line.strip(" \t-=+" + dialect.separator)
        prose = len(cells) != dialect.width and not re.search(r"\d", line)
        if blank or (not is_row(cells) and is_header(line, number)) or prose or is_comment(line):
            continue
        if len(without_empty_end(cells)) > extra_fields.width and (
            fewer := extra_fields.trim(cells)
        ):
            cells = fewer
            trimmed.append(number)
        width = max(len(without_empty_end(cells)), min(len(cells), dialect.width))
        if (
            dialect.separator == " "
            and width < dialect.width
            and extra_fields.lacks_only_words(cells)
        ):
            width = dialect.width
        padded = cells + [""] * (max(wanted) + 1 - len(cells))
        odd_rows[number] = (width, [padded[int(name)] for name in names])
    extra = [[cells[index] for _, cells in odd_rows.values()] for index in range(len(names))]
    columns = pa.concat_tables([columns, pa.table(extra, schema=columns.schema)])
    lines = np.r_[lines, np.fromiter(odd_rows, int)]
    widths = np.r_[widths, np.fromiter((width for width, _ in odd_rows.values()), int)]
    order = np.argsort(lines, kind="stable")
    return Rows(columns.take(order), lines[order], widths[order], np.isin(lines[order], trimmed))


def _split_regular_lines(
    body: bytes, dialect: Dialect, names: list[str], quoting: bool
) -> tuple[pa.Table, np.ndarray, list[int]] | None:
    """Return the columns, their lines and the lines left out; None if a row spans lines."""
    odd_lines: list[int] = []

    def note(row: pyarrow.csv.InvalidRow) -> str:
        odd_lines.append(row.number - 1)
        return "skip"

    try:
        columns = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(
                column_names=[str(index) for index in range(dialect.width)],
                use_threads=False,  # with threads, Arrow does not number the odd rows
            ),
            pyarrow.csv.ParseOptions(
                delimiter=dialect.separator,
                quote_char='"' if quoting else False,
                newlines_in_values=quoting and b'"' in body,
                ignore_empty_lines=False,
                invalid_row_handler=note,
            ),
            pyarrow.csv.ConvertOptions(
                include_columns=names,
                include_missing_columns=True,
                column_types=dict.fromkeys(names, pa.string()),
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    count = body.count(b"\n")
    if len(columns) + len(odd_lines) != count:
        return None
    return columns, np.delete(np.arange(count), odd_lines), odd_lines


def _squeeze_spaces(body: bytes) -> bytes:
    characters = np.frombuffer(body.replace(b"\t", b" "), np.uint8)
    spare = characters == ord(" ")
    spare[1:] &= spare[:-1] | (characters[:-1] == ord("\n"))
    return characters[~spare].tobytes().replace(b" \n", b"\n")


def mend_quotes(body: bytes, separator: str) -> bytes:
    """Put each row on one line, so that a stray quotation mark cannot swallow the next rows."""
    lines = body.split(b"\n")
    for start, line in enumerate(lines):
        if line.count(b'"') % 2 == 0:
            continue
        lines[start] = line.replace(b'"', b"")
        for end in range(start + 1, min(start + _MAX_LINES_IN_A_CELL, len(lines))):
            if is_row(split(lines[end].partition(b'"')[0].decode(), separator)):
                break
            if lines[end].count(b'"') % 2:
                lines[start] = b" ".join([line, *lines[start + 1 : end + 1]])
                lines[start + 1 : end + 1] = [b""] * (end - start)
                break
    return b"\n".join(lines)
