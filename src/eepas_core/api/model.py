"""Frozen parameters and a catalog, and the questions that they answer."""

from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import Any
from warnings import warn

import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.answers.explanation import explanation
from eepas_core.answers.magnitudes import Magnitudes, scale_of
from eepas_core.answers.places import circle
from eepas_core.answers.probability import answer, query_for
from eepas_core.answers.table import answer_table, by_study, table_notices
from eepas_core.api.evaluating import evaluate_period
from eepas_core.api.inspecting import LearningLikelihood, rate_density
from eepas_core.api.notebook import model_as_html
from eepas_core.arrays import Floats
from eepas_core.artefacts import plain
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.saved_model import save_model
from eepas_core.forecast.catalogs import simulated_catalogs
from eepas_core.forecast.gridded import Forecast, expanded
from eepas_core.forecast.windows import Start
from eepas_core.models.etas.declustering import decluster
from eepas_core.region.places import read_places
from eepas_core.shaking.equations import SMALLEST_MAGNITUDE, Equation
from eepas_core.shaking.question import Question, as_list
from eepas_core.shaking.table import shaking_notices, shaking_table


class Model:
    """Made by `fit` or `load_model`."""

    def __init__(self, fitted: FittedStudy) -> None:
        self._fitted = fitted
        self.parameters = fitted.parameters
        self.b_value = fitted.b_value
        self.log_likelihood = fitted.log_likelihood
        self.warnings = fitted.warnings
        self.simulated = fitted.data.simulated
        self.models = fitted.models
        self._likelihood = LearningLikelihood(fitted)

    def __repr__(self) -> str:
        shown = ("parameters", "b_value", "log_likelihood", "warnings", "simulated")
        return f"Model({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    @property
    def findings(self) -> list[dict[str, Any]]:
        """The catalog's faults, as in health.json."""
        return plain(self._fitted.health.findings)

    @property
    def test(self) -> dict[str, Any] | None:
        """How these parameters did in their study's testing period, if that is on record."""
        return plain(self._fitted.provenance.test)

    def forecast(
        self,
        start: Start = None,
        months: int | None = None,
        *,
        model: str | None = None,
        days: float | None = None,
    ) -> Forecast:
        """One model's expected numbers of earthquakes in a window, by cell and magnitude bin.

        The window runs from `start` (UTC) for `months` or `days`. By default it is as long as the
        study's windows, and starts just after the catalog. The model is by default the best.

        >>> forecast = model.forecast("2012-01-01", months=12)
        >>> forecast.model, forecast.end
        ('ensemble', '2013-01-01')
        >>> 0.5 < forecast.total < 3  # earthquakes of target size in the region
        True
        """
        name, fitted = self._checked(model), self._fitted.mapped(start)
        return expanded(fitted.forecasts(fitted.window(start, months, days, [name]), [name])[name])

    def probability(
        self,
        longitude: float,
        latitude: float,
        *,
        radius_km: float,
        magnitude: float,
        start: Start = None,
        months: int | None = None,
        days: float | None = None,
        m_max: float | None = None,
    ) -> dict[str, Any]:
        """Each model's chance of at least one earthquake within a circle, and how many it expects.

        The centre is in degrees east and north, and the window is as in `forecast`. It counts what
        the catalog would list as `magnitude` or more, and as under `m_max`. Without `m_max`, each
        model goes as high as it can. Below the study's m_target and above its m_max, only the
        ensemble, ETAS and smoothing answer.

        >>> week = {"start": "2012-01-01", "days": 7}
        >>> answer = model.probability(-22, -40, radius_km=50, magnitude=5, **week)
        >>> 0 < answer["probability"]["ensemble"] < 0.01  # a chance, from 0 to 1
        True
        >>> answer["count_range"]["ensemble"]  # holds the count in 95% of cases
        [0, 0]
        """
        fitted = self._fitted.around(longitude, latitude, radius_km, start)
        magnitudes = Magnitudes.checked(fitted, magnitude, m_max)
        place = circle(fitted.data.regions, longitude, latitude, radius_km)
        names = magnitudes.models(fitted)
        window = fitted.window(start, months, days, names)
        for notice in magnitudes.notices(fitted, names[0]):
            warn(notice, stacklevel=2)
        return answer(fitted, place, window, magnitudes)

    def probability_table(
        self,
        places: str | Path | pd.DataFrame,
        *,
        magnitude: float | Iterable[float] | None = None,
        radius_km: float | None = None,
        start: Start = None,
        months: int | Iterable[int] | None = None,
        days: float | Iterable[float] | None = None,
        m_max: float | None = None,
        model: str | None = None,
        name_column: str | None = None,
    ) -> pd.DataFrame:
        """`probability` for each of several places, horizons and magnitudes, a row each.

        `places` are towns or polygons, in degrees. Towns get circles of `radius_km`, by default 50,
        unless they have their own. The model is by default the best that answers for every
        magnitude.

        >>> import pandas as pd
        >>> towns = pd.DataFrame({"name": ["Westport"], "lon": [-22.2], "lat": [-40.2]})
        >>> table = model.probability_table(towns, magnitude=4, start="2012-01-01", days=[1, 7])
        >>> table[["place", "radius_km", "days", "model"]]
              place  radius_km  days     model
        0  Westport       50.0   1.0  ensemble
        1  Westport       50.0   7.0  ensemble
        """
        fitted, limits = self._fitted, self._fitted.study.magnitudes
        lowest = as_list(limits.m_target if magnitude is None else magnitude)
        ranges = [Magnitudes.checked(fitted, each, m_max) for each in lowest]
        name = self._answering(model, ranges)
        listed = read_places(places, name_column, as_points=radius_km is not None)
        horizons, tables = list(product(as_list(months), as_list(days))), []
        for own, places_in_it in by_study(fitted, listed, radius_km, start):
            windows = []
            for in_months, in_days in horizons:
                windows.append(own.window(start, in_months, in_days, [name]))
            tables.append(answer_table(own, places_in_it, radius_km, windows, ranges, name))
        table = pd.concat(tables, ignore_index=True)
        for notice in table_notices(fitted, table, radius_km, ranges):
            warn(notice, stacklevel=2)
        return table

    def shaking(
        self,
        places: str | Path | pd.DataFrame,
        *,
        intensity: float | str | Iterable[float | str] = 6,
        start: Start = None,
        months: int | Iterable[int] | None = None,
        days: float | Iterable[float] | None = None,
        model: str | None = None,
        equation: Equation | str | Path | None = None,
        min_magnitude: float = SMALLEST_MAGNITUDE,
        name_column: str | None = None,
    ) -> pd.DataFrame:
        """The chance that each town shakes with a Modified Mercalli intensity or more.

        There is a row for each place, horizon and intensity. `expected` is the mean number of
        earthquakes from `min_magnitude` up that shake it so hard. `equation` replaces that of
        Allen, Wald & Worden (2012): a file, or a function from the magnitude and the km to the
        hypocentre and to the rupture, to the intensity's mean and standard deviation.

        >>> import pandas as pd
        >>> towns = pd.DataFrame({"name": ["Westport"], "lon": [-22.2], "lat": [-40.2]})
        >>> table = model.shaking(towns, intensity=["VI", "VIII"], start="2012-01-01", days=7)
        >>> table[["place", "days", "intensity"]]
              place  days  intensity
        0  Westport   7.0        6.0
        1  Westport   7.0        8.0
        >>> bool(0 < table["probability"][1] < table["probability"][0] < 0.01)
        True
        """
        asked = intensity, start, months, days, model, equation, min_magnitude
        question = Question.checked(self._fitted, *asked)
        listed = read_places(places, name_column, as_points=True)
        table = shaking_table(self._fitted, listed, question)
        for notice in shaking_notices(table, listed):
            warn(notice, stacklevel=2)
        return table

    def explain(
        self,
        longitude: float,
        latitude: float,
        *,
        radius_km: float,
        magnitude: float,
        start: Start = None,
        months: int | None = None,
        days: float | None = None,
        m_max: float | None = None,
        model: str | None = None,
    ) -> pd.DataFrame:
        """The past earthquakes behind one model's answer to `probability`, the weightiest first.

        Each adds `expected` earthquakes, which is its `share` of the whole, and whose `kind` is
        "precursors" or "aftershocks". `attrs["components"]` gives each kind's sum, and the
        "long_term" rest. The model is by default the best.

        >>> why = model.explain(-22, -40, radius_km=50, magnitude=5, start="2012-01-01")
        >>> list(why.columns)
        ['time', 'longitude', 'latitude', 'magnitude', 'expected', 'share', 'kind']
        >>> list(why.attrs["components"])
        ['long_term', 'precursors', 'aftershocks']
        """
        fitted = self._fitted.around(longitude, latitude, radius_km, start)
        magnitudes = Magnitudes.checked(fitted, magnitude, m_max)
        name = self._answering(model, [magnitudes])
        place = circle(fitted.data.regions, longitude, latitude, radius_km)
        window = fitted.window(start, months, days, [name])
        query = query_for(fitted, [place], [window], magnitudes.for_model(fitted, name))
        return explanation(fitted.forecasters.by_name[name], query, fitted.data)

    def rate_density(
        self, longitude: Any, latitude: Any, *, magnitude: Any, time: Any, model: str | None = None
    ) -> Floats | float:
        """λ(t, m, x, y): the earthquakes expected per day, km² and magnitude unit, at points.

        Each argument is one value or an array, and they broadcast as in NumPy. Places are in
        degrees. The rate at a time (UTC) uses the events before it, and times in the learning
        period are allowed. The model is by default the best.

        >>> at_5, at_6 = model.rate_density(-22, -40, magnitude=[5, 6], time="2012-01-01")
        >>> bool(5 < at_5 / at_6 < 20)  # about 10^b
        True
        """
        name = self._checked(model)
        return rate_density(self._fitted, name, longitude, latitude, magnitude, time)

    def log_likelihood_at(self, *, model: str = "eepas", **parameters: float) -> float:
        """ln L of "eepas" or "ppe" in the learning period, with some parameters replaced.

        The names are those of `Model.parameters`, and `b_value`. The rates in L are per day, km²
        and magnitude unit. No prior is included.

        >>> later = model.parameters["a_T"] + 0.3
        >>> model.log_likelihood_at(a_T=later) < model.log_likelihood_at()
        True
        """
        return self._likelihood(parameters, model)

    def simulate(
        self,
        catalogs: int = 1000,
        start: Start = None,
        months: int | None = None,
        *,
        days: float | None = None,
        model: str | None = None,
        seed: int = 0,
        min_magnitude: float | None = None,
    ) -> pd.DataFrame:
        """Simulated continuations of the catalog: the events on the grid, a row each.

        Times are in UTC, places in degrees, depths in km, and magnitudes rounded as the catalog's
        are. Events under `min_magnitude`, by default m0, trigger others but are left out. A catalog
        with no event has no row. The window is as in `forecast`. The model is by default the
        ensemble, or else ETAS.

        >>> events = model.simulate(100, "2012-01-01", days=30, seed=1)
        >>> list(events.columns)
        ['catalog_id', 'time', 'longitude', 'latitude', 'magnitude', 'depth']
        >>> float(events["magnitude"].min())
        2.5
        """
        fitted = self._fitted.mapped(start)
        window, scale = fitted.window(start, months, days, ["etas"]), scale_of(fitted)
        return simulated_catalogs(
            fitted.forecasters, scale, window, catalogs, seed, model, min_magnitude
        )

    def evaluate(
        self,
        start: Start = None,
        end: Start = None,
        *,
        months: int | None = None,
        days: float | None = None,
    ) -> dict[str, Any]:
        """Score pseudo-prospective forecasts of `months` or `days` each, as evaluation.json does.

        By default, from the learning period's end to that of the testing period or the catalog.
        Information gains are in nats per target earthquake.

        >>> scores = model.evaluate("2010-01-01", "2014-01-01", months=48)
        >>> gain = scores["information_gain"]["ensemble_vs_ppe"]["value"]
        >>> scores["observed"] > 0 and isinstance(gain, float)
        True
        """
        return evaluate_period(self._of_a_study("evaluate"), start, end, months, days)

    def decluster(self, seed: int = 0) -> pd.DataFrame:
        """The precursors, each with its probability under ETAS of being background.

        `is_background` is one random draw by those probabilities: a declustered catalog.

        >>> events = model.decluster(seed=1)
        >>> bool(events["background_probability"].between(0, 1).all())
        True
        >>> 0 < len(events[events["is_background"]]) < len(events)
        True
        """
        return decluster(self._of_a_study("decluster").forecasters.by_name, seed)

    def save(self, path: str | Path) -> None:
        """Write one file, with the precursors in it, from which `load_model` needs no other.

        >>> model.save("model.parquet")
        >>> eepas.load_model("model.parquet").parameters == model.parameters
        True
        """
        if self._fitted.world:
            self._fitted.world.save(Path(path))
        else:
            save_model(self._fitted, path)

    def _repr_html_(self) -> str:
        return model_as_html(self._fitted)

    def _of_a_study(self, method: str) -> FittedStudy:
        if self._fitted.world:
            raise InputError(f"`{method}` needs a study's own long catalog. Fit a study for it.")
        return self._fitted

    def _checked(self, model: str | None) -> str:
        """That model; by default, the best."""
        if model is None:
            return self.models[0]
        if model not in self.models:
            names = ", ".join(map(repr, self.models))
            raise InputError(f"`model` is {model!r}, but must be one of {names}.")
        return model

    def _answering(self, model: str | None, ranges: list[Magnitudes]) -> str:
        """That model, if it answers for these magnitudes; by default, the best that does."""
        able = min((each.models(self._fitted) for each in ranges), key=len)
        limits = self._fitted.study.magnitudes
        if model is not None and self._checked(model) not in able:
            raise InputError(
                f"The model {model!r} forecasts only M {limits.m_target:g} up to {limits.m_max:g}. "
                f"Choose magnitudes in that range, or the model {able[0]!r}."
            )
        return model or able[0]
