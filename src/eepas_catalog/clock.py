"""The present time. Call it as `clock.now()`, so that a test can set the clock in one place."""

from datetime import UTC, datetime, timedelta


def now() -> datetime:
    """In UTC, with no time zone attached, like every time in a catalog."""
    return datetime.now(UTC).replace(tzinfo=None)


def start_from_word(start: str | None) -> str | None:
    """The time that `now` or `tomorrow` stands for. Any other start is returned as it is.

    `now` is the minute after next, so that the forecast is issued before its window begins.
    """
    if start == "now":
        return (now() + timedelta(minutes=2)).isoformat(timespec="minutes")
    if start == "tomorrow":
        return (now() + timedelta(days=1)).date().isoformat()
    return start
