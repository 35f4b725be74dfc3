"""Tell a set of simulated catalogs, such as a catalog-based forecast, from one catalog."""

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import as_numbers
from eepas_catalog.parse.table import Table

_MOST_SOURCES = 10  # that a compiled catalog is likely to number


def check_single_catalog(table: Table, times: np.ndarray) -> None:
    """Simulated catalogs are numbered, and cover the same period.

    A real catalog may use the same header to number its events, or the sources that it was
    compiled from. Those take turns in time, or follow one another.
    """
    if "catalog_id" not in table.cells:
        return
    header = table.headers.pop("catalog_id")
    rows = pd.DataFrame({"id": as_numbers(table.cells["catalog_id"]), "time": times})
    rows = rows[rows["id"] >= 0]  # pyCSEP gives an observed catalog the number -1
    count = rows["id"].nunique()
    if count < 2 or (count == len(rows) and rows["id"].min() > 0):
        return
    periods = rows.groupby("id")["time"].agg(["min", "max"]).dropna().sort_values("min")
    overlap = (periods["min"] < periods["max"].cummax().shift()).any()
    if overlap and (rows["id"].is_monotonic_increasing or count > _MOST_SOURCES):
        raise InputError(
            f"it holds {count:,} catalogs, not one: {header!r} tells them apart, as in a forecast "
            "of simulated catalogs. Keep the rows of one. If they are all parts of one observed "
            "catalog, delete that column."
        )
    if count < len(rows) or not (
        rows["time"].is_monotonic_increasing or rows["time"].is_monotonic_decreasing
    ):
        table.warn(
            f"{header!r} numbers {count:,} catalogs, which are read as one. If they are "
            "alternative simulations, keep the rows of only one."
        )
