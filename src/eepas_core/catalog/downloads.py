"""The download that a study needs: its address, area, period and magnitudes."""

import hashlib
import re
from datetime import datetime

from eepas_catalog.download.coverage import Download, Extent, recorded
from eepas_catalog.download.fetch import fetch, still_to_fetch
from eepas_catalog.download.update import Update, update_download
from eepas_catalog.errors import InputError
from eepas_core.study.catalog_reading import Reading
from eepas_core.study.study import Study

_BELOW_M0 = 0.5  # download this much more, so that Mc shows
_END_IN_ADDRESS = re.compile(r"[?&]end(time)?=")


def wanted(study: Study) -> Download | None:
    """The download that the study needs. None if its catalog has no address."""
    catalog, periods = study.catalog, study.periods
    address = hashlib.sha256(str(catalog.url or catalog.fdsn).encode()).hexdigest()
    if not catalog.fdsn:
        return Download(address=address) if catalog.url else None
    from eepas_core.region.setup import build_regions

    west, south, east, north = build_regions(study.regions)[0].neighborhood.in_degrees.bounds
    extent = Extent(
        start=periods.start,
        end=catalog.end or periods.testing_end or periods.learning_end or periods.start,
        to_the_present=not catalog.end,
        west=round(west, 6),
        south=round(south, 6),
        east=round(east, 6),
        north=round(north, 6),
        min_magnitude=round(study.magnitudes.m0 - _BELOW_M0, 2),
    )
    return Download(address=address, extent=extent)


def ensure(study: Study) -> datetime | None:
    """Download what the study's catalog lacks. If it is a live one, say when it was downloaded."""
    source = study.catalog
    if not (want := wanted(study)):
        return None
    if still_to_fetch(source.paths[0], want):
        fetch(str(source.url or source.fdsn), source.paths[0], want)
    is_live = source.fdsn and not source.end and not _END_IN_ADDRESS.search(source.fdsn)
    have = recorded(source.paths[0]) if is_live else None
    return have.present if have else None


def download_path(study: Study) -> str:
    if not (study.catalog.url or study.catalog.fdsn):
        raise InputError(
            f"The study {study.study} has nowhere to get newer events from. Set `catalog.fdsn` to "
            "an FDSN event service, or `catalog.url` to the catalog's address."
        )
    return study.catalog.paths[0]


def update_catalog(
    study: Study, everything: bool = False, accept_deletions: bool = False
) -> Update:
    """Bring the study's download up to now."""
    path, want = download_path(study), wanted(study)
    assert want
    address, reading = str(study.catalog.url or study.catalog.fdsn), study.catalog.part(Reading)
    return update_download(address, path, want, everything, accept_deletions, dict(reading))
