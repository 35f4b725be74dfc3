"""The Ψ stage of a study."""

import pandas as pd

from eepas_core.psi.records import PsiScaling
from eepas_core.psi.scaling import FEWEST_MAINSHOCKS, scaling_relations
from eepas_core.psi.search import choose_mainshocks, remove_duplicates, search
from eepas_core.psi.settings import PsiSettings
from eepas_core.psi.years import decimal_years
from eepas_core.study.study import Study


def analyse(study: Study, events: pd.DataFrame) -> tuple[PsiScaling, pd.DataFrame]:
    """The relations and the identifications. `events` are all those in S."""
    settings, periods = study.section(PsiSettings), study.periods
    mainshocks, qualified = choose_mainshocks(events, settings, periods)
    found = search(mainshocks, events, study.magnitudes.m0, settings, study.completeness_steps)
    # Before the catalog starts there is only emptiness, and anything is an increase on that.
    start = decimal_years(periods.start)
    found = remove_duplicates(found[found["window_start"] >= start - 1e-9], settings)

    where = mainshocks[["time", "longitude", "latitude", "x", "y"]].iloc[found["mainshock"] - 1]
    found = pd.concat([found, where.reset_index(drop=True)], axis=1)
    relations = scaling_relations(found, settings.means)
    too_few = (
        f"Ψ was found before {relations.mainshocks} of {len(mainshocks)} mainshocks, and the "
        f"regressions need {FEWEST_MAINSHOCKS} with different M_P. Lower `psi.min_mainshock` "
        f"(now {settings.min_mainshock:g}) or `psi.min_rate_ratio`, or lengthen the "
        "learning period."
    )
    scaling = PsiScaling(
        **dict(relations),
        mainshocks_searched=len(mainshocks),
        mainshocks_qualified=qualified,
        problem=None if relations.parameters else too_few,
    )
    return scaling, found
