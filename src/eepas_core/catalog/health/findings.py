"""What the checks report: the content of health.json."""

from collections.abc import Iterable
from datetime import date
from typing import Literal, Self

from eepas_core.records import Result

Kind = Literal[
    "gap",
    "duplicates",
    "coverage",
    "completeness",
    "rate_change",
    "binned_magnitudes",
    "coarse_places",
    "coarse_times",
    "coarse_magnitudes",
]
Severity = Literal["warning", "note"]  # a warning changes the results; a note does so slightly
Period = tuple[date, date]  # half-open


class Box(Result):
    """As in a study file: west is above east across the antimeridian."""

    lon: tuple[float, float]
    lat: tuple[float, float]

    @classmethod
    def from_bounds(cls, west: float, south: float, east: float, north: float) -> Self:
        return cls(
            lon=(round((west + 180) % 360 - 180, 2), round(180 - (180 - east) % 360, 2)),
            lat=(round(south, 2), round(north, 2)),
        )

    def __str__(self) -> str:
        (west, east), (south, north) = self.lon, self.lat
        return f"longitudes {west:g} to {east:g}, latitudes {south:g} to {north:g}"


class Finding(Result):
    kind: Kind
    severity: Severity
    message: str
    start: date
    end: date  # the day after
    where: Box | None = None  # None for all of S


class Health(Result):
    findings: tuple[Finding, ...] = ()  # warnings first

    def after(self, findings: Iterable[Finding]) -> "Health":
        """With those warnings before its own findings."""
        return Health(findings=(*findings, *self.findings))

    @property
    def warnings(self) -> list[str]:
        return [finding.message for finding in self.findings if finding.severity == "warning"]
