"""The parameters that earlier releases stored for smoothing, ETAS and the ensemble."""

from collections.abc import Mapping

from eepas_catalog.errors import InputError
from eepas_core.study.mappings import Settings


def check_released(models: Mapping[str, Settings]) -> None:
    """Refuse the fits that were stored between the first two releases."""
    if "smoothing" in models and "rank_factor" not in models["smoothing"]:
        raise InputError(
            "its smoothing, ETAS and ensemble were fitted by a version that was never released. "
            "Fit the study again."
        )
