"""Choose the globe's defaults inside its learning period: fit to 1993, and score 1994–2003.

It tries the smoothed map's settings, and writes the ensemble's shares into the package.
"""

from dataclasses import replace

import numpy as np
from common import LoadedStudy, print_table, study_of
from globe import EDGES, gains_over_uniform, globe_settings, target_pixels, with_error

from eepas_core.models.base.query import Query
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.ensemble.records import GLOBE_FILE, Mixture, Pooled
from eepas_core.models.smoothing.rates import Smoothing
from eepas_core.periods import whole_windows

PERIOD = ("1994-01-01", "2004-01-01")
TRIED = {
    "magnitude_exponent": [0, 0.3, 0.45],
    "memory_years": [20, 100],
    "max_elongation": [1, 2, 3, 6],
    "neighbours": [1, 2, 3],
    "min_width_km": [3, 6, 10],
}
MONTHS = {91.3125: 3, 365.25: 12, 1826.25: 60}  # shorter windows keep the regions' shares
PRIOR_TARGETS = 10  # what the regions' shares are worth


def try_settings(smoothing: Smoothing) -> None:
    """Each is changed alone."""
    data, own = smoothing.map.data, smoothing.map.parameters
    usual, _ = gains_over_uniform(smoothing, data, PERIOD)
    rows = [["The defaults", f"{usual.mean():.3f}"]]
    for name, values in TRIED.items():
        for value in set(values) - {getattr(own, name)}:
            changed = replace(smoothing.map, parameters=replace(own, **{name: value}))
            gains, _ = gains_over_uniform(replace(smoothing, map=changed), data, PERIOD)
            rows.append([f"`{name}` {value}", with_error(gains - usual)])
    print_table(rows, ["Smoothing", "Gain over ten years"])


def best_mixture(ensemble: Ensemble, regional: Mixture) -> Mixture:
    """By the EM algorithm, with the aftershocks as they are."""
    data = ensemble.etas.smoothing.map.data
    spans = data.spans(whole_windows(*PERIOD, MONTHS[regional.days]))
    days, pixels = target_pixels(data, PERIOD)
    query, weights = Query(spans, pixels, EDGES), ensemble.weights(spans)
    window, target = np.searchsorted(spans[1], days, "right"), np.arange(len(days))
    rates = {name: part.expected(query)[window, target] for name, part in ensemble.parts.items()}
    steady = sum(weights[name] for name in regional.maps)[window]
    maps = steady * np.array([rates[name] for name in regional.maps])
    shares = prior = np.array(list(regional.maps.values()))
    for _ in range(2000):
        counts = shares * (maps / (shares @ maps + rates["etas"])).sum(axis=1)
        shares = (counts + PRIOR_TARGETS * prior) / (counts.sum() + PRIOR_TARGETS)
    found = dict(zip(regional.maps, shares.round(3).tolist(), strict=True))
    found["sup"] = max(found["sup"], 0.001)
    found["smoothing"] = round(found["smoothing"] + 1 - sum(found.values()), 3)
    return Mixture(days=regional.days, maps=found)


def main() -> None:
    study = LoadedStudy(study_of(globe_settings(), {"periods": {"learning_end": PERIOD[0]}}))
    ensemble = study.forecasters("ensemble").by_name["ensemble"]
    assert isinstance(ensemble, Ensemble)
    try_settings(ensemble.etas.smoothing)
    mixtures = [
        best_mixture(ensemble, each) if each.days in MONTHS else each
        for each in Pooled.shipped().horizons
    ]
    print_table(
        [[each.days, *each.maps.values()] for each in mixtures], ["Days", *mixtures[0].maps]
    )
    GLOBE_FILE.write_text(Pooled(horizons=mixtures).model_dump_json(indent=1) + "\n")


if __name__ == "__main__":
    main()
