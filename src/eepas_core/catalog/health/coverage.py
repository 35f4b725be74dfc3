"""Parts of the region that lie beyond the edge of the catalog."""

from collections.abc import Iterator

import numpy as np
import shapely

from eepas_core.arrays import Floats
from eepas_core.catalog.health.findings import Box, Finding
from eepas_core.catalog.health.sample import Sample
from eepas_core.region.projection import near
from eepas_core.region.regions import Regions

_SIDES = {"west": (-1, 0), "east": (1, 0), "south": (0, -1), "north": (0, 1)}
_OUTERMOST = (15, 30, 100, 300)  # how many events show the shape of an edge
_SHARP, _SHARP_IF_OBLIQUE = 12, 22  # log-likelihood ratios
_PLACE_KM = 4
_ROUND_DEGREES = 0.5
_LONGEST_HULL_EDGES = 12
_FEWEST_LOST = 10  # events that the density at the edge would put beyond it
_LEAST_OF_R, _LEAST_OF_S = 0.02, 0.05
_LEAST_OF_R_IF_OBLIQUE = 0.1


def find_uncovered(everything: Sample, regions: Regions) -> list[Finding]:
    """Seismicity fades out towards an aseismic area; a catalog that was cut stops at a line."""
    testing, neighborhood = regions.testing.in_degrees, regions.neighborhood.in_degrees
    longitude = near(everything["longitude"], testing.centroid.x)
    points = np.column_stack([longitude, everything["latitude"]])
    # A cluster has sharp edges of its own, so each place counts once.
    places = np.floor(np.column_stack([everything["x"], everything["y"]]) / _PLACE_KM)
    rows = np.flatnonzero(everything.is_independent)
    independent = points[rows[np.unique(places[rows], axis=0, return_index=True)[1]]]
    if len(independent) < 3 * _OUTERMOST[0]:
        return []
    turn = 360 * round((testing.centroid.x - neighborhood.centroid.x) / 360)
    neighborhood = shapely.transform(neighborhood, lambda xy: xy + np.array([turn, 0]))

    beyond: dict[str, shapely.Geometry] = {}
    for side, direction in _SIDES.items():
        outward = np.array(direction, float)
        edge = (points @ outward).max()
        # People cut at round numbers, so an edge just inside one is further evidence.
        roundness = -3 * np.log(max(-edge % _ROUND_DEGREES / _ROUND_DEGREES, 0.02))
        if _sharpness(independent @ outward, edge, neighborhood, outward) + roundness >= _SHARP:
            axis = "longitude" if direction[0] else "latitude"
            degrees = float(near(edge * sum(direction), 0))
            beyond[f"{side} of {axis} {round(degrees, 2):g}"] = _half_plane(outward, edge)
    oblique = [
        _half_plane(outward, edge)
        for outward in ([] if regions.testing.is_on_atlas else _hull_normals(independent))
        if _sharpness(
            np.sort(independent @ outward)[:-1],  # the hull's edge passes through two by design
            edge := (points @ outward).max(),
            neighborhood,
            outward,
        )
        >= _SHARP_IF_OBLIQUE
    ]
    rest = shapely.union_all(oblique).difference(shapely.union_all(list(beyond.values())))
    if rest.intersection(testing).area >= _LEAST_OF_R_IF_OBLIQUE * testing.area:
        beyond["beyond an oblique or curved edge"] = shapely.union_all(oblique)

    def share(area: shapely.Geometry, region: shapely.Geometry) -> float:
        parts = [area.intersection(region), region]
        if regions.testing.is_on_atlas:  # where a degree near a pole is far less than elsewhere
            parts = shapely.transform(parts, lambda p: np.c_[p[:, 0], np.sin(np.radians(p[:, 1]))])
        return parts[0].area / parts[1].area

    start, end = everything.timeline.start, everything.timeline.end
    findings, in_margin = [], []
    for place, area in beyond.items():
        if share(area, testing) < _LEAST_OF_R:
            in_margin.append(place)
            continue
        where = Box.from_bounds(*area.intersection(testing).bounds)
        message = (
            f"The catalog stops abruptly: from {start} to {end} it has no event {place}, which "
            f"leaves {share(area, testing):.0%} of R without data ({where}). Forecasts there are "
            "far too low. Supply a wider catalog, or shrink `regions.testing`."
        )
        findings.append(
            Finding(
                kind="coverage",
                severity="warning",
                message=message,
                start=start,
                end=end,
                where=where,
            )
        )
    margin = shapely.union_all([beyond[place] for place in in_margin])
    if share(margin, neighborhood) >= _LEAST_OF_S:
        message = (
            f"The catalog covers R, but has no event {' or '.join(in_margin)}, which is "
            f"{share(margin, neighborhood):.0%} of S. Forecasts near that edge of R lack "
            "precursors, and are somewhat low. Supply a wider catalog, or shrink `regions.testing`."
        )
        where = Box.from_bounds(*margin.intersection(neighborhood).bounds)
        findings.append(
            Finding(
                kind="coverage", severity="note", message=message, start=start, end=end, where=where
            )
        )
    return findings


def _sharpness(positions: Floats, edge: float, region: shapely.Geometry, outward: Floats) -> float:
    """ln L of an even density up to the outermost event, less that of an exponential tail.

    The i-th spacing from the outside has a constant mean in the first case, and 1/i in the second.
    """
    room = (shapely.get_coordinates(region) @ outward).max() - edge
    outermost = np.sort(positions)[::-1]
    ratios = [-np.inf]
    for count in (count for count in _OUTERMOST if 3 * count <= len(positions)):
        spacings, rank = -np.diff(outermost[: count + 1]) + 1e-9, np.arange(1, count + 1)
        if room >= _FEWEST_LOST * spacings.mean():
            ratios.append(count * np.log(rank @ spacings / spacings.sum()) - np.log(rank).sum())
    return max(ratios)


def _hull_normals(points: Floats) -> Iterator[Floats]:
    """The outward directions of the longest sides of the events' convex hull."""
    hull = shapely.convex_hull(shapely.linestrings(points)).normalize()  # clockwise
    sides = np.diff(shapely.get_coordinates(hull), axis=0)
    lengths = np.hypot(sides[:, 0], sides[:, 1])
    for index in np.argsort(-lengths)[:_LONGEST_HULL_EDGES]:
        yield np.array([-sides[index, 1], sides[index, 0]]) / lengths[index]


def _half_plane(outward: Floats, edge: float) -> shapely.Polygon:
    foot, along, far = edge * outward, 2000 * np.array([-outward[1], outward[0]]), 2000 * outward
    return shapely.Polygon([foot - along, foot + along, foot + along + far, foot - along + far])
