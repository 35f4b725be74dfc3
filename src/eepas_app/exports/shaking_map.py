"""The chances of shaking on a grid: one GeoTIFF, and a figure for each horizon and intensity."""

import math
from itertools import product
from pathlib import Path
from warnings import warn

import numpy as np
import shapely
from matplotlib.figure import Figure

from eepas_app.exports.geotiff import write_bands
from eepas_catalog.errors import InputError
from eepas_catalog.files import replacing
from eepas_core.answers.places import LARGEST_RADIUS_KM
from eepas_core.arrays import Booleans, Floats
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.periods import Window, days_between
from eepas_core.plots.forecasts import RATE_COLOURS, Layer, draw_figure, rate_limits
from eepas_core.plots.frame import Raster
from eepas_core.plots.style import SMALL_TEXT, Style, drawn_at, label_of, mark_simulated
from eepas_core.region.grid import Grid
from eepas_core.region.outlines import Shape
from eepas_core.region.places import Town
from eepas_core.region.regions import Region
from eepas_core.shaking.chances import NOTABLE_SHARE_OUTSIDE
from eepas_core.shaking.coverage import SURROUNDINGS_KM
from eepas_core.shaking.equations import roman
from eepas_core.shaking.question import Question
from eepas_core.shaking.table import near_edge_notice

_RADIUS_KM, _KM_PER_DEGREE = 150.0, 111.2
_STEPS_DEGREES = (0.01, 0.02, 0.05, 0.1)
_USUAL_PIXELS, _MOST_PIXELS = 60_000, 1_000_000
_HALF_THE_GLOBE = 180 * 180  # square degrees
_FIGURE_ENDINGS = (".png", ".pdf", ".svg")
_WIDTH_MM, _DPI = 115, 200


def map_grid(
    fitted: FittedStudy, centre: Town | None, radius_km: float | None, step: float | None
) -> Grid:
    """Over R, or over a square around the centre."""
    region = fitted.data.regions.testing
    if centre:
        region = Region(
            _square(centre, _RADIUS_KM if radius_km is None else radius_km), region.projection
        )
    elif fitted.world or region.in_degrees.area > _HALF_THE_GLOBE:
        raise InputError(
            "A map of shaking cannot cover the globe, and needs a centre. Give --lon and --lat."
        )
    area = region.in_degrees.area
    if step is None:
        step = next((each for each in _STEPS_DEGREES if area / each**2 <= _USUAL_PIXELS), 0.2)
    if not (0 < step <= 1 and math.isclose(180 / step, round(180 / step))):
        raise InputError("--cell-degrees must be at most 1, and divide 180: 0.05 or 0.1, say.")
    if not 4 <= area / step**2 <= _MOST_PIXELS:
        raise InputError(
            f"The map would have {area / step**2:,.0f} pixels, and needs 4 to {_MOST_PIXELS:,}. "
            "Change --cell-degrees or --radius-km."
        )
    return Grid.covering(region, step, np.array([0.0, 1.0]))


def _square(centre: Town, radius_km: float) -> Shape:
    if not 0 < radius_km <= LARGEST_RADIUS_KM:
        raise InputError(f"The radius must be above 0 and at most {LARGEST_RADIUS_KM} km.")
    if not (abs(centre.longitude) <= 360 and abs(centre.latitude) < 90):
        raise InputError("--lon and --lat must be in degrees. Check that they are not swapped.")
    x, y, north = centre.longitude, centre.latitude, radius_km / _KM_PER_DEGREE
    east = min(north / math.cos(math.radians(y)), 90)
    return Shape(shapely.box(x - east, max(y - north, -90), x + east, min(y + north, 90)), True)


def write_shaking_map(
    fitted: FittedStudy, question: Question, grid: Grid, name: Path, equation: str
) -> tuple[list[Window], list[Path]]:
    """The windows, and the files. A pixel's value is that at its centre."""
    half, simulated = grid.cell_degrees / 2, fitted.data.simulated or bool(fitted.scenario)
    answer = question.answer(fitted, grid.lon_min + half, grid.lat_min + half)
    ending = name.suffix.lower() if name.suffix.lower() in _FIGURE_ENDINGS else ".png"
    stem = name.with_suffix("") if name.suffix.lower() in (ending, ".tif", ".tiff") else name
    layers = list(product(enumerate(answer.windows), enumerate(question.intensities)))
    bands = [
        (f"{meaning} intensity {roman(intensity)} or more, up to {end}", values[:, w, i])
        for meaning, values in (
            ("Probability of", answer.probability),
            ("Expected number of earthquakes with", answer.expected),
        )
        for (w, (_, end)), (i, intensity) in layers
    ]
    bands += [
        (f"Share of the area within {SURROUNDINGS_KM:g} km with no data", answer.share_outside)
    ]
    tags = {"start": answer.windows[0][0], "model": question.model, "equation": equation}
    tags |= {"min_magnitude": f"{question.min_magnitude:g}", "simulated": str(simulated).lower()}
    tags |= {"scenario": fitted.scenario} if fitted.scenario else {}
    files = [Path(f"{stem}.tif")]
    write_bands(grid, bands, tags, simulated, files[0])

    is_near_edge = (answer.share_outside > NOTABLE_SHARE_OUTSIDE) & ~np.isnan(
        answer.expected[:, 0, 0]
    )
    if is_near_edge.any():
        warn(
            near_edge_notice(f"the map's dotted part, {is_near_edge.mean():.0%} of it"),
            stacklevel=2,
        )
    for (w, window), (i, intensity) in layers:
        which = f"_{roman(intensity)}_{days_between(*window):g}d" if layers[1:] else ""
        files.append(Path(f"{stem}{which}{ending}"))
        layer = _layer(grid, 100 * answer.probability[:, w, i], question, window, intensity)
        with drawn_at(_WIDTH_MM):
            figure = draw_figure(layer, events=None)
        if is_near_edge.any():
            _dot(figure, layer.raster, is_near_edge)
        if simulated:
            mark_simulated(figure)
        with replacing(files[-1]) as partial:
            figure.savefig(partial, format=ending[1:], dpi=_DPI)
    return answer.windows, files


def _layer(
    grid: Grid, percent: Floats, question: Question, window: Window, intensity: float
) -> Layer:
    raster, (start, end) = Raster.of(grid), (each.replace("T", " ") for each in window)
    return Layer(
        title=f"{label_of(question.model)}, {start} to {end} UTC",
        quantity=f"Chance of intensity {roman(intensity)} or more, in %, from earthquakes of "
        f"M {question.min_magnitude:g} and up",
        raster=raster,
        values=raster.image(percent),
        colours=RATE_COLOURS,
        limits=rate_limits(percent),
    )


def _dot(figure: Figure, raster: Raster, is_near_edge: Booleans) -> None:
    west, south, east, north = raster.bounds
    style: Style = {"origin": "lower", "colors": "none", "hatches": [".."], "zorder": 1.5}
    axes = figure.axes[0]
    axes.contourf(
        raster.image(is_near_edge.astype(float)),
        [0.5, 2],
        extent=(west, east, south, north),
        **style,
    )
    axes.annotate(
        "Dotted: may be too low",
        (0.02, 0.02),
        xycoords="axes fraction",
        size=SMALL_TEXT,
        backgroundcolor="white",
    )
