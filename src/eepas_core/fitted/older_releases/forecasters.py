"""No older forecaster is kept. The wiring still names these two functions."""

from eepas_core.models.base.forecaster import Forecaster


def as_stored(by_name: dict[str, Forecaster]) -> dict[str, Forecaster]:
    return by_name


def known_faults(by_name: dict[str, Forecaster]) -> list[str]:
    return []
