"""Read someone else's gridded forecast from a CSEP `.dat` file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from eepas_catalog.errors import InputError
from eepas_catalog.text import decode
from eepas_core.arrays import Booleans, Floats, Integers

SHIPPED = {
    "csep:helmstetter_aftershock": "helmstetter_et_al.hkj.aftershock-fromXML.dat",
    "csep:helmstetter_mainshock": "helmstetter_et_al.hkj-fromXML.dat",
    "csep:hires_ssm_italy": "HiRes_SSM_Italy.dat",
    "csep:gear1_downsampled": "GEAR1_downsampled.dat",
}
SLACK = 0.005  # of a cell's side: files round their coordinates, some to single precision

_COLUMNS = "lon_min lon_max lat_min lat_max depth_min depth_max mag_min mag_max rate flag"

Require = Callable[[Booleans, str], None]  # which rows are sound; what ails the others


@dataclass(frozen=True, eq=False)
class RivalGrid:
    """`rates[cell, depth layer, magnitude bin]` on square cells, and NaN where the flag is 0."""

    source: str
    cell_degrees: float
    lon_min: Floats = field(repr=False)
    lat_min: Floats = field(repr=False)
    depth_edges: Floats
    magnitude_edges: Floats
    rates: Floats = field(repr=False)
    simulated: bool


def rival_path(source: str | Path) -> Path:
    """The file behind a path or a `csep:` name. pyCSEP is found without its slow import."""
    if not str(source).startswith("csep:"):
        return Path(source)
    package = find_spec("csep")
    if source not in SHIPPED or not package or not package.origin:
        raise InputError(f"{source}: pyCSEP has no such forecast. Use one of {', '.join(SHIPPED)}.")
    folder = Path(package.origin).parent / "artifacts/ExampleForecasts/GriddedForecasts"
    return folder / SHIPPED[str(source)]


def read_rival(source: str | Path) -> RivalGrid:
    """Rows may come in any order, but each cell needs one for every layer and bin."""
    try:
        lines = decode(rival_path(source).read_bytes()).splitlines()
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}. Give the path of a .dat file.") from None

    def require(sound: Booleans, problem: str) -> None:
        if not sound.all():
            line = list(_rows(lines))[sound.argmin()]
            raise InputError(f"{source}, line {line}: {problem}")

    table = _numbers(lines, source)
    require(np.isfinite(abs(table).max(axis=1)), "a value is not a finite number. Correct it.")
    rate, flag = table[:, 8], table[:, 9]
    require((flag == 0) | (flag == 1), "the flag is neither 0 (left out) nor 1. Correct it.")
    require((rate >= 0) | (flag == 0), "the rate is negative. Give an expected number.")
    step, cell, first_rows = _cells(table[:, :4], require)
    depth_edges, layer = _intervals(table[:, 4:6], "depth", require)
    magnitude_edges, magnitude_bin = _intervals(table[:, 6:8], "magnitude", require)

    rates = np.full((len(first_rows), layer.max() + 1, magnitude_bin.max() + 1), np.nan)
    index = np.ravel_multi_index((cell, layer, magnitude_bin), rates.shape)
    require(np.bincount(index)[index] == 1, "its cell, layer and bin come again later. Keep one.")
    require(
        np.bincount(cell)[cell] == rates[0].size,
        "its cell lacks a magnitude bin or depth layer that others have. Add the missing rows.",
    )
    rates.flat[index] = np.where(flag == 1, rate, np.nan)
    return RivalGrid(
        source=str(source),
        cell_degrees=step,
        lon_min=table[first_rows, 0],
        lat_min=table[first_rows, 2],
        depth_edges=depth_edges,
        magnitude_edges=magnitude_edges,
        rates=rates,
        simulated="SIMULATED" in lines[0],
    )


def _rows(lines: list[str]) -> dict[int, str]:
    """The lines that hold data, by their numbers."""
    numbered = enumerate((line.partition("#")[0].strip() for line in lines), start=1)
    return {number: row for number, row in numbered if row}


def _numbers(lines: list[str], source: str | Path) -> Floats:
    if not any(line.partition("#")[0].strip() for line in lines):
        raise InputError(f"{source}: it holds no forecast. Give rows of `{_COLUMNS}`.")
    if (table := _parsed(lines)) is not None:
        return table
    line = next(number for number, row in _rows(lines).items() if _parsed([row]) is None)
    raise InputError(
        f"{source}, line {line}: not ten numbers with spaces between. Give `{_COLUMNS}`, "
        "and start any other line with #."
    )


def _parsed(lines: list[str]) -> Floats | None:
    try:
        table = np.loadtxt(lines, ndmin=2)
    except ValueError:
        return None
    return table if table.shape[1] == len(_COLUMNS.split()) else None


def _cells(bounds: Floats, require: Require) -> tuple[float, Integers, Integers]:
    """The cells' side, each row's cell, and each cell's first row."""
    west, east, south, north = bounds.T
    width, height = (east - west) % 360, north - south
    require(
        (width > 0) & (height > 0) & (np.maximum(-south, north) <= 90),
        f"this is no cell on the globe. The columns must be `{_COLUMNS}`.",
    )
    usual = np.median(height)
    require(
        np.maximum(abs(width - usual), abs(height - usual)) <= 2 * SLACK * usual,
        f"its cell is not a square of {usual:g}°. Put the forecast on squares of one size.",
    )
    step = float(height.mean())
    if abs(step * round(360 / step) - 360) < 0.1:  # undo the file's rounding
        step = 360 / round(360 / step)
    position = np.array([(west - west[0] + step / 2) % 360 - step / 2, south - south[0]]) / step
    column, row = position.round().astype(np.int64)
    require(
        abs(position - [column, row]).max(axis=0) <= 2 * SLACK,
        "its cell is out of line with the first row's. Put the forecast on one regular grid.",
    )
    keys = row * (column.max() + 1) + column
    _, first_rows, cell = np.unique(keys, return_index=True, return_inverse=True)
    return step, cell, first_rows


def _intervals(bounds: Floats, quantity: str, require: Require) -> tuple[Floats, Integers]:
    """The edges of the layers or bins, and each row's place among them."""
    low, high = bounds.round(4).T
    starts, index = np.unique(low, return_inverse=True)
    edges = np.append(starts, high.max())
    require(
        (high > low) & (high == edges[index + 1]),
        f"its {quantity} range does not end where the next begins. Close the gap or the overlap.",
    )
    return edges, index
