"""A study's fitted models with a catalog, ready to forecast. The API's `Model` wraps it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Protocol
from warnings import warn

import numpy as np
from threadpoolctl import threadpool_limits

from eepas_catalog import clock
from eepas_core.arrays import Floats, Integers
from eepas_core.catalog.health.findings import Health
from eepas_core.catalog.intake import CatalogRecord
from eepas_core.evaluation.track_record import UNTESTED
from eepas_core.fitted import live_catalog
from eepas_core.fitted.fit_provenance import FitProvenance
from eepas_core.forecast.forecasters import Forecasters
from eepas_core.forecast.gridded import Forecast
from eepas_core.forecast.windows import Start, choose_window, unseen_days
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.taper import low_corner_warning
from eepas_core.periods import Window
from eepas_core.study.study import Study

GROUP_KM = 500.0  # from the first point of a group to the farthest


class World(Protocol):
    """A world model with a catalog. It sets up a regional study for each question."""

    @property
    def description(self) -> str: ...
    @property
    def test_lines(self) -> list[str]: ...
    def around(
        self, longitude: float, latitude: float, radius_km: float, start: Start
    ) -> "FittedStudy": ...
    def mapped(self, start: Start) -> "FittedStudy": ...
    def groups(self, longitude: Floats, latitude: Floats) -> list[Integers]: ...
    def warnings(self, start: str) -> list[str]: ...
    def save(self, path: Path) -> None: ...


@dataclass(frozen=True, eq=False)
class FittedStudy:
    parameters: dict[str, float]  # of PPE, the aftershock model and EEPAS
    b_value: float
    log_likelihood: float | None  # of EEPAS in the learning period; None if there was no fit
    warnings: list[str]
    study: Study  # with the parameters typed in
    forecasters: Forecasters
    catalog: CatalogRecord
    health: Health
    provenance: FitProvenance
    downloaded: datetime | None = None  # when, if the catalog is a live one
    superseded_notice: str | None = None  # if stored parameters were just fitted again
    world: World | None = None  # if this was set up by a world model
    scenario: str | None = None  # its label, if the catalog holds a supposed earthquake

    def around(
        self, longitude: float, latitude: float, radius_km: float, start: Start = None
    ) -> "FittedStudy":
        """The study that answers for that circle from `start` on. A regional one is its own."""
        return self.world.around(longitude, latitude, radius_km, start) if self.world else self

    def mapped(self, start: Start) -> "FittedStudy":
        """The study whose grid is forecast from `start` on."""
        return self.world.mapped(start) if self.world else self

    def groups(self, longitude: Floats, latitude: Floats) -> list[Integers]:
        """The rows of the points that one study can answer for. They lie near the first of each."""
        return self.world.groups(longitude, latitude) if self.world else [np.arange(len(latitude))]

    @property
    def data(self) -> Dataset:
        return self.forecasters.data

    @property
    def models(self) -> list[str]:
        """The best first."""
        return list(reversed(self.forecasters.by_name))

    @property
    def test_lines(self) -> list[str]:
        return self.test_lines_for(days=None)

    def test_lines_for(self, days: float | None) -> list[str]:
        """How the leading models did in their test, to be quoted beside a forecast that long."""
        if self.world:
            return self.world.test_lines
        if not (test := self.provenance.test):
            return [UNTESTED]
        return [test.in_words(name, days) for name in test.leaders(self.models)]

    def window(
        self, start: Start, months: int | None, days: float | None, names: list[str]
    ) -> Window:
        """The window that is asked about. Warns of what makes those models' answers doubtful.

        It warns that the window is already over only if no start was given: a caller who gives
        one may mean the past.
        """
        window = choose_window(self.study, self._seen_so_far, self.data, start, months, days)
        texts = [unseen_days(self.study, self.catalog, window[0], names)]
        for name, model in self.forecasters.by_name.items():
            texts += model.warnings(self.data.days(window[0])) if name in names else []
        if self.world:  # if it has no catalog, it says so, and none can be out of date
            texts = texts * bool(self.catalog.files) + self.world.warnings(window[0])
        if (corner := self.study.magnitudes.corner) != "estimate":
            texts += [low_corner_warning(self.data.events, corner, self.data.days(window[0]))]
        if start is None and not self.data.simulated:
            texts += self.timeliness(window)
        elif self.downloaded and datetime.fromisoformat(window[0]) > self.downloaded:
            texts += live_catalog.age_warnings(self.downloaded)
        for text in dict.fromkeys(filter(None, texts)):
            warn(text, stacklevel=3)
        return window

    def timeliness(self, window: Window) -> list[str]:
        """Warnings that the window is already over, and that a live catalog is old."""
        texts = live_catalog.age_warnings(self.downloaded) if self.downloaded else []
        if datetime.fromisoformat(window[1]) <= clock.now():
            first, last = (end.replace("T", " ") + " UTC" * ("T" in end) for end in window)
            texts.append(
                f"The window from {first} to {last} is already over, so this answer is about the "
                "past."
            )
        return texts

    @property
    def _seen_so_far(self) -> CatalogRecord:
        """The default window follows a catalog's last event, and a live catalog's download.

        A minute is added, so that the forecast can be issued before its window begins.
        """
        downloaded = self.downloaded
        if not (downloaded and live_catalog.is_complete_until_download(self.catalog, downloaded)):
            return self.catalog
        soon = (downloaded + timedelta(minutes=1)).isoformat(timespec="seconds")
        return self.catalog.model_copy(update={"last_event": soon})

    def forecasts(
        self, window: Window, names: list[str], with_counts: bool = False
    ) -> dict[str, Forecast]:
        with threadpool_limits(1):
            return next(self.forecasters.forecasts([window], names, with_counts))
