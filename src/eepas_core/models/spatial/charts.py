"""Sources and cells on the atlas, one chart at a time.

A kernel's tail reaches round the globe. So for the cells on a chart, every source is moved onto
that chart, and both are put about the origin, where they are like those of any other projection.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.cells import Cells
from eepas_core.kernels.polygons import X
from eepas_core.region import atlas

_RIM_KM = 2 * atlas.RADIUS_KM  # a cell with pieces on several charts has its centre on none


@dataclass(frozen=True, eq=False)
class OnSphere:
    """The sources that lie on their own charts. The others are copies of those."""

    rows: Integers
    points: Floats
    x_axes: Floats  # that their shapes refer to

    @classmethod
    def of(cls, x: Floats, y: Floats) -> Self:
        rows = np.flatnonzero(atlas.is_on_own_chart(x, y))
        points = atlas.on_sphere(x[rows], y[rows])
        return cls(rows, points, atlas.x_axis_on_sphere(points, atlas.chart_of(x[rows])))

    def on_chart(self, chart: int, shapes: Floats) -> tuple[Floats, Floats, Floats]:
        """Their x and y about the chart's centre, and their shapes turned to its axes."""
        x, y = atlas.on_chart(self.points, chart)
        cos, sin = atlas.direction_on_chart(self.points, self.x_axes, chart)
        xx, xy, yy = shapes.take(self.rows, axis=1)
        mean, half = (xx + yy) / 2, (xx - yy) / 2
        cos_twice, sin_twice = cos**2 - sin**2, 2 * cos * sin
        half, xy = half * cos_twice - xy * sin_twice, half * sin_twice + xy * cos_twice
        return x - atlas.origin(chart), y, np.array([mean + half, xy, mean - half])


def cells_by_chart(cells: Cells) -> Iterator[tuple[int, Integers, Cells]]:
    """Each chart, the rows of the cells that have a piece on it, and those pieces about its centre.

    They serve Cauchy kernels, which use no quadrature nodes.
    """
    cell_of_edge = np.repeat(np.arange(len(cells.area)), np.diff(cells.first))
    has_edges = len(cell_of_edge) > 0
    x = cells.edges[:, X] if has_edges else cells.x
    for own in atlas.by_chart(x):
        chart = int(atlas.chart_of(x[own[0]]))
        rows, counts, edges = own, np.zeros(len(own), np.int64), cells.edges
        if has_edges:
            rows, counts = np.unique(cell_of_edge[own], return_counts=True)
            edges = edges[own]
            edges[:, X] -= atlas.origin(chart)
        yield (
            chart,
            rows,
            Cells(
                edges=edges,
                first=np.append(0, counts.cumsum()),
                area=cells.area[rows],
                x=np.clip(cells.x[rows] - atlas.origin(chart), -_RIM_KM, _RIM_KM),
                y=cells.y[rows],
                radius=cells.radius[rows],
                side=cells.side[rows],
                nodes=np.zeros((len(rows), 3, 0)),
            ),
        )


def mass_on_sphere(d: Floats) -> Floats:
    """Of Cauchy kernels. On a sphere a chord r bounds the area πr², as a radius does on a plane."""
    return 1 - d / np.hypot(d, 2 * atlas.RADIUS_KM)
