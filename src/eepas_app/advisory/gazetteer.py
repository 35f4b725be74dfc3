"""The world's towns and villages, from GeoNames (CC BY 4.0), with no network."""

from functools import cache
from pathlib import Path

import pandas as pd

FILE = Path(__file__).parent / "assets" / "towns.parquet"
STEPS_PER_DEGREE, STEPS_PER_TENFOLD = 100, 20  # in which the file holds places and populations


@cache
def world_towns() -> pd.DataFrame:
    """Each one's name, longitude, latitude, rough population and time_zone."""
    stored = pd.read_parquet(FILE)
    return stored[["name", "time_zone"]].assign(
        longitude=stored["longitude"] / STEPS_PER_DEGREE,
        latitude=stored["latitude"] / STEPS_PER_DEGREE,
        population=10 ** (stored["size"] / STEPS_PER_TENFOLD),
    )
