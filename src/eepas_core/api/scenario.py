"""What a study would forecast, had one more earthquake struck."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.api.loading import frozen_parameters
from eepas_core.catalog.selection import located
from eepas_core.catalog.typed_shock import TypedShock
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.forecast.windows import first_unseen_day
from eepas_core.models.base.halos import with_halos
from eepas_core.periods import add_days, written
from eepas_core.pipeline.forecasting import forecasters_of


def supposing(fitted: FittedStudy, shock: TypedShock) -> FittedStudy:
    """The catalog ends with that shock. What really came later would contradict it."""
    study, data, time = fitted.study, fitted.data, shock.time.isoformat()
    row = located(shock.as_catalog(), data.regions, study.catalog.round_magnitudes_to)
    _check(fitted, shock, row)
    row = with_halos(row)

    def before(events: pd.DataFrame) -> pd.DataFrame:
        return events[events["time"] < shock.time]

    catalog = before(data.catalog)
    outside = before(data.catalog[:0] if data.outside is None else data.outside)
    if data.depths.km_beyond(np.array(shock.depth)):
        outside = pd.concat([outside, row], ignore_index=True)
    else:
        catalog = pd.concat([catalog, row], ignore_index=True)
    # The time between the catalog's end and a later shock was not quiet, but is unknown.
    unlisted = [[data.complete_until, written(shock.time - timedelta(seconds=1))]]
    next_day = add_days(time[:10], 1)
    data = replace(
        data,
        catalog=catalog,
        outside=outside,
        no_data=data.no_data + unlisted * (data.complete_until < unlisted[0][1]),
        complete_until=next_day,
        listed_until=time,
        is_final=False,
    )
    forecasters = forecasters_of(study, data, *frozen_parameters(study, data), fitted.models[::-1])
    return replace(
        fitted,
        study=study.changed(catalog=study.catalog.changed(end=None)),
        forecasters=forecasters,
        catalog=fitted.catalog.model_copy(update={"last_event": time, "complete_until": next_day}),
        downloaded=None,
        scenario=shock.scenario_label,
    )


def _check(fitted: FittedStudy, shock: TypedShock, row: pd.DataFrame) -> None:
    place = row["longitude"].to_numpy(), row["latitude"].to_numpy()
    if not fitted.data.regions.neighborhood.contains(*place).all():
        raise InputError(
            f"Longitude {shock.longitude:g}, latitude {shock.latitude:g} is outside the study's "
            "region. Check that the two are not swapped, or name `world` in place of the study."
        )
    if row["magnitude"].item() < (m0 := fitted.study.magnitudes.m0):
        raise InputError(f"The study counts earthquakes from M {m0:g} up. Suppose a larger one.")
    if written(shock.time) < (first := first_unseen_day(fitted.study)):
        raise InputError(
            f"The parameters have seen events up to {first}. Give the mainshock a later time."
        )
