"""Rebuild assets/coastlines.npz from Natural Earth's 1:10m countries (public domain).

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    python -m eepas_core.plots.make_coastlines package/countries-10m.json

The work is done on the TopoJSON file's own integer grid, so no precision is lost.
"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from eepas_core.plots.coastlines import FILE


def _arc_numbers(nested: list[Any]) -> Iterator[int]:
    """TopoJSON writes ~n for arc n run backward."""
    for item in nested:
        yield from _arc_numbers(item) if isinstance(item, list) else [max(item, ~item)]


def _unwrapped(points: np.ndarray, turn: int) -> np.ndarray:
    """With no jump at the antimeridian."""
    return np.column_stack([np.unwrap(points[:, 0], period=turn), points[:, 1]])


def _land(topology: dict[str, Any], arcs: list[np.ndarray], turn: int) -> list[shapely.Polygon]:
    transform = topology["transform"]
    south_pole = round((-90 - transform["translate"][1]) / transform["scale"][1])

    def area(ring: list[int]) -> shapely.Geometry:
        points = _unwrapped(np.vstack([arcs[n] if n >= 0 else arcs[~n][::-1] for n in ring]), turn)
        if len(points) < 4:  # an islet that the grid has collapsed
            return shapely.Polygon()
        if points[0, 0] != points[-1, 0]:  # Antarctica's coast circles the globe
            points = np.vstack([points, [points[-1, 0], south_pole], [points[0, 0], south_pole]])
        return shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)

    parts = []
    for rings in topology["objects"]["land"]["geometries"][0]["arcs"]:
        outer, *holes = sorted(map(area, rings), key=lambda ring: -ring.area)
        for hole in holes:
            turns = round((outer.centroid.x - hole.centroid.x) / turn) if hole.area else 0
            outer = outer.difference(translate(hole, turns * turn))
        parts += list(shapely.get_parts(shapely.set_precision(outer, 1)))
    return _joined([part for part in parts if part.area], turn)


def _joined(parts: list[shapely.Polygon], turn: int) -> list[shapely.Polygon]:
    """Join land that the antimeridian cuts in two, or the cut would be drawn as coast."""
    whole, halves = [], []
    for part in parts:
        west, _, east, _ = part.bounds
        if {west, east} & {0, turn} and east - west < turn:
            halves.append(translate(part, turn if 0 in (west, east) else 0))
        else:
            whole.append(part)
    return [*whole, *shapely.get_parts(shapely.union_all(halves, grid_size=1))]


def _borders(topology: dict[str, Any], arcs: list[np.ndarray], turn: int) -> list[Any]:
    """The arcs that two countries share."""
    countries = topology["objects"]["countries"]["geometries"]
    uses = Counter(n for country in countries for n in set(_arc_numbers(country["arcs"])))
    return [shapely.LineString(_unwrapped(arcs[n], turn)) for n in sorted(uses) if uses[n] > 1]


def _steps(points: np.ndarray) -> np.ndarray:
    """Differences are small numbers, which compress well once their bytes are grouped."""
    steps = np.diff(points.round(), axis=0, prepend=0).astype("<i4")
    return np.ascontiguousarray(steps.view(np.uint8).T)


def rebuild(source: Path) -> None:
    topology = json.loads(source.read_text(encoding="utf-8"))
    arcs = [np.cumsum(arc, axis=0) for arc in topology["arcs"]]
    turn = round(360 / topology["transform"]["scale"][0])
    _, land, (rings, polygons) = shapely.to_ragged_array(_land(topology, arcs, turn))
    _, borders, (lines,) = shapely.to_ragged_array(_borders(topology, arcs, turn))
    np.savez_compressed(
        FILE,
        land=_steps(land),
        borders=_steps(borders),
        rings=rings,
        polygons=polygons,
        lines=lines,
        **topology["transform"],
    )


if __name__ == "__main__":
    rebuild(Path(sys.argv[1]))
