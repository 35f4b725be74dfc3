"""A study's precursors and regions, in the terms that the models use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from eepas_core.kernels.polygons import edge_table
from eepas_core.models.events import Events, Learning, Thresholds
from eepas_core.periods import days_between
from eepas_core.region.regions import Regions
from eepas_core.study.settings import Study


def thresholds_of(study: Study, b_value: float) -> Thresholds:
    magnitudes = study["magnitudes"]
    limits = (magnitudes["m0"], magnitudes["m_target"], magnitudes["m_max"])
    return Thresholds(*limits, b_value=b_value, delay=float(study["delay_days"]))


@dataclass(frozen=True, eq=False)
class Dataset:
    catalog: pd.DataFrame  # as catalog.parquet
    regions: Regions
    origin: str  # t0

    def days(self, date: str) -> float:
        return days_between(self.origin, date)

    @cached_property
    def events(self) -> Events:
        elapsed = self.catalog["time"].to_numpy() - np.datetime64(self.origin)
        m, x, y = (np.array(self.catalog[name], float) for name in ("magnitude", "x", "y"))
        in_region = np.array(self.catalog["in_testing_region"], bool)
        return Events(elapsed / np.timedelta64(1, "D"), m, x, y, in_region)

    def learning(self, study: Study, b_value: float) -> Learning:
        periods = study["periods"]
        return Learning(
            self.events,
            thresholds_of(study, b_value),
            edge_table(self.regions.testing.rings()),
            self.days(periods["learning_start"]),
            self.days(periods["learning_end"]),
            accurate=study["integration"]["fit"] == "accurate",
        )
