"""Forecasts as OpenQuake source models (NRML 0.5), with their logic tree.

Each pixel becomes a point source at its centre. OpenQuake's own kinds of branch cannot change
rates that are listed bin by bin, so each branch is a source model of its own.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from eepas_app.exports.ruptures import Group, Layer, Ruptures, as_shares
from eepas_catalog.errors import InputError
from eepas_catalog.files import replacing
from eepas_core.arrays import Floats
from eepas_core.forecast.branches import Uncertainty
from eepas_core.forecast.exports.metadata import description
from eepas_core.forecast.gridded import Forecast, expanded
from eepas_core.models.depths import DepthsByPlace
from eepas_core.models.registry import MODELS
from eepas_core.periods import DAYS_PER_YEAR, days_between
from eepas_core.region.grid import Grid
from eepas_core.region.projection import near

LOGIC_TREE, MEAN_LOGIC_TREE = "source_model_logic_tree.xml", "mean_logic_tree.xml"
_NAMESPACES = {
    "xmlns": "http://openquake.org/xmlns/nrml/0.5",
    "xmlns:gml": "http://www.opengis.net/gml",
}
_MOST_BRANCHES = 183  # in one of OpenQuake's branch sets
_MOST_RATES = 200_000_000  # about 2 GB
_SECTOR_DEGREES = 90  # of longitude; OpenQuake refuses a source that spans half the globe
_DIGITS, _DIGITS_OF_BRANCH = 9, 5


class Exported(NamedTuple):
    forecast: Forecast
    weight: float
    uncertainty: Uncertainty


def write_openquake(
    models: Sequence[Exported], folder: str | Path, ruptures: Ruptures, depths: DepthsByPlace
) -> list[str]:
    """Write the source models, their logic trees and `README.txt`, and give that file's lines.

    Whatever OpenQuake would refuse is refused before any file is written.
    """
    models = [model._replace(forecast=expanded(model.forecast)) for model in models]
    folder, grid = Path(folder), models[0].forecast.grid
    weights = as_shares(model.weight for model in models)
    branches = [model.uncertainty.branches(grid.magnitude_edges) for model in models]
    check_size(grid, [model.uncertainty for model in models])
    if empty := [model.forecast.model for model in models if not model.forecast.rates.any()]:
        raise InputError(
            f"The model {empty[0]} expects no earthquake in this window, and OpenQuake refuses a "
            "source without a rate. Export another model."
        )
    by_pixel = depths.around(*_centres(grid).T)
    groups = [ruptures.groups(by_pixel, model.forecast.rates.sum(axis=1)) for model in models]
    names = [model.forecast.model for model in models]
    tree = {
        _joined(name, branch.name): weight * branch.weight
        for name, weight, own in zip(names, weights, branches, strict=True)
        for branch in own
    }
    logic_trees = {
        LOGIC_TREE: _logic_tree(tree),
        MEAN_LOGIC_TREE: _logic_tree(dict(zip(names, weights, strict=True))),
    }

    numbers = count(1)  # OpenQuake wants no source's id in two files
    for (forecast, _, _), own_groups, own in zip(models, groups, branches, strict=True):
        for name, factors in {"": None, **{b.name: b.factors for b in own if b.name}}.items():
            content = _source_model(forecast, factors, own_groups, ruptures, next(numbers))
            _write_nrml(content, folder / _file_name(_joined(forecast.model, name)))
    for name, content in logic_trees.items():
        _write_nrml(content, folder / name)
    lines = _assumptions(models, groups[0], ruptures, depths.is_assumed)
    with replacing(folder / "README.txt") as partial:
        partial.write_text("\n".join(lines) + "\n", "utf-8")
    return lines


def check_size(grid: Grid, uncertainties: list[Uncertainty]) -> None:
    """Refuse a grid or a logic tree that cannot be exported, before its forecasts are made."""
    branches = sum(math.prod(map(len, each)) for each in uncertainties)
    if grid.magnitude_edges[:2].mean() < 0:
        raise InputError("OpenQuake takes no magnitude below 0. Raise `magnitudes.m_target`.")
    if branches > _MOST_BRANCHES:
        raise InputError(
            f"The logic tree would have {branches} branches, and OpenQuake takes {_MOST_BRANCHES}. "
            "Export fewer models, or choose fewer `--branches`."
        )
    if (rates := branches * np.prod(grid.shape)) > _MOST_RATES:
        raise InputError(
            f"The export would hold {rates:,} rates, and the limit is {_MOST_RATES:,}. Choose "
            "fewer `--branches`, or raise `forecast.cell_degrees` or `forecast.magnitude_bin`."
        )


def _assumptions(
    models: Sequence[Exported], groups: list[Group], ruptures: Ruptures, lacks_depths: bool
) -> list[str]:
    """What a hazard modeller must know of the export, a line each."""
    forecast, assumed = models[0].forecast, " This is assumed, and not from the data."
    edges = forecast.grid.magnitude_edges
    planes = _in_words([("{:g}/{:g}/{:g}".format(*plane), w) for plane, w in ruptures.planes])
    hypocentres = "Hypocentres are as deep as the past earthquakes nearest to each pixel."
    if given := ruptures.depths or groups[0].hypocentres * lacks_depths:
        depths = _in_words([(f"{depth:g} km", weight) for depth, weight in given])
        hypocentres = f"Hypocentres are at {depths}." + assumed * (not ruptures.depths)
    return [
        *(["The forecast is from a SIMULATED catalog."] if forecast.simulated else []),
        f"The rates are yearly, and hold only from {forecast.start} up to {forecast.end}. For "
        f"that window, set investigation_time = {_years(forecast):.6g}.",
        f"Magnitudes run from {edges[0]:g} to {edges[-1]:g}, on the catalog's scale. OpenQuake "
        "takes them as Mw. Smaller and larger earthquakes are left out."
        + " OpenQuake also ignores those under M 2.5."
        * bool(edges[0] < 2.45),
        "The rates are not declustered, and OpenQuake takes the earthquakes as independent.",
        "Each pixel is a point source at its centre. Sources outside the region are left out, "
        "so hazard is too low near its edge.",
        *filter(None, map(_branches_in_words, models)),
        hypocentres,
        *_layers_in_words(groups, forecast.rates.sum(axis=1)),
        f"Mechanisms (strike/dip/rake) are {planes}, and the aspect ratio is "
        f"{ruptures.aspect_ratio:g}." + assumed * (not ruptures.mechanisms),
        "Choose ground-motion models for each tectonic region in your job. A subduction interface "
        "is not told apart from the crust above it.",
    ]


def _branches_in_words(model: Exported) -> str | None:
    titles = "the rate times", "b of", "a corner magnitude of"
    kinds = [
        "{} {:.2f}, {:.2f} and {:.2f}".format(title, *values)
        for title, values in zip(titles, model.uncertainty, strict=True)
        if len(values) > 1
    ]
    label = MODELS[model.forecast.model].label
    return f"{label} has branches for {'; '.join(kinds)}." if kinds else None


def _layers_in_words(groups: list[Group], rates: Floats) -> list[str]:
    lines = []
    for layer, own in _by_layer(groups).items():
        share = sum(rates[group.pixels] @ group.shares for group in own) / rates.sum()
        top, bottom = min(g.depths.top for g in own), max(g.depths.bottom for g in own)
        lines.append(
            f"{100 * share:.3g}% of the rate is in {layer.tectonic_region!r}, with ruptures from "
            f"{top:.0f} to {bottom:.0f} km and areas from {layer.scaling_relation}."
        )
    return lines


def _in_words(choices: list[tuple[str, float]]) -> str:
    shares = as_shares(weight for _, weight in choices)
    texts = [f"{text} ({share:.0%})" for (text, _), share in zip(choices, shares, strict=True)]
    return ", ".join(texts) if len(choices) > 1 else choices[0][0]


def _by_layer(groups: list[Group]) -> dict[Layer, list[Group]]:
    by_layer = defaultdict(list)
    for group in groups:
        by_layer[group.layer].append(group)
    return by_layer


def _years(forecast: Forecast) -> float:
    return days_between(forecast.start, forecast.end) / DAYS_PER_YEAR


def _centres(grid: Grid) -> Floats:
    longitude, latitude = grid.centres
    return np.column_stack([near(longitude, 0), latitude])


def _joined(model: str, branch: str) -> str:
    return f"{model}_{branch}" if branch else model


def _file_name(branch: str) -> str:
    return f"source_model_{branch}.xml"


def _source_model(
    forecast: Forecast, factors: Floats | None, groups: list[Group], ruptures: Ruptures, number: int
) -> Element:
    """Of the branch with those factors, or else of the forecast itself."""
    title, centres = description(forecast)["title"], _centres(forecast.grid)
    model = Element("sourceModel", name=f"{title}, {forecast.start} to {forecast.end}")
    yearly = forecast.rates / _years(forecast) * (1 if factors is None else factors)
    digits = _DIGITS if factors is None else _DIGITS_OF_BRANCH
    sectors = ((centres[:, 0] + 180) // _SECTOR_DEGREES).astype(int)
    for layer, own in _by_layer(groups).items():
        parent = SubElement(
            model, "sourceGroup", name=layer.name, tectonicRegion=layer.tectonic_region
        )
        for group in own:
            for sector in np.unique(sectors[group.pixels]):
                name, is_there = f"{group.name}_{sector}", sectors[group.pixels] == sector
                pixels, shares = group.pixels[is_there], group.shares[is_there, None]
                source = SubElement(parent, "multiPointSource", id=f"{name}_{number}", name=name)
                _add_geometry(source, centres[pixels], group, ruptures)
                _add_rates(source, yearly[pixels] * shares, forecast.grid.magnitude_edges, digits)
                _add_distributions(source, group, ruptures)
    return model


def _add_geometry(source: Element, centres: Floats, group: Group, ruptures: Ruptures) -> None:
    geometry = SubElement(source, "multiPointGeometry")
    _add_numbers(geometry, "gml:posList", centres)
    _add_numbers(geometry, "upperSeismoDepth", group.depths.top)
    _add_numbers(geometry, "lowerSeismoDepth", group.depths.bottom)
    SubElement(source, "magScaleRel").text = group.layer.scaling_relation
    _add_numbers(source, "ruptAspectRatio", ruptures.aspect_ratio)


def _add_rates(source: Element, yearly: Floats, edges: Floats, digits: int) -> None:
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
    _add_numbers(distribution, "occurRates", yearly, digits)
    _add_numbers(distribution, "lengths", np.full(points, bins))


def _add_distributions(source: Element, group: Group, ruptures: Ruptures) -> None:
    planes, shares = SubElement(source, "nodalPlaneDist"), as_shares(w for _, w in ruptures.planes)
    for (angles, _), share in zip(ruptures.planes, shares, strict=True):
        strike, dip, rake = map(str, angles)
        SubElement(planes, "nodalPlane", strike=strike, dip=dip, rake=rake, probability=str(share))
    depths = SubElement(source, "hypoDepthDist")
    shares = as_shares(weight for _, weight in group.hypocentres)
    for (depth, _), share in zip(group.hypocentres, shares, strict=True):
        SubElement(depths, "hypoDepth", depth=f"{depth:.{_DIGITS}g}", probability=str(share))


def _add_numbers(parent: Element, tag: str, values: Floats | float, digits: int = _DIGITS) -> None:
    rows = np.atleast_2d(values)
    line = " ".join([f"%.{digits}g"] * rows.shape[1])
    SubElement(parent, tag).text = "\n".join(line % tuple(row) for row in rows.tolist())


def _logic_tree(weights: dict[str, float]) -> Element:
    tree = Element("logicTree", logicTreeID="forecasts")
    branches = SubElement(
        tree, "logicTreeBranchSet", uncertaintyType="sourceModel", branchSetID="models"
    )
    for name, share in zip(weights, as_shares(weights.values()), strict=True):
        branch = SubElement(branches, "logicTreeBranch", branchID=name)
        SubElement(branch, "uncertaintyModel").text = _file_name(name)
        SubElement(branch, "uncertaintyWeight").text = str(share)
    return tree


def _write_nrml(content: Element, path: Path) -> None:
    root = Element("nrml", _NAMESPACES)
    root.append(content)
    indent(root)
    with replacing(path) as partial:
        ElementTree(root).write(partial, encoding="utf-8", xml_declaration=True)
