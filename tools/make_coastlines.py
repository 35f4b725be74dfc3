"""Rebuild the maps' coastlines.npz from Natural Earth's 1:10m layers (public domain).

Land and borders come from npm's world-atlas. Lakes and towns come from the copy of Natural Earth
in Debian 12's libmagics++-data (4.13.0), which is unpacked, not installed.

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    apt-get download libmagics++-data && dpkg-deb --extract libmagics++-data_*.deb magics
    python tools/make_coastlines.py \\
        package/countries-10m.json magics/usr/share/magics/10m

The work is done on the TopoJSON file's own integer grid, so no precision is lost.
"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from shapely.affinity import translate

from eepas_core.plots.coastlines import FILE

_FEWEST_PEOPLE = 10_000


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


def _on_grid(geometries: np.ndarray, transform: dict[str, Any]) -> np.ndarray:
    return shapely.transform(
        geometries, lambda points: (points - transform["translate"]) / transform["scale"]
    )


def _lakes(folder: Path, transform: dict[str, Any]) -> np.ndarray:
    """This copy keeps the lakes in its layer of oceans."""
    waters = pyogrio.read_dataframe(folder / "ne_10m_ocean.shp", columns=["featurecla"])
    lakes = _on_grid(waters.geometry[waters["featurecla"] != "Ocean"].to_numpy(), transform)
    valid = shapely.make_valid(lakes, method="structure", keep_collapsed=False)
    # Natural Earth cuts some lakes in parts, and the cuts would be drawn as shore.
    return shapely.get_parts(shapely.simplify(shapely.union_all(valid, grid_size=1), tolerance=1))


def _towns(folder: Path, transform: dict[str, Any]) -> dict[str, Any]:
    """The largest first."""
    places = pyogrio.read_dataframe(
        folder / "ne_10m_populated_places_simple.shp", encoding="cp1252"
    )
    towns = places[(places["pop_max"] >= _FEWEST_PEOPLE) | (places["adm0cap"] == 1)]
    towns = towns.sort_values(["pop_max", "name"], ascending=[False, True])
    return {
        "towns": _steps(shapely.get_coordinates(_on_grid(towns.geometry.to_numpy(), transform))),
        "town_names": np.array([" ".join(name.split()).encode() for name in towns["name"]]),
        "town_populations": towns["pop_max"].to_numpy(np.int32),
    }


def _steps(points: np.ndarray) -> np.ndarray:
    """Differences are small numbers, which compress well once their bytes are grouped."""
    steps = np.diff(points.round(), axis=0, prepend=0).astype("<i4")
    return np.ascontiguousarray(steps.view(np.uint8).T)


def rebuild(countries: Path, shapefiles: Path) -> None:
    topology = json.loads(countries.read_text(encoding="utf-8"))
    transform = topology["transform"]
    arcs = [np.cumsum(arc, axis=0) for arc in topology["arcs"]]
    turn = round(360 / transform["scale"][0])
    _, land, (rings, polygons) = shapely.to_ragged_array(_land(topology, arcs, turn))
    _, borders, (lines,) = shapely.to_ragged_array(_borders(topology, arcs, turn))
    _, lakes, (lake_rings, lake_polygons) = shapely.to_ragged_array(_lakes(shapefiles, transform))
    np.savez_compressed(
        FILE,
        land=_steps(land),
        borders=_steps(borders),
        rings=rings,
        polygons=polygons,
        lines=lines,
        lakes=_steps(lakes),
        lake_rings=lake_rings,
        lake_polygons=lake_polygons,
        **_towns(shapefiles, transform),
        **transform,
    )


if __name__ == "__main__":
    rebuild(countries=Path(sys.argv[1]), shapefiles=Path(sys.argv[2]))
