"""Rank set-ups inside the learning period: fit on earlier years, score on later ones."""

import math
from collections.abc import Callable
from itertools import pairwise

from eepas_catalog.errors import InputError
from eepas_core.evaluation.horizons import score_horizons, score_windows
from eepas_core.evaluation.records import Candidate, Validation
from eepas_core.forecast.forecasters import Fits
from eepas_core.periods import Window
from eepas_core.progress import tracked


def validate(
    candidates: dict[str, Callable[[], Fits]],
    folds: list[Window],
    windows: list[Window],
    horizons: list[int],
    ranked_by: str,
    seed: int,
    say: Callable[[str], None],
) -> Validation:
    """Each candidate gives its fits, by the fold that each precedes. `windows` fill the folds."""
    ranking, warnings = [], []
    for name, fit in tracked(candidates.items(), "set-ups"):
        try:
            fits = fit()
        except InputError as error:
            warnings.append(f"Validation could not fit '{name}' to the earlier years. {error}")
            continue
        gains = score_windows(fits, windows).information_gain(seed)
        by_horizon = score_horizons(fits, folds[-1][1], horizons, seed).horizons
        ranking.append(Candidate(name=name, information_gain=gains, horizons=by_horizon))
        say(f"scored '{name}'")

    def merit(candidate: Candidate) -> float:
        value = candidate.information_gain[ranked_by].value
        return -math.inf if value is None else value

    ranking.sort(key=merit, reverse=True)
    warnings += [
        f"The set-ups '{first.name}' and '{second.name}' tie, so their order means nothing. They "
        f"are ranked by `{ranked_by}`, which their differences leave unchanged."
        for first, second in pairwise(ranking)
        if merit(first) == merit(second) > -math.inf
    ]
    return Validation(folds=folds, ranked_by=ranked_by, ranking=ranking, warnings=warnings)
