"""What the schema cannot say: settings that contradict each other."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from eepas_core.errors import InputError
from eepas_core.periods import DAYS_PER_YEAR, days_between, testing_windows
from eepas_core.study.settings import Study

_MOST_WINDOWS = 2400
_PERIODS = ("start", "learning_start", "learning_end", "testing_end")
_POSITIVE = ("b_M", "sigma_M", "sigma_T", "sigma_A")


def check(study: Study) -> None:
    _check_periods(study)
    _check_magnitudes(study["magnitudes"])
    _check_catalog(study)
    _check_stages(study["eepas"])
    for section, key in (("ppe", "d_bounds_km"), ("psi", "onset_share")):
        low, high = study[section][key]
        if not 0 < low < high:
            raise InputError(f"`{section}.{key}` is [{low:g}, {high:g}], but needs 0 < low < high.")
    pixels = 180 / study["forecast"]["cell_degrees"]
    if abs(pixels - round(pixels)) > 1e-6:
        raise InputError("`forecast.cell_degrees` must divide 180, as 0.05, 0.1, 0.25 and 0.5 do.")
    lead_time = study["eepas"]["lead_time_years"]
    if lead_time and lead_time * DAYS_PER_YEAR <= study["delay_days"]:
        raise InputError("`eepas.lead_time_years` ends before `delay_days` does. Lengthen it.")
    if study["eepas"]["initial"] == "psi" and not study["psi"]["enabled"]:
        raise InputError("`eepas.initial: psi` needs the Ψ search. Set `psi.enabled: true`.")


def require_learning_period(study: Study) -> None:
    for key in ("learning_start", "learning_end"):
        if not study["periods"][key]:
            raise InputError(
                f"`periods.{key}` is missing; add it. Only `eepas forecast` and "
                "`eepas probability`, given frozen parameters, work without a learning period."
            )


def _check_periods(study: Study) -> None:
    periods = study["periods"]
    for earlier, later in pairwise(key for key in _PERIODS if periods[key]):
        if periods[earlier] >= periods[later]:
            raise InputError(
                f"the periods are out of order: `periods.{later}` ({periods[later]}) must come "
                f"after `periods.{earlier}` ({periods[earlier]})."
            )
    if periods["testing_end"]:
        require_learning_period(study)
        if periods["testing_end"] > "3000" or len(testing_windows(study)) > _MOST_WINDOWS:
            raise InputError(
                f"`periods.testing_end` is too far off: the limit is {_MOST_WINDOWS:,} windows. "
                "Bring it forward, or lengthen `forecast.window_months`."
            )
    if periods["learning_end"] and study["delay_days"] >= days_between(
        periods["start"], periods["learning_end"]
    ):
        raise InputError("`delay_days` is longer than the time up to `periods.learning_end`.")


def _check_magnitudes(magnitudes: Mapping[str, Any]) -> None:
    for lower, higher in pairwise(("m0", "m_target", "m_max")):
        if magnitudes[lower] >= magnitudes[higher]:
            raise InputError(
                f"`magnitudes.{higher}` ({magnitudes[higher]:g}) must be above "
                f"`magnitudes.{lower}` ({magnitudes[lower]:g})."
            )


def _check_catalog(study: Study) -> None:
    catalog = study["catalog"]
    if catalog["simulate"] and catalog["path"]:
        raise InputError("`catalog.simulate` and `catalog.path` are both set. Remove one.")
    if catalog["simulate"]:
        require_learning_period(study)
        if catalog["simulate"]["end"] <= study["periods"]["start"]:
            raise InputError("`catalog.simulate.end` must come after `periods.start`.")
    if catalog["url"] and catalog["fdsn"]:
        raise InputError("`catalog.url` and `catalog.fdsn` are both set. Remove one.")
    if (catalog["url"] or catalog["fdsn"]) and not isinstance(catalog["path"], str):
        raise InputError("a download needs `catalog.path` to be the one file that it is saved to.")


def _check_stages(eepas: Mapping[str, Any]) -> None:
    _check_bounds(eepas["bounds"], "eepas.bounds")
    unmoved = {} if eepas["initial"] == "psi" else eepas["initial"]
    typed = {name: (value, "eepas.initial") for name, value in unmoved.items()}
    for number, stage in enumerate(eepas["stages"], 1):
        key = f"eepas.stages[{number}]"
        _check_bounds(stage["bounds"], f"{key}.bounds")
        typed |= {name: (value, f"{key}.initial") for name, value in stage["initial"].items()}
        for name in (name for name in stage["free"] if name in typed):
            value, source = typed.pop(name)
            low, high = (eepas["bounds"] | stage["bounds"])[name]
            if not low <= value <= high:
                raise InputError(
                    f"the start `{source}.{name}` = {value:g} is outside its bounds "
                    f"[{low:g}, {high:g}] in stage {number}. Move it, or widen the bounds."
                )
    if not 0 < eepas["priors"]["centre"]["mu"] < 1:
        raise InputError("`eepas.priors.centre.mu` must lie strictly between 0 and 1.")


def _check_bounds(bounds: Mapping[str, list[float]], key: str) -> None:
    for name, (low, high) in bounds.items():
        problem = None
        if low >= high:
            problem = "low < high (to fix a parameter, leave it out of `free`)"
        elif name in _POSITIVE and low <= 0:
            problem = "a lower bound above 0"
        elif name in ("b_T", "b_A") and low < 0:
            problem = "a lower bound of 0 or more"
        elif name == "mu" and (low < 0 or high > 1):
            problem = "to lie within [0, 1]"
        if problem:
            raise InputError(f"`{key}.{name}` is [{low:g}, {high:g}], but needs {problem}.")
