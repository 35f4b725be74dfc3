"""The download that a study needs: its address, area, period and magnitudes."""

import hashlib
import math
import re
from datetime import datetime

from eepas_catalog.download.coverage import Download, Extent, recorded
from eepas_catalog.download.fetch import fetch, still_to_fetch
from eepas_catalog.download.update import Update, update_download
from eepas_catalog.errors import InputError
from eepas_core.study.catalog_reading import Reading
from eepas_core.study.study import Study

Box = tuple[float, float, float, float]  # west, south, east, north

_BELOW_M0 = 0.5  # download this much more, so that Mc shows
_LARGE_ABOVE_TARGET = 1.0  # the download holds every shock this large that reaches S
_KM_PER_DEGREE = 111.2
_END_IN_ADDRESS = re.compile(r"[?&]end(time)?=")


def wanted(study: Study, is_update: bool = False) -> Download | None:
    """The download that the study needs. None if its catalog has no address.

    It reaches beyond S, since a large shock there triggers within. A download that holds S is
    widened for that only by an update, so that a study still opens with no network.
    """
    catalog, periods = study.catalog, study.periods
    address = hashlib.sha256(str(catalog.url or catalog.fdsn).encode()).hexdigest()
    if not catalog.fdsn:
        return Download(address=address) if catalog.url else None
    from eepas_core.catalog.outside import reach_km
    from eepas_core.region.setup import build_regions

    box = _widened(build_regions(study.regions)[0].neighborhood.in_degrees.bounds, km=0)
    have = None if is_update else recorded(catalog.paths[0])
    if not (have and have.address == address and have.extent and _holds(have.extent, box)):
        box = _widened(box, float(reach_km(study.magnitudes.m_target + _LARGE_ABOVE_TARGET)))
    west, south, east, north = box
    extent = Extent(
        start=periods.start,
        end=catalog.end or periods.testing_end or periods.learning_end or periods.start,
        to_the_present=not catalog.end,
        west=west,
        south=south,
        east=east,
        north=north,
        min_magnitude=round(study.magnitudes.m0 - _BELOW_M0, 2),
    )
    return Download(address=address, extent=extent)


def _widened(box: Box, km: float) -> Box:
    west, south, east, north = box
    south, north = max(south - km / _KM_PER_DEGREE, -90), min(north + km / _KM_PER_DEGREE, 90)
    sideways = km / _KM_PER_DEGREE / max(math.cos(math.radians(max(-south, north))), 0.1)
    return round(west - sideways, 6), round(south, 6), round(east + sideways, 6), round(north, 6)


def _holds(extent: Extent, box: Box) -> bool:
    west, south, east, north = box
    across = extent.west <= west and east <= extent.east
    return across and extent.south <= south and north <= extent.north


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
    path, want = download_path(study), wanted(study, is_update=True)
    assert want
    address, reading = str(study.catalog.url or study.catalog.fdsn), study.catalog.part(Reading)
    return update_download(address, path, want, everything, accept_deletions, dict(reading))
