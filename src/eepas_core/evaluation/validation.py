"""Rank set-ups inside the learning period: fit on earlier years, score on later ones."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from eepas_core.artefacts import Record
from eepas_core.dataset import Dataset
from eepas_core.errors import InputError
from eepas_core.evaluation.horizons import Fitted, score_horizons, tally_windows
from eepas_core.fitting.chain import fit_all
from eepas_core.forecast.rates import Forecaster
from eepas_core.forecast.rolling import grid_of
from eepas_core.periods import Window, windows
from eepas_core.study.settings import Study, merged


def folds_of(study: Study) -> list[Window]:
    """The learning period's second half, in equal runs of whole windows."""
    periods, count = study["periods"], study["validation"]["folds"]
    steps = windows(
        periods["learning_start"], periods["learning_end"], study["forecast"]["window_months"]
    )
    later = np.array(steps[(len(steps) + 1) // 2 :])
    if len(later) < count:
        raise InputError(
            f"The learning period's second half has {len(later)} windows, too few for {count} "
            "folds. Lower `validation.folds`, or shorten `forecast.window_months`."
        )
    return [(str(run[0, 0]), str(run[-1, 1])) for run in np.array_split(later, count)]


def _fits(data: Dataset, events: pd.DataFrame, study: Study) -> Iterator[tuple[str, Fitted]]:
    for start, _ in folds_of(study):
        earlier = merged(study, {"periods": {"learning_end": start}})
        fit = fit_all(data, events, earlier)
        frozen = fit.records["parameters"]
        forecaster = Forecaster.of(
            data, fit.weights, frozen["parameters"], frozen["b_value"], earlier
        )
        yield start, (forecaster, fit.likelihood.learning)


def validate(
    data: Dataset, events: pd.DataFrame, candidates: dict[str, Study], say: Callable[[str], None]
) -> Record:
    """The record of validation.json. `say` is told of each candidate as it is done."""
    study = candidates["study"]
    end, seed = study["periods"]["learning_end"], study["evaluation"]["seed"]
    data = Dataset(
        data.catalog[data.catalog["time"] < np.datetime64(end)], data.regions, data.origin
    )
    folds, grid = folds_of(study), grid_of(data.regions, study)
    spans = [span for fold in folds for span in windows(*fold, study["forecast"]["window_months"])]
    ranking, warnings = [], []
    for name, candidate in candidates.items():
        try:
            fits = dict(_fits(data, events, candidate))
        except InputError as error:
            warnings.append(f"Validation could not fit '{name}' to the earlier years. {error}")
            continue
        gains = tally_windows(fits, spans, grid).information_gain(seed)
        horizons = score_horizons(fits, end, grid, study["validation"]["horizons_months"], seed)
        ranking.append({"name": name, "information_gain": gains, "horizons": horizons})
        say(f"scored '{name}'")

    def merit(entry: Record) -> float:
        """SUP is the one reference that no candidate can change."""
        value = entry["information_gain"]["eepas_vs_sup"]["value"]
        return -np.inf if value is None else value

    return {
        "folds": folds,
        "ranking": sorted(ranking, key=merit, reverse=True),
        "warnings": warnings,
    }
