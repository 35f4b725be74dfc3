"""A live catalog: one that is downloaded from an FDSN service up to the present.

A catalog file says only when its last earthquake was. A download also says that none followed
before the moment at which it was made.
"""

from datetime import datetime, timedelta

import numpy as np

from eepas_catalog import clock
from eepas_core.catalog.record import CatalogRecord
from eepas_core.catalog.selection import RECENT_EVENTS
from eepas_core.models.base.dataset import Dataset
from eepas_core.periods import days_between

_OLD = timedelta(hours=6)


def with_download_time(record: CatalogRecord, data: Dataset, downloaded: datetime) -> CatalogRecord:
    """The record, as complete up to the download.

    A silence that is far longer than any recent one is not believed: the service may lag, or may
    have stopped publishing.
    """
    moment = downloaded.isoformat(timespec="seconds")
    silence = days_between(record.last_event, moment)
    longest_recent = np.diff(data.events.t[-RECENT_EVENTS:]).max(initial=0)
    if silence <= max(2 * longest_recent, 1):
        return record.model_copy(update={"complete_until": moment})
    warning = (
        f"The catalog was downloaded on {moment[:10]}, but its last event is {silence:,.0f} days "
        f"older. The service may be lagging, so the catalog is taken to end on "
        f"{record.complete_until}."
    )
    return record.model_copy(update={"warnings": [*record.warnings, warning]})


def is_complete_until_download(record: CatalogRecord, downloaded: datetime) -> bool:
    return record.complete_until == downloaded.isoformat(timespec="seconds")


def age_warnings(downloaded: datetime) -> list[str]:
    age = clock.now() - downloaded
    if age < _OLD:
        return []
    in_words = f"{age.days:,} days" if age.days >= 2 else f"{age // timedelta(hours=1)} hours"
    return [
        f"The catalog is old: it was downloaded {in_words} ago, at {downloaded:%Y-%m-%d %H:%M} "
        "UTC, and no earthquake since is in this answer. Run `eepas update`, or add `--update`."
    ]
