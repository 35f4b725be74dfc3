"""Decimal years, the time scale of the Ψ search and of the figures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def decimal_years(times: Any) -> NDArray[np.float64]:
    """The year, plus the share of it that has passed, of ISO dates or datetimes."""
    instants = np.asarray(times, "datetime64[us]")
    year = instants.astype("datetime64[Y]")
    start, end = year.astype(instants.dtype), (year + 1).astype(instants.dtype)
    return 1970 + year.astype(np.int64) + (instants - start) / (end - start)
