"""What `magnitudes.completeness` does to the fits and the forecasts.

Usage: python benchmarks/completeness.py recovery eepas | etas [catalogs]
       python benchmarks/completeness.py thinned [model ...]
       python benchmarks/completeness.py italy | socal [model ...]

`recovery` fits a model to simulated catalogs, whole and thinned. `thinned` compares each model's
forecasts from a thinned Italian catalog with those from the whole. `italy` and `socal` score
several ways of treating a catalog's early decades. By default, every model takes part.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd
from common import LoadedStudy, print_table, study_of, with_defaults
from threadpoolctl import threadpool_limits

from eepas_core.evaluation.comparison import Outcome, compare
from eepas_core.evaluation.records import Evaluation
from eepas_core.evaluation.testing import evaluate
from eepas_core.models.registry import MODELS
from eepas_core.models.simulated.catalog import simulate
from eepas_core.study.outputs import ScoringSettings
from eepas_core.study.values import NAMES

Steps = list[tuple[str, float]]
EIGHT = [name for name in NAMES if name != "b_M"]
SIMULATED = {
    "study": "recovery",
    "catalog": {},
    "regions": {"testing": {"lon": [-24, -17], "lat": [-43, -38]}, "margin_km": 50},
    "periods": {"start": "1900", "learning_start": "1950", "learning_end": "2020"},
    "magnitudes": {"m0": 2.95, "m_target": 4.95},
    "eepas": {"stages": [{"free": EIGHT}]},  # plain EEPAS by maximum likelihood, as simulated
}
SIMULATIONS = {"eepas": {}, "etas": {"aftershocks": "etas", "events_per_year": 200}}
# As the simulator draws them, with K counted over ETAS's 10,000 days. It has no single μ or d₀.
TRUE_ETAS = {"mu": np.nan, "K": 0.042, "alpha": np.log(10), "c": 0.01, "p": 1.15, "d_0": np.nan}
FIRST_SEED = 101  # the map that stands in for unrecorded precursors was chosen on seeds 1 to 20
SIMULATED_STEPS = [("1900", 4.95), ("1970", 3.95), ("2000", 2.95)]
THINNED_ITALY = [("1960", 4.45), ("1980", 3.95), ("1995", 2.45)]
# The steps of each real catalog, and the periods that all of its set-ups share.
REAL = {
    "italy": ([("1960", 3.95), ("1981", 2.95)], {"testing_end": "2020"}),
    "socal": ([("1932", 3.45), ("1975", 2.45)], {"learning_start": "1985"}),
}
QUICK = {
    "forecast": {"cell_degrees": 0.2, "magnitude_bin": 0.5},
    "evaluation": {"simulations": 100},
}


def thinned(catalog: pd.DataFrame, steps: Steps) -> pd.DataFrame:
    is_kept = pd.Series(True, catalog.index)
    for day, magnitude in steps:
        is_kept = is_kept.mask(catalog["time"] >= day, catalog["magnitude"] >= magnitude)
    return catalog.loc[is_kept, ["time", "longitude", "latitude", "depth", "magnitude"]]


def declared(steps: Steps) -> dict[str, Any]:
    return {"magnitudes": {"completeness": steps}}


def recovery(model: str, catalogs: int) -> None:
    found: dict[str, list[dict[str, float]]] = {}
    for seed in range(FIRST_SEED, FIRST_SEED + catalogs):
        world = SIMULATIONS[model] | {"seed": seed}
        source = study_of(SIMULATED, {"catalog": {"simulate": world}})
        whole = simulate(source)
        cases = {
            "Whole": (whole, {}),
            "Thinned, declared": (thinned(whole, SIMULATED_STEPS), declared(SIMULATED_STEPS)),
            "Thinned, not declared": (thinned(whole, SIMULATED_STEPS), {}),
        }
        for label, (catalog, changes) in cases.items():
            fitted = LoadedStudy(study_of(SIMULATED, changes), catalog).fit(model)
            fit, b_value = fitted.fits[model], fitted.b_value.b_value
            found.setdefault(label, []).append(_shown(model, vars(fit.parameters), b_value))

    truth = source.catalog.simulate
    true_values = _shown(model, truth.parameters if model == "eepas" else TRUE_ETAS, truth.b_value)
    rows = [["Truth", *(f"{value:.2f}".replace("nan", "") for value in true_values.values())]]
    for label, fits_found in found.items():
        table = pd.DataFrame(fits_found)
        rows.append([label, *(f"{table[n].mean():.2f} ± {table[n].sem():.2f}" for n in table)])
    print(f"The mean of {catalogs} simulated catalogs, and its standard error")
    print_table(rows, ["Catalog", *true_values])


def _shown(model: str, parameters: dict[str, float], b_value: float) -> dict[str, float]:
    shown = {}
    for name in EIGHT if model == "eepas" else TRUE_ETAS:
        if name in ("sigma_A", "K", "c"):
            shown[f"log₁₀ {name}"] = np.log10(parameters[name])
        else:
            shown[name] = parameters[name]
    return shown | {"b": b_value}


def tested(*settings: dict[str, Any], catalog: pd.DataFrame | None = None) -> Evaluation:
    study = study_of(*settings, QUICK)
    forecasters = LoadedStudy(study, catalog).forecasters()
    forecasts = forecasters.forecasts(study.testing_windows)
    return evaluate(forecasts, forecasters.data, study.evaluation.part(ScoringSettings))


def thinned_italy(models: dict[str, Any]) -> None:
    italy = with_defaults("italy") | models
    periods = {"periods": {"testing_end": "2020"}}
    sparse = thinned(LoadedStudy(study_of(italy)).events, THINNED_ITALY)
    whole = tested(italy, periods)
    others = {
        "Thinned, declared": tested(italy, periods, declared(THINNED_ITALY), catalog=sparse),
        "Thinned, not declared": tested(italy, periods, catalog=sparse),
    }
    rows = [["Whole", *(f"{count:.1f}" for count in whole.expected.values())]]
    for label, other in others.items():
        pairs = zip(other.expected.values(), whole.expected.values(), strict=True)
        rows.append([label, *(f"{own:.1f} ({own / full - 1:+z.0%})" for own, full in pairs)])
    print(f"Targets expected in 2012–2019, when {whole.observed} came")
    print_table(rows, ["Catalog", *(MODELS[name].label for name in whole.expected)])


def early_decades(name: str, models: dict[str, Any]) -> None:
    steps, periods = REAL[name]
    (first_year, early_mc), (complete_from, m0) = steps
    shared = (with_defaults(name) | models, {"periods": periods, "magnitudes": {"m0": m0}})
    reference = tested(*shared, {"periods": {"start": complete_from}})
    setups = {
        f"From {first_year}, with the steps declared": declared(steps),
        f"From {first_year}, with no steps declared": {},
        f"From {first_year}, with m0 raised to {early_mc}": {"magnitudes": {"m0": early_mc}},
    }
    names = [model for model in reference.expected if model != "sup"]
    rows = []
    for label, changes in setups.items():
        record = tested(*shared, changes)
        rows.append([label, *(_gain(record, reference, model) for model in names)])
    print(f"Gain per target over the same model from {complete_from}; {reference.observed} targets")
    print_table(rows, ["Catalog", *(MODELS[model].label for model in names)])


def _gain(record: Evaluation, reference: Evaluation, model: str) -> str:
    def outcome(of: Evaluation) -> Outcome:
        at_targets = [getattr(target, f"rate_{model}") for target in of.targets]
        return Outcome(np.array(at_targets), np.array([w.expected[model] for w in of.windows]))

    windows = [(window.start, window.end) for window in record.windows]
    counts = np.array([window.observed for window in record.windows])
    gain = compare(outcome(record), outcome(reference), windows, counts, seed=1)
    return f"{gain.value:+z.2f} ({gain.bootstrap.low:+z.2f} to {gain.bootstrap.high:+z.2f})"


def main(kind: str, *rest: str) -> None:
    models = {"models": list(rest)} if rest else {}
    with threadpool_limits(1):
        if kind == "recovery":
            recovery(rest[0], int(rest[1]) if rest[1:] else 40)
        elif kind == "thinned":
            thinned_italy(models)
        else:
            early_decades(kind, models)


if __name__ == "__main__":
    main(*sys.argv[1:] or ["recovery", "eepas"])
