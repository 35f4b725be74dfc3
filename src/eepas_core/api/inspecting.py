"""Looking into a fitted model: its rate density at points, and its likelihood at any parameters."""

from collections.abc import Mapping
from numbers import Real
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd
from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from eepas_catalog.errors import InputError
from eepas_core.answers.magnitudes import extrapolating_models
from eepas_core.arrays import Floats
from eepas_core.fitted.fitted_study import GROUP_KM, FittedStudy
from eepas_core.forecast.windows import moment, unseen_days, written
from eepas_core.models.base.dataset import learning_set
from eepas_core.models.base.events import TOLERANCE, Learning, Thresholds
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.query import Query
from eepas_core.models.eepas import weights
from eepas_core.models.eepas.likelihood import Likelihood
from eepas_core.models.eepas.parameters import AftershockParameters, EepasParameters, Variant
from eepas_core.models.eepas.settings import EepasSettings
from eepas_core.models.ppe.equations import PpeParameters
from eepas_core.models.ppe.fit import score_ppe
from eepas_core.models.spatial.cells import point_cells
from eepas_core.study.values import GROUPS, NAMES, Frozen

_INSTANT_DAYS, _SLIVER = 1e-5, 1e-6  # under a second; magnitude units
# In one query, to bound its memory. With so few points, no distant kernel is interpolated either.
_MOST_TIMES, _MOST_NUMBERS = 32, 2_000_000
# These act on the EEPAS likelihood through PPE and the weights.
_BEHIND_EEPAS = (*GROUPS["ppe"], *GROUPS["aftershocks"], "b_value")
_NARROWEST_SIGMA_M = 0.01  # the integral over magnitude resolves nothing narrower


def rate_density(
    fitted: FittedStudy, model: str, longitude: Any, latitude: Any, magnitude: Any, time: Any
) -> Floats | float:
    """λ per day, km² and magnitude unit, from the events before each time. Arguments broadcast."""
    given = {"longitude": longitude, "latitude": latitude, "magnitude": magnitude}
    columns: list[Any] = [_numbers(values, name) for name, values in given.items()]
    columns.append(_times(time))
    try:
        columns = list(np.broadcast_arrays(*columns))
    except ValueError:
        shapes = ", ".join(str(column.shape) for column in columns)
        raise InputError(
            f"The longitudes, latitudes, magnitudes and times have the shapes {shapes}, which do "
            "not broadcast. Give each one value, or one for every point."
        ) from None
    shape = columns[0].shape
    if not columns[0].size:
        return np.empty(shape)
    longitudes, latitudes, m, times = (column.ravel() for column in columns)

    density = np.empty(len(m))
    for rows in fitted.groups(longitudes, latitudes):
        place, last = (longitudes[rows], latitudes[rows]), times[rows].max().item()
        own = fitted.around(place[0][0], place[1][0], GROUP_KM, last)
        _check_places(own, *place)
        _check_magnitudes(own, model, m)
        _check_times(own, model, times)
        t = (times[rows] - np.datetime64(own.data.origin)) / np.timedelta64(1, "D")
        x, y = own.data.regions.projection.to_km(*place)
        with threadpool_limits(1):
            density[rows] = _density(own.forecasters.by_name[model], t, m[rows], x, y)
    return density.reshape(shape) if shape else float(density[0])


def _density(forecaster: Forecaster, t: Floats, m: Floats, x: Floats, y: Floats) -> Floats:
    """The forecast for an instant, a sliver of magnitude and a point, over their extent.

    So it serves any model, and is the very density that the model's forecasts integrate.
    """
    starts, window = np.unique(t, return_inverse=True)
    places, cell = np.unique([x, y], axis=1, return_inverse=True)
    slivers = np.floor(m / _SLIVER + 1e-3)
    edges = np.unique([slivers, slivers + 1])
    if len(starts) > _MOST_TIMES or len(starts) * places.shape[1] * len(edges) > _MOST_NUMBERS:
        density = np.empty(len(t))
        for half in np.array_split(np.lexsort((y, x, t)), 2):
            density[half] = _density(forecaster, t[half], m[half], x[half], y[half])
        return density

    # Each point is a cell of 1 km², whose one quadrature node is the point itself.
    nodes = np.column_stack([*places, np.ones(places.shape[1])])[..., None]
    cells = point_cells(*places.copy())._replace(nodes=np.ascontiguousarray(nodes))
    query = Query(np.array([starts, starts + _INSTANT_DAYS]), cells, edges * _SLIVER)
    expected = query.ask(forecaster.rates)[window, cell.ravel(), np.searchsorted(edges, slivers)]
    return expected / (_INSTANT_DAYS * _SLIVER)


def _numbers(values: Any, name: str) -> Floats:
    try:
        numbers = np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"`{name}` must be a number, or an array of numbers.") from None
    if not np.isfinite(numbers).all():
        raise InputError(f"`{name}` has missing or infinite values. Leave those points out.")
    return numbers


def _times(values: Any) -> Any:
    """As UTC, to the microsecond."""
    times = np.asarray(values)
    if pd.isna(times).any():
        raise InputError("`time` has missing values. Leave those points out.")
    if times.dtype.kind != "M":
        moments = {each: moment(each, "time") for each in set(times.ravel().tolist())}
        times = np.reshape([moments[each] for each in times.ravel().tolist()], times.shape)
    return times.astype("datetime64[us]")


