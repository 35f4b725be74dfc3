"""The study, the files and the versions behind a result, for people to read."""

import platform
from datetime import UTC, datetime
from pathlib import Path

from eepas_catalog.download.transfer import public_form
from eepas_catalog.files import checksum
from eepas_core.records import Result
from eepas_core.resources import version_of
from eepas_core.study.mappings import Settings, merged

_PACKAGES = (
    "eepas snakemake numpy scipy numba pandas pyarrow pyproj shapely "
    "pycsep seismostats cartopy matplotlib"
)


class Input(Result):
    name: str
    bytes: int
    sha256: str


class Provenance(Result):
    simulated: bool
    written: str
    study: Settings
    inputs: list[Input]
    versions: dict[str, str]


def provenance(study: Settings, inputs: list[str], simulated: bool) -> Provenance:
    """A result may be published, so a password in the catalog's address is left out."""
    addresses = {key: study["catalog"][key] for key in ("url", "fdsn")}
    public = {key: public_form(address) for key, address in addresses.items() if address}
    versions = {name: version_of(name) for name in _PACKAGES.split()}
    return Provenance(
        simulated=simulated,
        written=datetime.now(UTC).isoformat(timespec="seconds"),
        study=merged(study, {"catalog": public}),
        inputs=[
            Input(name=file.name, bytes=file.stat().st_size, sha256=checksum(file))
            for file in map(Path, inputs)
        ],
        versions={"python": platform.python_version()} | versions,
    )
