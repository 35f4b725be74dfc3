"""Tables that are lined up with spaces: tell cells apart by their place below the header."""

import re
from itertools import pairwise

from eepas_catalog.formats.dialect import Dialect, is_comment, is_row, split

_SAMPLE_LINES = 2000
_WIDEST_LINE = 2000


def with_tabs(data: bytes, dialect: Dialect) -> bytes:
    """The same lines, with one tab between columns."""
    lines = data.decode().expandtabs().split("\n")
    header = re.sub(r"^[ #%/]+", lambda mark: " " * len(mark[0]), lines[dialect.header_line])
    lines[dialect.header_line] = header
    body = lines[dialect.first_line : dialect.first_line + _SAMPLE_LINES]
    sample = [line for line in body if not is_comment(line) and is_row(split(line, " "))]
    gaps = _gaps(header, [*lines[dialect.header_line : dialect.first_line], *sample])
    lines[dialect.header_line :] = [_cut(line, gaps) for line in lines[dialect.header_line :]]
    return "\n".join(lines).encode()


def _gaps(header: str, lines: list[str]) -> list[tuple[int, int]]:
    """Between each two headers, the widest run of places that are blank in all lines."""
    used = {
        place for line in lines for place, mark in enumerate(line[:_WIDEST_LINE]) if mark != " "
    }
    picture = "".join("x" if place in used else " " for place in range(max(used, default=0) + 1))
    blanks = [gap.span() for gap in re.finditer(" +", picture)]
    words = [word.span() for word in re.finditer(r"\S+( \(\S*\)| \[\S*\])?", header[:_WIDEST_LINE])]
    gaps = []
    for (_, left), (right, _) in pairwise(words):
        # Words with no blank between them, such as "Event ID", are one header.
        if between := [(start, end) for start, end in blanks if left <= start and end <= right]:
            gaps.append(max(reversed(between), key=lambda gap: gap[1] - gap[0]))
    return gaps


def _cut(line: str, gaps: list[tuple[int, int]]) -> str:
    """A line that has something in a gap is left whole, and is then a row with too few cells."""
    padded = line.ljust(gaps[-1][1]) if gaps else line
    cuts = [padded.find(" ", start, end) for start, end in gaps]
    if -1 in cuts or is_comment(line):
        return line
    return "\t".join(padded[start:end].strip() for start, end in pairwise([0, *cuts, None]))
