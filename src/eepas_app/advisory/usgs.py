"""An advisory in the layout of the USGS's aftershock forecast product, version 3."""

from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from eepas_app.advisory.forecast import Advisory, Row
from eepas_app.advisory.mainshock import Mainshock
from eepas_app.advisory.shaking import DAMAGING_INTENSITY, Shaking
from eepas_app.advisory.wording import Wording, labels, other_shock_lines, swarm_lines
from eepas_app.printing import records
from eepas_core.answers.magnitudes import NO_UPPER_LIMIT
from eepas_core.answers.probability import RANGE_LEVEL
from eepas_core.models.base.counts import CountDistribution
from eepas_core.models.registry import MODELS
from eepas_core.resources import VERSION

START_STEP = timedelta(minutes=10)  # windows start on a multiple of it

_FRACTILES = (np.arange(2, 199) / 200).tolist()  # 0.01 to 0.99
_BAR_LABELS = [0, 1, 2, 5, 10, 20, 50, 100, 200, 500]  # the lowest count of each bar
_OF_TOWN = "name longitude latitude inZone probability ordinaryWeek atEdgeOfStudy"


def usgs_record(
    advisory: Advisory, shaking: Shaking, words: Wording, created: datetime, warnings: list[str]
) -> dict[str, Any]:
    """The USGS does not have `expected`, `extrapolated`, or the keys that follow `forecast`."""
    remarks = labels(advisory, words) + swarm_lines(advisory, words)
    towns = shaking.towns.rename(columns={"chance": "probability", "ordinary": "ordinaryWeek"})
    towns = towns.rename(columns={"in_zone": "inZone", "is_at_edge": "atEdgeOfStudy"})
    return {
        "creationTime": _milliseconds(created),
        "expireTime": _milliseconds(advisory.windows["year"][1]),
        "advisoryTimeFrame": "1 Week",
        "template": "Mainshock",
        "injectableText": " ".join(remarks + other_shock_lines(advisory, words)),
        "observations": [
            {"magnitude": row.magnitude, "count": row.observed, "extrapolated": row.is_extrapolated}
            for row in advisory.usgs_rows
        ],
        "model": {
            "name": MODELS[advisory.model].label,
            "reference": "#url",  # the specification's word for a model with no web page
            "parameters": _parameters(advisory),
        },
        "fractileProbabilities": _FRACTILES,
        "barLabels": _BAR_LABELS,
        "forecast": [
            {
                "timeStart": _milliseconds(start),
                "timeEnd": _milliseconds(end),
                "label": f"1 {horizon.title()}",
                "bins": [
                    _bin(row, horizon) | _range(row.counts[horizon]) for row in advisory.usgs_rows
                ],
                "aboveMainshockMag": _bin(advisory.larger, horizon),
            }
            for horizon, (start, end) in advisory.windows.items()
        ],
        "shaking": {"intensity": DAMAGING_INTENSITY, "towns": records(towns[_OF_TOWN.split()])},
        "simulated": advisory.fitted.data.simulated,
        "scenario": advisory.fitted.scenario,
        "warnings": warnings,
    }


def mainshock_in(record: dict[str, Any]) -> Mainshock:
    """As the catalog listed it then. It has no row in today's."""
    stated = record["model"]["parameters"]
    time = datetime(1970, 1, 1) + timedelta(milliseconds=stated["mainshockTime"])
    return Mainshock(-1, time, stated["mainshockLon"], stated["mainshockLat"], stated["magMain"])


def _parameters(advisory: Advisory) -> dict[str, Any]:
    mainshock, zone, study = advisory.mainshock, advisory.zone, advisory.fitted.study
    return {
        "magMain": mainshock.magnitude,
        "regionType": "circle",
        "regionCenterLat": zone.latitude,
        "regionCenterLon": zone.longitude,
        "regionRadius": zone.radius_km,
        "mainshockTime": _milliseconds(mainshock.time),
        "mainshockLat": mainshock.latitude,
        "mainshockLon": mainshock.longitude,
        "minDepth": advisory.depths.top,
        "maxDepth": advisory.depths.bottom,
        "m0": study.magnitudes.m0,
        "maxMag": NO_UPPER_LIMIT,
        "b": advisory.fitted.b_value,
        "study": study.study,
        "version": VERSION,
    }


def _bin(row: Row, horizon: str) -> dict[str, Any]:
    count = row.counts[horizon]
    return {
        "magnitude": row.magnitude,
        "probability": float(count.at_least_one),
        "expected": float(count.mean),
        "extrapolated": row.is_extrapolated,
        "fractileValues": count.quantiles(_FRACTILES).tolist(),
        "barPercentages": _bar_percentages(count),
    }


def _range(count: CountDistribution) -> dict[str, int]:
    low, high = count.central(RANGE_LEVEL)
    return {"p95minimum": low, "p95maximum": high, "median": int(count.quantiles([0.5])[0])}


def _bar_percentages(count: CountDistribution) -> list[int]:
    """The chance of a count from each label up to the next, in whole percent.

    The first is 100 less the chance of any as the USGS shows it: 0 under 1%, and 100 over 99%.
    """
    cumulative = count.cumulative(0.999)
    below_label = cumulative[np.minimum(_BAR_LABELS[1:], len(cumulative)) - 1]
    percent = 100 * count.at_least_one
    shown = 0 if percent < 1 else 100 if percent > 99 else round(percent)
    return [100 - shown, *np.rint(100 * np.diff(below_label, append=1)).astype(int).tolist()]


def _milliseconds(when: datetime | str) -> int:
    """Since 1970."""
    moment = datetime.fromisoformat(when) if isinstance(when, str) else when
    since_1970 = moment.replace(tzinfo=UTC) - datetime(1970, 1, 1, tzinfo=UTC)
    return since_1970 // timedelta(milliseconds=1)
