"""The data of the map to explore, for assets/explorer.js."""

import numpy as np
import pandas as pd
from matplotlib import colormaps

from eepas_app.figures.forecast_maps import RATIO_COLOURS, RATIO_LIMITS
from eepas_app.report.maps import Maps
from eepas_app.report.packing import SMALLEST_RATE, packed, packed_earthquakes
from eepas_app.report.results import Results
from eepas_app.report.why import why_data
from eepas_core.artefacts import Record
from eepas_core.plots import coastlines
from eepas_core.plots.basemap import COAST, HATCH, LAKE, LAND, SEA
from eepas_core.plots.forecasts import RATE_COLOURS, rate_limits
from eepas_core.plots.frame import Frame
from eepas_core.plots.style import label_of

_YEARS_BEFORE = 10  # of a window, whose earthquakes are shown with it
_MOST_EARTHQUAKES, _MOST_TOWNS = 20_000, 400
_HEADROOM = 2  # of the colour scale, for the other models and windows


def explorer_data(results: Results, maps: Maps) -> Record:
    """Longitudes run on past ±180 where the map does."""
    frame, raster, grid = Frame.around(maps.raster.bounds), maps.raster, maps.grid
    lowest, highest = rate_limits(maps.next.rates.sum(axis=1))
    tested = results.evaluation.windows if results.evaluation else []
    is_scored = {(window.start, window.end): window.scored for window in tested}
    return {
        "simulated": results.catalog.simulated,
        "frame": vars(frame) | {"heightOverWidth": frame.height_over_width},
        "geography": _geography(frame),
        "raster": {
            "west": raster.bounds[0],
            "south": raster.bounds[1],
            "rows": raster.shape[0],
            "columns": raster.shape[1],
            "step": raster.cell_degrees,
            "cells": packed(maps.cells, 1),
        },
        "pixelDegrees": grid.cell_degrees,
        "thresholds": grid.magnitude_edges[maps.threshold_bins].tolist(),
        "largestMagnitude": float(grid.magnitude_edges[-1]),
        "windows": [
            {"start": start, "end": end, "scored": is_scored.get((start, end), False)}
            for start, end in maps.windows
        ],
        "nextWindow": maps.windows.index((maps.next.start, maps.next.end)),
        "models": {name: {"label": label_of(name)} | own.packed for name, own in maps.of.items()},
        "lead": results.lead,
        "longTerm": results.long_term,
        "smallestRate": SMALLEST_RATE,
        "scales": {
            "rate": _scale(RATE_COLOURS, (lowest, _HEADROOM * highest)),
            "ratio": _scale(RATIO_COLOURS, RATIO_LIMITS),
        },
        "yearsBefore": _YEARS_BEFORE,
        "earthquakes": packed_earthquakes(_earthquakes(results, maps), frame.longitude, "m"),
        "why": why_data(results, maps, frame.longitude),
    }


def _geography(frame: Frame) -> Record:
    layers = {"land": coastlines.coasts, "lakes": coastlines.lakes, "borders": coastlines.borders}
    lines = {
        name: [line.round(3).tolist() for line in layer(frame.bounds)]
        for name, layer in layers.items()
    }
    return lines | {
        "towns": [town._asdict() for town in coastlines.towns(frame.bounds, _MOST_TOWNS)],
        "colours": {"sea": SEA, "land": LAND, "lake": LAKE, "coast": COAST, "hatch": HATCH},
    }


def _scale(colours: str, limits: tuple[float, float]) -> Record:
    palette = colormaps[colours](np.linspace(0, 1, 128), bytes=True)[:, :3]
    return {"low": limits[0], "high": limits[1], "palette": palette.tolist()}


def _earthquakes(results: Results, maps: Maps) -> pd.DataFrame:
    """Those of target size on the grid, as far back as any window shows them."""
    events = results.large_events
    since = pd.Timestamp(maps.windows[0][0]) - pd.DateOffset(years=_YEARS_BEFORE)
    pixel = maps.grid.pixel_of(events["longitude"].to_numpy(), events["latitude"].to_numpy())
    return events[(pixel >= 0) & (events["time"] >= since)].tail(_MOST_EARTHQUAKES)
