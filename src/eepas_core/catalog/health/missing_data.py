"""Find what a catalog lacks, so that the models and their tests can allow for it.

Taken as they stand, years with no events pass for quiet ones, and years that lack their small
events pass for a rise in the rate. What a fit allows for is found from the events that it may see.
"""

from datetime import date
from itertools import pairwise

import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.catalog.health.check import check_eras
from eepas_core.catalog.health.completeness import HARMFUL_MISSING, Incomplete, corrected_steps
from eepas_core.catalog.health.findings import Finding
from eepas_core.catalog.health.gaps import find_gaps
from eepas_core.catalog.health.sample import Sample
from eepas_core.catalog.health.timeline import Timeline
from eepas_core.catalog.missing_data import MissingData
from eepas_core.study.mistakes import conform
from eepas_core.study.scope import FitPeriods, Periods, Step, check_completeness, lowest_bin
from eepas_core.study.study import Study

_HARMFUL_IN_WARM_UP = 0.5  # the share of the events from m0 up
_HOW_TO_UNDO = "To take the catalog as it stands, set `catalog.allow_for_missing_data: false`."


def find_missing_data(study: Study, events: pd.DataFrame, complete_until: str) -> MissingData:
    """`events` are those in S, of every magnitude."""
    missing = MissingData()
    if not (study.catalog.allow_for_missing_data and study.periods.learning_end):
        return missing
    if not study.frozen:  # frozen parameters come with what their own fit allowed for
        missing = _before_testing(study, events)
        _check_usable(missing.declared_in(study), missing.findings)
    later = _gaps_in_testing(missing.declared_in(study), events, complete_until)
    no_data = missing.no_data + [[str(gap.start), str(gap.end)] for gap in later]
    findings = missing.findings + [_as_no_data(gap) for gap in later]
    return missing.model_copy(update={"no_data": no_data, "findings": findings})


def _before_testing(study: Study, events: pd.DataFrame) -> MissingData:
    periods = study.periods
    timeline = _timeline(periods, periods.start, str(periods.learning_end))
    faults = check_eras(events, timeline, study.magnitudes.m0, study.completeness_steps)
    gaps, start, findings = _harmful(faults.gaps), None, []
    if gaps and gaps[0].start == timeline.start:
        opening = gaps.pop(0)
        start = str(opening.end)
        message = (
            f"The catalog has almost no events in S until {start}, so the study starts there, and "
            f"not on {periods.start}. {_HOW_TO_UNDO}"
        )
        findings.append(opening.model_copy(update={"message": message}))
    no_data = [[str(gap.start), str(gap.end)] for gap in gaps]
    findings += map(_as_no_data, gaps)

    # Steps that the study declares are the agency's own knowledge, which is better than ours.
    steps: list[Step] = []
    harmful = [period for period in faults.incomplete if _biases_the_fit(period, periods)]
    if harmful and not study.magnitudes.completeness:
        found = corrected_steps(faults.declared, faults.incomplete, timeline.end)
        steps = [(str(day), magnitude) for day, magnitude in found.items()]
        no_data += _lacking_targets(study, steps)
        findings.append(_as_steps(faults.incomplete, steps))
    return MissingData(start=start, no_data=sorted(no_data), completeness=steps, findings=findings)


def _gaps_in_testing(study: Study, events: pd.DataFrame, complete_until: str) -> list[Finding]:
    """The years before show the usual rate, as far back as the completeness is the same."""
    periods = study.periods
    first, threshold = [(periods.start, study.magnitudes.m0), *study.completeness_steps][-1]
    timeline = _timeline(periods, max(first, periods.start), complete_until)
    precursors = Sample.of(events, timeline, threshold)
    if not len(precursors):
        return []
    testing = date.fromisoformat(str(periods.learning_end))
    gaps = _harmful(find_gaps(precursors, Sample.of(events, timeline), threshold))
    return [
        gap.model_copy(update={"start": max(gap.start, testing)})
        for gap in gaps
        if gap.end > testing
    ]


def _timeline(periods: FitPeriods, start: str, end: str) -> Timeline:
    day = date.fromisoformat
    holes = tuple((day(first), day(last)) for first, last in periods.no_data)
    return Timeline(day(start), day(max(start, end[:10])), holes)


def _harmful(gaps: list[Finding]) -> list[Finding]:
    """Those in all of S. A part of S may really fall quiet, as a swarm moves on."""
    return [gap for gap in gaps if gap.severity == "warning" and gap.where is None]


def _biases_the_fit(period: Incomplete, periods: FitPeriods) -> bool:
    """No rate is fitted in the warm-up, so it takes a greater lack there."""
    is_in_warm_up = str(period.end) <= (periods.warm_up_end or "")
    return period.missing >= (_HARMFUL_IN_WARM_UP if is_in_warm_up else HARMFUL_MISSING)


def _lacking_targets(study: Study, steps: list[Step]) -> list[list[str]]:
    """The eras after the warm-up that are not complete even for the targets."""
    width, warm_up_end = study.catalog.round_magnitudes_to, study.periods.warm_up_end or ""
    smallest_target = lowest_bin(study.magnitudes.m_target, width)
    return [
        [max(first, warm_up_end), last]
        for (first, magnitude), (last, _) in pairwise(steps)
        if lowest_bin(magnitude, width) > smallest_target and last > warm_up_end
    ]


def _as_no_data(gap: Finding) -> Finding:
    message = (
        f"From {gap.start} to {gap.end} the catalog has almost no events in S. That time is added "
        "to `periods.no_data`, so it is neither learned from nor scored. Later forecasts still "
        f"lack its earthquakes: supply them if you can. {_HOW_TO_UNDO}"
    )
    return gap.model_copy(update={"message": message})


def _as_steps(periods: list[Incomplete], steps: list[Step]) -> Finding:
    start, end = periods[0].start, periods[-1].end
    key = ", ".join(f"[{day}, {magnitude:g}]" for day, magnitude in steps)
    message = (
        f"Between {start} and {end} the catalog lacks many of the events from m0 up. The models "
        f"allow for that, as if `magnitudes` had `completeness: [{key}]`. Declare the agency's "
        f"own steps there if you know them. {_HOW_TO_UNDO}"
    )
    return Finding(kind="completeness", severity="warning", message=message, start=start, end=end)


def _check_usable(study: Study, findings: list[Finding]) -> None:
    """Refuse a study that has no warm-up or no targets left."""
    try:
        periods = conform(Periods, dict(study.periods.part(FitPeriods)))
        check_completeness(study.magnitudes, periods, study.catalog.round_magnitudes_to)
    except InputError as error:
        found = " ".join(each.message.removesuffix(f" {_HOW_TO_UNDO}") for each in findings)
        raise InputError(f"{found} But then {error}") from None
