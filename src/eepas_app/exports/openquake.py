"""Forecasts as OpenQuake source models (NRML 0.5), with their logic tree.

Each pixel becomes a point source at its centre. A forecast holds no depths and no mechanisms, so
those are the user's to give.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from eepas_catalog.errors import InputError
from eepas_catalog.files import replacing
from eepas_core.arrays import Floats
from eepas_core.forecast.exports.metadata import DepthRange, description
from eepas_core.forecast.gridded import Forecast
from eepas_core.periods import DAYS_PER_YEAR, days_between
from eepas_core.region.projection import near

LOGIC_TREE = "source_model_logic_tree.xml"
_NAMESPACES = {
    "xmlns": "http://openquake.org/xmlns/nrml/0.5",
    "xmlns:gml": "http://www.opengis.net/gml",
}
_USUAL_DEPTH_KM = 10.0

Mechanism = tuple[float, ...]  # strike, dip and rake, in degrees


@dataclass(frozen=True)
class Ruptures:
    """What OpenQuake needs to turn a rate into ruptures. Weights need not sum to 1."""

    layer: DepthRange
    depths: Sequence[tuple[float, float]] = ()  # km, and weight
    mechanisms: Sequence[tuple[Mechanism, float]] = ()
    tectonic_region: str = "Active Shallow Crust"
    scaling_relation: str = "WC1994"
    aspect_ratio: float = 1.5

    def __post_init__(self) -> None:
        top, bottom = self.layer
        for depth, _ in self.depths:
            if not top <= depth <= bottom:
                raise InputError(
                    f"A depth of {depth:g} km is outside the study's, {top:g} to {bottom:g} km. "
                    "Choose one in that range."
                )
        for (strike, dip, rake), _ in self.mechanisms:
            if not (0 <= strike < 360 and 0 < dip <= 90 and -180 < rake <= 180):
                raise InputError(
                    f"{strike:g}/{dip:g}/{rake:g} is no mechanism. Give strike/dip/rake with "
                    "0 ≤ strike < 360, 0 < dip ≤ 90 and −180 < rake ≤ 180."
                )
        if not 0 < self.aspect_ratio < np.inf:
            raise InputError("The ruptures' aspect ratio must be a number above 0.")

    @property
    def hypocentres(self) -> Sequence[tuple[float, float]]:
        """By default 10 km, or the middle of a layer that does not reach there."""
        top, bottom = self.layer
        usual = _USUAL_DEPTH_KM if top < _USUAL_DEPTH_KM < bottom else (top + bottom) / 2
        return self.depths or [(usual, 1.0)]

    @property
    def planes(self) -> Sequence[tuple[Mechanism, float]]:
        """By default vertical strike-slip faults, half of them north–south and half east–west."""
        return self.mechanisms or [((0, 90, 0), 1.0), ((90, 90, 0), 1.0)]


def write_openquake(
    branches: Sequence[tuple[Forecast, float]], folder: str | Path, ruptures: Ruptures
) -> None:
    """Write each forecast's source model, a logic tree with those weights, and `README.txt`."""
    folder, weights = Path(folder), _shares(weight for _, weight in branches)
    models = {_file_name(forecast): _source_model(forecast, ruptures) for forecast, _ in branches}
    for name, model in models.items():
        _write_nrml(model, folder / name)
    _write_nrml(_logic_tree([forecast for forecast, _ in branches], weights), folder / LOGIC_TREE)
    with replacing(folder / "README.txt") as partial:
        partial.write_text("\n".join(assumptions(branches[0][0], ruptures)) + "\n", "utf-8")


def assumptions(forecast: Forecast, ruptures: Ruptures) -> list[str]:
    """What a hazard modeller must know of the export, a line each."""
    edges, (top, bottom) = forecast.grid.magnitude_edges, ruptures.layer
    depths = _in_words([(f"{depth:g} km", weight) for depth, weight in ruptures.hypocentres])
    planes = _in_words([("{:g}/{:g}/{:g}".format(*plane), w) for plane, w in ruptures.planes])
    assumed = " This is assumed, and not from the data."
    return [
        *(["The forecast is from a SIMULATED catalog."] if forecast.simulated else []),
        f"The rates are yearly, and hold only from {forecast.start} up to {forecast.end}. For "
        f"that window, set investigation_time = {_years(forecast):.6g}.",
        f"Magnitudes run from {edges[0]:g} to {edges[-1]:g}, on the catalog's scale. OpenQuake "
        "takes them as Mw. Smaller and larger earthquakes are left out.",
        "The rates are not declustered, and OpenQuake takes the earthquakes as independent.",
        "Each pixel is a point source at its centre. Sources outside the region are left out, "
        "so hazard is too low near its edge.",
        f"Hypocentres are at {depths}." + assumed * (not ruptures.depths),
        f"Mechanisms (strike/dip/rake) are {planes}." + assumed * (not ruptures.mechanisms),
        f"Ruptures lie between {top:g} and {bottom:g} km, with areas from "
        f"{ruptures.scaling_relation} and an aspect ratio of {ruptures.aspect_ratio:g}.",
        f"The tectonic region is {ruptures.tectonic_region!r}. Choose its ground-motion models "
        "in your job.",
    ]


