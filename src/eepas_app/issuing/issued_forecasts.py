"""The gridded forecasts in an archive, and which issue of each window counts."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from eepas_app.issuing.archive import FORECAST_FILE, check_unchanged, read_issue_record, time_issued
from eepas_catalog.errors import InputError
from eepas_catalog.files import as_typed
from eepas_core.forecast.gridded import Forecast, read_as_stored
from eepas_core.models.registry import MODELS, leading
from eepas_core.periods import Window
from eepas_core.study.mappings import Settings


@dataclass(frozen=True, eq=False)
class IssuedForecast:
    folder: Path
    window: Window
    horizon: str
    issued: datetime
    expected: dict[str, float]
    study: Settings
    simulated: bool
    reference: str  # its forecast is stored, whether or not it was asked for

    @classmethod
    def read(cls, folder: Path) -> "IssuedForecast":
        check_unchanged(folder, [FORECAST_FILE])
        issued = time_issued(folder)
        try:
            record = read_issue_record(folder)
            window, horizon = (record["start"], record["end"]), record["horizon"]
            expected, study = dict(record["expected"]), dict(record["study"])
            simulated, reference = record["simulated"], record["reference"]
            return cls(folder, window, horizon, issued, expected, study, simulated, reference)
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{as_typed(folder / FORECAST_FILE)} is damaged.") from None

    @property
    def is_prospective(self) -> bool:
        """Whether it was in the archive when its window began."""
        return self.issued <= datetime.fromisoformat(self.window[0])

    @property
    def models(self) -> tuple[str, ...]:
        """In the order of an evaluation, with the leading model last."""
        names, order = {*self.expected, self.reference}, list(MODELS)
        users_own = sorted(names - {*order})
        built_in = [name for name in order if name in names]
        leaders = leading([name for name in built_in[::-1] if name not in ("sup", self.reference)])
        return tuple(sorted(built_in + users_own, key=lambda name: name in leaders))

    def forecasts(self) -> dict[str, Forecast]:
        check_unchanged(self.folder, [f"{name}.parquet" for name in self.models])
        return {name: self._forecast(name) for name in self.models}

    def _forecast(self, name: str) -> Forecast:
        """Where an issue has no checksums, the total shows that it was half replaced."""
        path = self.folder / f"{name}.parquet"
        try:
            forecast = read_as_stored(path)
        except InputError:
            raise InputError(f"{as_typed(path)} is missing or damaged.") from None
        if not math.isclose(forecast.total, self.expected.get(name, forecast.total), rel_tol=1e-6):
            raise InputError(
                f"{as_typed(path)} does not hold the numbers of its {FORECAST_FILE}: it is "
                "damaged, or is part of another issue."
            )
        return forecast


def issues_that_count(issues: list[IssuedForecast]) -> list[IssuedForecast]:
    """For each window, the last issue that was made before it began.

    If every issue came later, the first counts, since it had the least hindsight.
    """
    by_window = defaultdict(list)
    for issue in sorted(issues, key=lambda issue: issue.issued):
        by_window[issue.window].append(issue)
    return [
        next((issue for issue in reversed(own) if issue.is_prospective), own[0])
        for _, own in sorted(by_window.items())
    ]
