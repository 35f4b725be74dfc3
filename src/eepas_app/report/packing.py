"""Numbers made small enough for a page. assets/unpacking.js reverses this."""

import base64
import zlib
from bisect import bisect_left
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from eepas_core.artefacts import Record
from eepas_core.region.projection import near

SMALLEST_RATE = 1e-15

_TRUNCATION, _ROUNDING = 0.003, 0.004  # the most that each may change ln(rate)
_SAMPLE = 20_000


def packed(values: ArrayLike, step: float) -> Record:
    """Rounded to `step`. Each row is stored as its change from the last, which is mostly small."""
    whole = np.rint(np.divide(values, step)).astype(np.int32)
    changes = np.diff(whole, axis=0, prepend=np.int32(0)).ravel()
    unsigned = ((changes << 1) ^ (changes >> 31)).astype("<u4")
    planes = (int(unsigned.max(initial=0)).bit_length() + 7) // 8
    by_plane = unsigned.view(np.uint8).reshape(-1, 4).T[:planes].tobytes()
    compressor = zlib.compressobj(strategy=zlib.Z_RLE)
    return {
        "packed": base64.b64encode(compressor.compress(by_plane) + compressor.flush()).decode(),
        "count": whole.size,
        "row": int(np.prod(whole.shape[1:])),
        "step": step,
    }


def packed_earthquakes(
    events: pd.DataFrame, centre: float, time_unit: Literal["D", "m"] = "D"
) -> Record:
    """Times are cut to NumPy's `time_unit`, and longitudes lie within 180° of `centre`."""
    times = events["time"].to_numpy().astype(f"datetime64[{time_unit}]").astype(np.int64)
    days_per_unit = float(np.timedelta64(1, time_unit) / np.timedelta64(1, "D"))
    return {
        "day": packed(times * days_per_unit, days_per_unit),
        "longitude": packed(near(events["longitude"].to_numpy(), centre), 0.001),
        "latitude": packed(events["latitude"].to_numpy(), 0.001),
        "magnitude": packed(events["magnitude"].to_numpy(), 0.001),
    }


def packed_rates(rates: NDArray[np.float32], totals: ArrayLike) -> Record:
    """`rates` is [window, cell, threshold], and is overwritten. `totals` is [window, threshold].

    ln rate = ln total + Σⱼ coefficient[window, j, cell] · basis[j, threshold], to within 0.007.
    Rates fall with magnitude in much the same way everywhere, so a few terms are enough.
    """
    log_totals = np.log(np.maximum(totals, SMALLEST_RATE)).round(4)
    np.log(np.maximum(rates, SMALLEST_RATE, out=rates), out=rates)
    rates -= log_totals[:, None].astype(np.float32)
    logs = rates.reshape(-1, rates.shape[2])
    sample = logs[:: len(logs) // _SAMPLE + 1].astype(float)
    basis = np.linalg.eigh(sample.T @ sample)[1].T[::-1].astype(np.float32)
    coefficients = logs @ basis.T

    def suffices(terms: int) -> bool:
        rest = np.matmul(coefficients[:, terms:], basis[terms:], out=logs)
        return bool(max(rest.max(), -rest.min()) <= _TRUNCATION)

    terms = 1 if suffices(1) else bisect_left(range(len(basis)), True, lo=2, key=suffices)
    basis, kept = basis[:terms], coefficients[:, :terms].reshape(len(rates), -1, terms)
    step = 2 * _ROUNDING / float(np.abs(basis).sum(axis=0).max())
    return {
        "logTotals": packed(log_totals, 1e-4),
        "basis": basis.astype(float).round(7).tolist(),
        "coefficients": packed(kept.swapaxes(1, 2), step),
    }