def _in_words(choices: list[tuple[str, float]]) -> str:
    shares = _shares(weight for _, weight in choices)
    texts = [f"{text} ({share:.0%})" for (text, _), share in zip(choices, shares, strict=True)]
    return ", ".join(texts) if len(choices) > 1 else choices[0][0]


def _shares(weights: Iterable[float]) -> list[float]:
    """Rounded so that they sum to 1 as written, which OpenQuake checks."""
    given = np.array(list(weights), float)
    if not (np.isfinite(given) & (given > 0)).all():
        raise InputError("Every weight must be a number above 0.")
    return np.diff((given.cumsum() / given.sum()).round(6), prepend=0).round(6).tolist()


def _years(forecast: Forecast) -> float:
    return days_between(forecast.start, forecast.end) / DAYS_PER_YEAR


def _file_name(forecast: Forecast) -> str:
    return f"source_model_{forecast.model}.xml"


def _source_model(forecast: Forecast, ruptures: Ruptures) -> Element:
    grid, title = forecast.grid, description(forecast)["title"]
    model = Element("sourceModel", name=f"{title}, {forecast.start} to {forecast.end}")
    group = SubElement(model, "sourceGroup", name=title, tectonicRegion=ruptures.tectonic_region)
    half = grid.cell_degrees / 2
    centres = np.column_stack([near(grid.lon_min + half, 0), grid.lat_min + half])
    yearly = forecast.rates / _years(forecast)
    has_rate = yearly.any(axis=1)  # OpenQuake refuses a point without one
    # A source for each hemisphere, so that none spans the antimeridian.
    for side, is_there in {"west": centres[:, 0] < 0, "east": centres[:, 0] >= 0}.items():
        if (chosen := has_rate & is_there).any():
            source = SubElement(group, "multiPointSource", id=side, name=f"{title}, {side}")
            _add_geometry(source, centres[chosen], ruptures)
            _add_rates(source, yearly[chosen], grid.magnitude_edges)
            _add_distributions(source, ruptures)
    return model


def _add_geometry(source: Element, centres: Floats, ruptures: Ruptures) -> None:
    geometry = SubElement(source, "multiPointGeometry")
    _add_numbers(geometry, "gml:posList", centres)
    _add_numbers(geometry, "upperSeismoDepth", ruptures.layer.top)
    _add_numbers(geometry, "lowerSeismoDepth", ruptures.layer.bottom)
    SubElement(source, "magScaleRel").text = ruptures.scaling_relation
    _add_numbers(source, "ruptAspectRatio", ruptures.aspect_ratio)


def _add_rates(source: Element, yearly: Floats, edges: Floats) -> None:
    """OpenQuake places a bin's rate at its centre. A narrower last bin needs them all listed."""
    centres, widths = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
    points, bins = yearly.shape
    if np.allclose(widths, widths[0]):
        distribution = SubElement(source, "multiMFD", kind="incrementalMFD", size=str(points))
        _add_numbers(distribution, "bin_width", widths[0])
        _add_numbers(distribution, "min_mag", centres[0])
    else:
        distribution = SubElement(source, "multiMFD", kind="arbitraryMFD", size=str(points))
        _add_numbers(distribution, "magnitudes", np.tile(centres, (points, 1)))
    _add_numbers(distribution, "occurRates", yearly)
    _add_numbers(distribution, "lengths", np.full(points, bins))


def _add_distributions(source: Element, ruptures: Ruptures) -> None:
    planes, shares = SubElement(source, "nodalPlaneDist"), _shares(w for _, w in ruptures.planes)
    for (angles, _), share in zip(ruptures.planes, shares, strict=True):
        strike, dip, rake = (f"{angle:g}" for angle in angles)
        SubElement(planes, "nodalPlane", strike=strike, dip=dip, rake=rake, probability=str(share))
    depths = SubElement(source, "hypoDepthDist")
    shares = _shares(weight for _, weight in ruptures.hypocentres)
    for (depth, _), share in zip(ruptures.hypocentres, shares, strict=True):
        SubElement(depths, "hypoDepth", depth=f"{depth:g}", probability=str(share))


def _add_numbers(parent: Element, tag: str, values: Floats | float) -> None:
    rows = np.atleast_2d(values).tolist()
    SubElement(parent, tag).text = "\n".join(" ".join(f"{v:.9g}" for v in row) for row in rows)


def _logic_tree(forecasts: list[Forecast], weights: list[float]) -> Element:
    tree = Element("logicTree", logicTreeID="forecasts")
    branches = SubElement(
        tree, "logicTreeBranchSet", uncertaintyType="sourceModel", branchSetID="models"
    )
    for forecast, weight in zip(forecasts, weights, strict=True):
        branch = SubElement(branches, "logicTreeBranch", branchID=forecast.model)
        SubElement(branch, "uncertaintyModel").text = _file_name(forecast)
        SubElement(branch, "uncertaintyWeight").text = str(weight)
    return tree


def _write_nrml(content: Element, path: Path) -> None:
    root = Element("nrml", _NAMESPACES)
    root.append(content)
    indent(root)
    with replacing(path) as partial:
        ElementTree(root).write(partial, encoding="utf-8", xml_declaration=True)