def _check_places(fitted: FittedStudy, longitudes: Floats, latitudes: Floats) -> None:
    outside = np.flatnonzero(~fitted.data.regions.neighborhood.contains(longitudes, latitudes))
    if len(outside):
        raise InputError(
            f"Longitude {longitudes[outside[0]]:g}, latitude {latitudes[outside[0]]:g} is outside "
            f"the study's region, as are {len(outside):,} of the {len(longitudes):,} points in "
            "all. Check the signs, and that the two are not swapped."
        )


def _check_magnitudes(fitted: FittedStudy, model: str, m: Floats) -> None:
    limits = fitted.study.magnitudes
    are_targets = limits.m_target - TOLERANCE <= m.min() and m.max() <= limits.m_max + TOLERANCE
    if not (are_targets or model in extrapolating_models(fitted)):
        raise InputError(
            f"The model {model!r} has a rate only from M {limits.m_target:g} to "
            f"{limits.m_max:g}, and `magnitude` runs from {m.min():g} to {m.max():g}. Keep to "
            "that range."
        )


def _check_times(fitted: FittedStudy, model: str, times: Any) -> None:
    study = fitted.study
    first, last = written(times.min().item()), written(times.max().item())
    # In the warm-up, the models have too little past to stand on, and none was fitted there.
    earliest = study.periods.learning_start or study.periods.start
    if first < earliest or first == study.periods.start:
        raise InputError(f"The time {first} is too early. The rate is defined after {earliest}.")
    if notice := unseen_days(study, fitted.catalog, last, [model]):
        warn(notice, stacklevel=4)


class LearningLikelihood:
    """The learning period's ln L, at parameters that replace some of the fitted ones."""

    def __init__(self, fitted: FittedStudy) -> None:
        self._fitted = fitted
        self._fitted_values = fitted.parameters | {"b_value": fitted.b_value}
        # Setting a likelihood up takes far longer than a call, so the last one is kept.
        self._last: tuple[list[float | None], Likelihood] | None = None

    def __call__(self, changes: Mapping[str, float], model: str) -> float:
        if model not in ("eepas", "ppe"):
            raise InputError(f"`model` is {model!r}, but must be 'eepas' or 'ppe'.")
        if model not in self._fitted.models:
            raise InputError(
                f"The study does not run {model!r}, so there is no such likelihood. Add "
                f"`{model}` to its `models`, and fit it again."
            )
        values = self._checked(changes)
        with threadpool_limits(1):
            if model == "ppe":
                return score_ppe(self._learning(values), _baseline(values))[0]
            parameters = EepasParameters(**{name: values[name] for name in NAMES})
            return float(self._eepas(values)(parameters).log_likelihood[0])

    def _checked(self, changes: Mapping[str, float]) -> dict[str, float]:
        """All the values. E(w) is left out if the weights change and it is not given."""
        for name, value in changes.items():
            if name not in self._fitted_values:
                known = ", ".join(self._fitted_values)
                raise InputError(f"There is no parameter {name!r}. The parameters are {known}.")
            if not (isinstance(value, Real) and np.isfinite(float(value))):
                raise InputError(f"The parameter {name} must be a finite number, not {value!r}.")
        values = self._fitted_values | {name: float(value) for name, value in changes.items()}
        try:
            Frozen.model_validate({name: values[name] for name in self._fitted.parameters})
        except ValidationError as error:
            fault = error.errors()[0]
            need = fault["msg"].removeprefix("Input ").removeprefix("Value error, ")
            raise InputError(f"The parameter {''.join(map(str, fault['loc']))} {need}.") from None
        for name, least in (("sigma_M", _NARROWEST_SIGMA_M), ("b_value", 0.2)):
            if values.get(name, least) < least:
                raise InputError(f"The parameter {name} should be at least {least:g}.")
        weights_change = any(
            values.get(name) != self._fitted_values.get(name) for name in _BEHIND_EEPAS
        )
        if weights_change and "mean_weight" not in changes:
            values.pop("mean_weight", None)
        return values

    def _learning(self, values: dict[str, float]) -> Learning:
        study, data = self._fitted.study, self._fitted.data
        start, end = study.periods.learning
        limits = study.magnitudes
        thresholds = Thresholds(
            limits.m0, limits.m_target, limits.m_max, values["b_value"], study.delay_days
        )
        learning = learning_set(
            data, thresholds, study.periods, study.integration.fit == "accurate"
        )
        if not len(learning.targets()):
            raise InputError(
                f"The catalog has no target in the learning period, {start} to {end}. Load the "
                "model with a catalog that covers it."
            )
        return learning

    def _eepas(self, values: dict[str, float]) -> Likelihood:
        behind = [values.get(name) for name in (*_BEHIND_EEPAS, "mean_weight")]
        if self._last and self._last[0] == behind:
            return self._last[1]
        study, learning = self._fitted.study, self._learning(values)
        settings = study.section(EepasSettings)
        table = weights.weigh(
            study.changed(frozen=study.frozen.changed(mean_weight=values.get("mean_weight"))),
            self._fitted.data,
            learning.thresholds,
            _baseline(values),
            AftershockParameters(values["nu"], values["kappa"]),
        )
        likelihood = Likelihood(
            learning, weights.relative(table), _baseline(values), Variant.of(settings)
        )
        self._last = behind, likelihood
        return likelihood


def _baseline(values: dict[str, float]) -> PpeParameters:
    return PpeParameters(values["a"], values["d"], values["s"])
