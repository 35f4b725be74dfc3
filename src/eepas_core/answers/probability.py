"""How many earthquakes each model expects in a place, and the chance of at least one."""

from typing import Any

from threadpoolctl import threadpool_limits

from eepas_core.answers.magnitudes import Magnitudes
from eepas_core.answers.places import Place
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.forecast.background import Background
from eepas_core.models.base.query import Query
from eepas_core.models.spatial.cells import polygon_cells
from eepas_core.periods import Window

RANGE_LEVEL = 0.95


def query_for(
    fitted: FittedStudy, places: list[Place], windows: list[Window], magnitudes: Magnitudes
) -> Query:
    cells = polygon_cells([place.rings() for place in places])
    return Query(fitted.data.spans(windows), cells, magnitudes.edges(fitted))


def answer(
    fitted: FittedStudy, place: Place, window: Window, magnitudes: Magnitudes
) -> dict[str, Any]:
    """What `Model.probability` returns."""
    names, forecasters = magnitudes.models(fitted), fitted.forecasters.by_name
    m_max = {name: magnitudes.m_max(fitted, name) for name in names}
    queries = {  # models that end at the same magnitude share their work
        highest: query_for(fitted, [place], [window], Magnitudes(magnitudes.lowest, highest))
        for highest in set(m_max.values())
    }
    with threadpool_limits(1):
        counts = {name: forecasters[name].counts(queries[m_max[name]])[0][0] for name in names}
    best = names[0]
    background = Background(fitted.data, place.area, window)
    return {
        "start": window[0],
        "end": window[1],
        "m_max": m_max[best],
        "m_max_by_model": m_max,
        "expected": {name: float(count.mean) for name, count in counts.items()},
        "probability": {name: float(count.at_least_one) for name, count in counts.items()},
        "count_range": {name: count.central(RANGE_LEVEL) for name, count in counts.items()},
        "count_probabilities": {
            name: each.probabilities().tolist() for name, each in counts.items()
        },
        "long_term": background.long_term(magnitudes.lowest, m_max[best]),
        "recent_earthquakes": background.recent_earthquakes(fitted.study.magnitudes.m_target),
        "share_outside_region": place.share_outside(fitted.data.regions),
        "share_above_m_max": magnitudes.share_cut_off(fitted, best, window[0]),
        "warnings": fitted.timeliness(window),
    }
