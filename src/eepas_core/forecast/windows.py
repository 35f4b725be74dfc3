"""The window that a question is about."""

from datetime import UTC, date, datetime, timedelta
from numbers import Real

from dateutil.relativedelta import relativedelta

from eepas_catalog.errors import InputError
from eepas_core.catalog.record import Selection
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.registry import PAPERS_MODELS
from eepas_core.periods import Window, add_days, days_between, following_month, written
from eepas_core.study.study import Study

Start = str | date | None

_MOST_MONTHS, _MOST_DAYS = 1200, 36_525
_SECONDS_PER_DAY, _FEWEST_SECONDS = 86_400, 60
_URGENT_DAYS = 2  # after a large earthquake, when each hour holds much of the hazard


def choose_window(
    study: Study,
    catalog: Selection,
    data: Dataset,
    start: Start,
    months: int | None,
    days: float | None,
) -> Window:
    """A window may begin at any second."""
    if months is not None and days is not None:
        raise InputError("The horizon is given in both months and days. Give one.")
    if months is None and days is None:
        days = study.forecast.window_days
    if days is None:
        length = _months(study.forecast.window_months if months is None else months)
    else:
        length = _days(days)
    seen_until = first_unseen_day(study)
    start = start or max(_next_start(study, catalog, data, in_days=days is not None), seen_until)
    first = moment(start, "start").replace(microsecond=0)
    if first.year > 9000:
        raise InputError(f"The start {start!r} is too far off. Check its year.")
    if written(first) < seen_until:
        raise InputError(
            f"The parameters have seen events up to {seen_until}, so a forecast from "
            f"{written(first)} would know its own future. Start on that date or later."
        )
    return written(first), written(first + length)


def _months(months: int) -> relativedelta:
    if months not in range(1, _MOST_MONTHS + 1):
        raise InputError(f"The horizon must be a whole number of months, 1 to {_MOST_MONTHS}.")
    return relativedelta(months=int(months))


def _days(days: float) -> relativedelta:
    """To the nearest second."""
    is_in_range = isinstance(days, Real) and 0 < days <= _MOST_DAYS
    seconds = round(float(days) * _SECONDS_PER_DAY) if is_in_range else 0
    if seconds < _FEWEST_SECONDS:
        raise InputError(
            f"The horizon must be a number of days, from a minute (0.0007) to {_MOST_DAYS:,}."
        )
    return relativedelta(seconds=seconds)


def first_unseen_day(study: Study) -> str:
    """The earliest start of a forecast. With no learning period, the catalog's second day."""
    return study.periods.learning_end or add_days(study.periods.start, 1)


def moment(given: str | date, role: str) -> datetime:
    """A date or time in UTC, with no zone attached. `role` names it in the error."""
    try:
        parsed = datetime.fromisoformat(str(given))
        return parsed.astimezone(UTC).replace(tzinfo=None) if parsed.tzinfo else parsed
    except (ValueError, OverflowError):
        raise InputError(
            f"The {role} {given!r} is not a date written like 2012-01-31, or 2012-01-31T06:30."
        ) from None


def unseen_days(study: Study, catalog: Selection, start: str, names: list[str]) -> str | None:
    """A warning, if the catalog ends before these models stop looking."""
    end = catalog.complete_until
    unseen = days_between(end, start)
    if unseen > study.delay_days:
        cut_off = add_days(start[:10], -study.delay_days if are_delayed(names) else 0)
        return (
            f"The forecast should see events up to {cut_off}, but the catalog ends on {end}. "
            "Use a newer catalog."
        )
    if unseen >= 1 and not are_delayed(names):
        return (
            f"The catalog ends on {end}, so the forecast from {start} knows nothing of the "
            f"{unseen:.0f}-day gap between, in which a large earthquake would change it. Use a "
            f"newer catalog, or start on {end}."
        )
    return None


def are_delayed(names: list[str]) -> bool:
    """`delay_days` is part of the published EEPAS and its baselines, and of no other model."""
    return set(names) <= set(PAPERS_MODELS)


def _next_start(study: Study, catalog: Selection, data: Dataset, in_days: bool) -> str:
    """The month or day after the catalog; or the minute after it, during a sequence."""
    last_day = add_days(study.catalog.end, -1) if study.catalog.end else catalog.last_event[:10]
    last_event = datetime.fromisoformat(catalog.last_event)
    is_recent = data.events.t > data.days(catalog.last_event) - _URGENT_DAYS
    is_urgent = (data.events.m[is_recent] >= study.magnitudes.m_target - 1e-9).any()
    if is_urgent and not study.catalog.end and last_event.hour < 23:
        return written(last_event.replace(second=0, microsecond=0) + timedelta(minutes=1))
    return add_days(last_day, 1) if in_days else following_month(last_day)
