"""The Ψ stage of a study."""

from typing import Any

import pandas as pd

from eepas_core.psi.scaling import FEWEST_MAINSHOCKS, scaling_relations
from eepas_core.psi.search import choose_mainshocks, remove_duplicates, search
from eepas_core.psi.years import decimal_years
from eepas_core.study.settings import Study


def analyse(events: pd.DataFrame, study: Study) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The identifications, and the record of psi/scaling.json. `events` are all those in S."""
    settings = study["psi"]
    mainshocks, qualified = choose_mainshocks(events, study)
    found = search(mainshocks, events, study["magnitudes"]["m0"], settings)
    # Before the catalog starts there is only emptiness, and anything is an increase on that.
    start = decimal_years(study["periods"]["start"])
    found = remove_duplicates(found[found["window_start"] >= start - 1e-9], settings["duplicates"])

    where = mainshocks[["time", "longitude", "latitude", "x", "y"]].iloc[found["mainshock"] - 1]
    found = pd.concat([found, where.reset_index(drop=True)], axis=1)
    record = scaling_relations(found, settings["means"])
    record |= {"mainshocks_searched": len(mainshocks), "mainshocks_qualified": qualified}
    record["problem"] = None if record["parameters"] else _too_few(record, settings)
    return found, record


def _too_few(record: dict[str, Any], settings: dict[str, Any]) -> str:
    return (
        f"Ψ was found before {record['mainshocks']} of {record['mainshocks_searched']} mainshocks, "
        f"and the regressions need {FEWEST_MAINSHOCKS} with different M_P. Lower "
        f"`psi.min_mainshock` (now {settings['min_mainshock']:g}) or `psi.min_rate_ratio`, or "
        "lengthen the learning period."
    )
