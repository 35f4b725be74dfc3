"""Refuse a catalog that lacks much of what frozen parameters count on.

Each precursor adds to the rate, so such a catalog gives a forecast that looks sound and is too low.
"""

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.catalog.health.findings import Health
from eepas_core.catalog.record import CatalogRecord
from eepas_core.catalog.selection import starts_late
from eepas_core.fitted.fit_provenance import Past
from eepas_core.models.base.dataset import Dataset
from eepas_core.periods import add_days
from eepas_core.study.study import Study

_WELL_ABOVE = 0.2 - 1e-9  # a cut this far above Mc removes over a third of the precursors
_SHARE_BELOW_A_CUT = 0.02  # a catalog that is cut may still hold a few smaller events
_FEWEST_EVENTS = 30  # so many lie well above Mc by chance only one time in a million
_LONGEST_INCOMPLETENESS_DAYS = 90  # for which a network may miss a sequence's small aftershocks
# Shares of the precursors that the parameters were fitted to.
_WARN_BELOW, _REFUSE_BELOW = 0.97, 0.9


def check_catalog(
    study: Study,
    data: Dataset,
    record: CatalogRecord,
    health: Health,
    past: Past | None,
    is_newer: bool,
) -> list[str]:
    """Raise an `InputError`, or give warnings. A fault that the fit had too is not refused.

    `is_newer` says that this is not the catalog that the parameters were fitted to.
    """
    events = data.events
    count = int(np.sum(events.is_original & (events.t < data.days(past.until)))) if past else 0
    share = count / max(past.precursors, 1) if past else 0
    faults = [_cut_lately(study, data)] if is_newer else []
    if share < _WARN_BELOW:
        faults.insert(0, _cut_throughout(study, data))
        if past or (is_newer and len(data.events) >= _FEWEST_EVENTS):
            faults += [_starts_late(study, record), _misses_part_of_region(health)]
    shortfall = past and (
        f"has {count:,} precursors before {past.until}, where the parameters were fitted to "
        f"{past.precursors:,}"
    )
    if shortfall and share < _REFUSE_BELOW:
        faults.append(f"{shortfall}. Supply all of its years, places and magnitudes, or fit again.")
    if fault := next(filter(None, faults), None):
        raise InputError(f"{record.name}: a forecast from it would be too low, as it {fault}")
    if shortfall and share < _WARN_BELOW:
        return [f"The catalog {shortfall}, so the forecast is a little low. Fit again."]
    return []


def _above_completeness(study: Study, data: Dataset) -> Floats:
    """How far each precursor's magnitude lies above the Mc that the study gives for its time."""
    return data.events.m - data.completeness.at(data.events.t, study.magnitudes.m0)


def _cut_throughout(study: Study, data: Dataset) -> str | None:
    least_excess = np.quantile(_above_completeness(study, data), _SHARE_BELOW_A_CUT, method="lower")
    if len(data.events) < _FEWEST_EVENTS or least_excess < _WELL_ABOVE:
        return None
    lowest = np.quantile(data.events.m, _SHARE_BELOW_A_CUT, method="lower")
    return (
        f"is cut at about M {lowest:g}, and the parameters count on every earthquake from "
        f"`magnitudes.m0` = {study.magnitudes.m0:g} up. Supply a catalog that reaches down to m0, "
        "or raise m0 and fit again."
    )


def _cut_lately(study: Study, data: Dataset) -> str | None:
    m0, events = study.magnitudes.m0, data.events
    last_small = events.t[_above_completeness(study, data) < _WELL_ABOVE].max(initial=-np.inf)
    since = events[events.t > last_small]
    if not _FEWEST_EVENTS <= len(since) < len(events):
        return None
    if np.ptp(since.t) < _LONGEST_INCOMPLETENESS_DAYS:
        return None
    return (
        f"is cut at M {since.m.min():g} after {add_days(data.origin, last_small)}, and the "
        f"parameters count on every earthquake from `magnitudes.m0` = {m0:g} up. Supply the "
        "smaller events of that time too."
    )


def _starts_late(study: Study, record: CatalogRecord) -> str | None:
    if not starts_late(record, study.periods.start):
        return None
    return (
        f"begins on {record.first_event[:10]}, and the parameters count on every precursor since "
        f"`periods.start`, {study.periods.start}. Supply the earlier years too: `--catalog` may "
        "be repeated."
    )


def _misses_part_of_region(health: Health) -> str | None:
    for finding in health.findings:
        if (finding.kind, finding.severity) == ("coverage", "warning"):
            return (
                f"does not cover part of the region ({finding.where}). Supply a catalog that "
                "covers `regions.testing` and its margin."
            )
    return None
