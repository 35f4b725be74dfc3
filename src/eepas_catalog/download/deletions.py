"""Hold back a download that has lost events, until their absence has lasted long enough.

`.<catalog>.missing.json` says since when each such event has been missing.
"""

from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from pydantic import TypeAdapter

from eepas_catalog import clock
from eepas_catalog.download.losses import Loss
from eepas_catalog.errors import InputError
from eepas_catalog.files import as_typed, replacing

_MISSING_SINCE = TypeAdapter(dict[datetime, datetime])  # by origin time
_MOST_NAMED = 3


def confirm(losses: list[Loss], path: str, asked_from: datetime, accept: bool) -> list[str]:
    """Raise `InputError` unless every loss is believed. Returns a warning that names them.

    The download knows nothing new of the events before `asked_from`.
    """
    now, file = clock.now(), Path(path).with_name(f".{Path(path).name}.missing.json")
    noted = {}
    with suppress(OSError, ValueError):
        noted = _MISSING_SINCE.validate_json(file.read_bytes())
    since = {time: missed for time, missed in noted.items() if time < asked_from}
    since |= {event.time: noted.get(event.time, now) for loss in losses for event in loss.events}
    if since != noted:
        with replacing(file) as partial:
            partial.write_bytes(_MISSING_SINCE.dump_json(since))

    def believed_from(loss: Loss) -> datetime:
        missed = max(since[event.time] for event in loss.events)
        return missed + loss.wait if loss.wait else datetime.max

    doubted = [loss for loss in losses if believed_from(loss) > now]
    if doubted and not accept:
        raise InputError(_refusal(doubted, path, max(map(believed_from, doubted))))
    if not losses:
        return []
    return [
        f"Deleted from {as_typed(path)}: {_named(losses)}. The version before is kept: see "
        "`eepas update --versions`."
    ]


def _refusal(losses: list[Loss], path: str, believed_from: datetime) -> str:
    if any(loss.is_latest for loss in losses):
        outlook = "It lists nothing later, so it may be lagging or down. Try again later."
    elif believed_from == datetime.max:
        outlook = "That is over a tenth of the catalog, so it may be at fault. Try again later."
    else:
        outlook = (
            f"If an update after {believed_from + timedelta(minutes=1):%Y-%m-%d %H:%M} UTC finds "
            "the same, it takes that as a deletion."
        )
    return (
        f"The server no longer lists {_named(losses)}. {as_typed(path)} is left as it was. "
        f"{outlook} If you know that the agency made this deletion, update with "
        "`eepas update --accept-deletions`."
    )


def _named(losses: list[Loss]) -> str:
    more = f"; and {len(losses) - _MOST_NAMED:,} more" if len(losses) > _MOST_NAMED else ""
    return "; ".join(loss.in_words() for loss in losses[:_MOST_NAMED]) + more
