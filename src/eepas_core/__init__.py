"""Earthquake forecasts for hours to years ahead, from a catalog alone.

The names here are the public API (docs/python.md). Everything else may change.
"""

from importlib import import_module
from typing import Any

# Imported on first use: the workflow's jobs each need a small part of the package.
_HOMES = {
    "Catalog": "eepas_catalog.parse.events",
    "Forecast": "eepas_core.forecast.gridded",
    "InputError": "eepas_catalog.errors",
    "Model": "eepas_core.api.model",
    "SNAKEFILE": "eepas_core.resources",
    "fit": "eepas_core.api.loading",
    "load_model": "eepas_core.api.loading",
    "load_study": "eepas_core.pipeline.studies",
    "plot_forecast": "eepas_core.plots.forecasts",
    "read_catalog": "eepas_catalog.reader",
    "read_forecast": "eepas_core.forecast.gridded",
    "to_pycsep": "eepas_core.forecast.exports.pycsep",
    "write_dat": "eepas_core.forecast.exports.dat",
    "write_quadtree": "eepas_core.forecast.exports.quadtree",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
