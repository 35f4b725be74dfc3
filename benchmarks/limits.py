"""What merging takes from real catalogs, and how far aftershocks lie from their shock's depth."""

import numpy as np
import pandas as pd
from common import DATA, print_table

from eepas_catalog.duplicates import second_reports
from eepas_catalog.reader import read_catalog
from eepas_core.catalog.outside import Depths, reach_km
from eepas_core.region.projection import GEOD

MERGED_IN = ("horus_1960_2019", "socal_1932_2018", "san_jacinto", "oklahoma", "world_1973_2013")
KM_BELOW_LIMIT = np.array([10, 20, 30, 50, 80])
DEPTH_RANGES = ((0, 45), (45, 80), (80, 150), (150, 700))


def events_of(name: str) -> pd.DataFrame:
    return read_catalog(DATA / f"{name}.csv.gz").events


def merged_row(name: str) -> list[str]:
    events = events_of(name)
    merged = events["magnitude"][second_reports(events)]
    return [name, f"{len(events):,}", str(len(merged)), str((merged >= 5).sum())]


def sequences(events: pd.DataFrame) -> list[tuple[float, np.ndarray]]:
    """For each mainshock of M 6.5 to 7.5: its depth, and those of its first week's aftershocks."""
    found = []
    for shock in events[events["magnitude"].between(6.5, 7.5)].itertuples():
        lags = (events["time"] - shock.time) / pd.Timedelta(days=1)
        close = events[lags.between(-30, 7)]
        epicentre = (np.full(len(close), value) for value in (shock.longitude, shock.latitude))
        km = GEOD.inv(*epicentre, close["longitude"], close["latitude"])[2] / 1000
        close = close[km <= reach_km(shock.magnitude)]
        if close["magnitude"].max() <= shock.magnitude:
            found.append((shock.depth, close.loc[close["time"] > shock.time, "depth"].to_numpy()))
    return found


def main() -> None:
    print_table([merged_row(name) for name in MERGED_IN], ["Catalog", "Events", "Merged", "M 5+"])

    found = sequences(events_of("world_1973_2013").query("time < '2000'"))
    rows = []
    for top, bottom in DEPTH_RANGES:
        counts = [len(after) for depth, after in found if top <= depth < bottom]
        rows.append([f"{top} to {bottom} km", len(counts), f"{np.mean(counts):.1f}"])
    print_table(rows, ["Depth", "Mainshocks", "Aftershocks of each"])

    rises = np.concatenate([depth - after for depth, after in found if 45 <= depth < 150])
    observed = [np.sum(rises >= km) / np.sum(rises >= 0) for km in KM_BELOW_LIMIT]
    modelled = Depths(bottom=0).share_triggered(KM_BELOW_LIMIT)
    rows = [["Observed", *np.round(observed, 2)], ["Modelled", *modelled.round(2)]]
    print_table(
        rows, ["Share above a limit that is higher by", *(f"{km} km" for km in KM_BELOW_LIMIT)]
    )


if __name__ == "__main__":
    main()
