"""What makes up each model's rate in the next window, packed for assets/why.js."""

import numpy as np
import pandas as pd

from eepas_app.report.maps import Maps
from eepas_app.report.outlook_record import components_of
from eepas_app.report.packing import SMALLEST_RATE, packed, packed_earthquakes
from eepas_app.report.results import Results
from eepas_core.arrays import Floats
from eepas_core.artefacts import Record
from eepas_core.region.projection import near

_LONG_TERM_ONLY = ("sup", "ppe", "smoothing")
_SHARE_STEP, _LOG_STEP, _DEGREE_STEP = 0.001, 0.02, 0.001


def why_data(results: Results, maps: Maps, centre: float) -> Record:
    """By model, for those that can be explained. Longitudes lie within 180° of `centre`."""
    data: Record = {name: {"sources": {}} for name in results.models if name in _LONG_TERM_ONLY}
    for name in results.models:
        if name == "eepas":
            data[name] = _eepas(results.influences, maps, centre)
        elif components := components_of(name, results.components):
            own = results.kernels[results.kernels["model"] == name].groupby("component")
            sources = {kind: _power_laws(table, centre) for kind, table in own}
            data[name] = {"shares": _shares(components, maps), "sources": sources}
    return data


def _shares(components: dict[str, Floats], maps: Maps) -> Record:
    """Each component's share of each cell's rate."""
    rates = maps.cell_means(np.column_stack(list(components.values())))
    shares = rates / np.maximum(rates.sum(axis=1, keepdims=True), 1e-300)
    return {kind: packed(shares[:, n], _SHARE_STEP) for n, kind in enumerate(components)}


def _power_laws(kernels: pd.DataFrame, centre: float) -> Record:
    """The kernels of ETAS and the ensemble. An earthquake's own stand together, and pack well."""
    table = kernels.sort_values("row", kind="stable")
    _, first, earthquake = np.unique(table["row"], return_index=True, return_inverse=True)
    east = near((table["kernel_longitude"] - table["longitude"]).to_numpy(), 0)
    return {
        "law": "power_law",
        "earthquakes": packed_earthquakes(table.iloc[first], centre),
        "kernels": {
            "earthquake": packed(earthquake, 1),
            "degreesEast": packed(east, _DEGREE_STEP),
            "degreesNorth": packed(table["kernel_latitude"] - table["latitude"], _DEGREE_STEP),
            "logExpected": _packed_logs(table["expected"]),
            "logBandwidth": _packed_logs(table["bandwidth_km"]),
            "logElongation": _packed_logs(table["elongation"]),
            "strike": packed(np.radians(table["strike"]), 0.02),
        },
    }


def _eepas(precursors: pd.DataFrame, maps: Maps, centre: float) -> Record:
    """Sorted by magnitude, so that the widths hardly change from one precursor to the next."""
    table, by_threshold = precursors.sort_values("magnitude", kind="stable"), precursors.attrs
    expected, widths = (table.filter(like=name).to_numpy().T for name in ("expected_", "width_"))
    magnitudes, centred = by_threshold["magnitudes"], packed(np.zeros(widths.size), 1)
    sources = {
        "law": "gaussian",
        "earthquakes": packed_earthquakes(table, centre),
        "kernels": {
            "earthquake": packed(np.tile(np.arange(len(table)), len(widths)), 1),
            "degreesEast": centred,
            "degreesNorth": centred,
            "logExpected": _packed_logs(expected.ravel()),
            "logBandwidth": packed(np.log(widths.ravel()), 0.001),
        },
        "bySize": {
            "smallest": magnitudes[0],
            "step": magnitudes[1] - magnitudes[0],
            "rows": len(magnitudes),
            "logShares": _packed_logs(np.array(by_threshold["shares_above"])[maps.threshold_bins]),
        },
    }
    factors = np.array(by_threshold["factors_on_ppe"])[maps.threshold_bins]
    return {"factorsOnPpe": factors.tolist(), "sources": {"precursors": sources}}


def _packed_logs(values: pd.Series | np.ndarray) -> Record:
    return packed(np.log(np.maximum(values, SMALLEST_RATE)), _LOG_STEP)
