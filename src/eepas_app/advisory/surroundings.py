"""An advisory covers its mainshock's own depths and zone, even beyond the study's limits."""

from dataclasses import replace

import numpy as np

from eepas_app.advisory.mainshock import Mainshock, other_large_shocks, zone_radius_km
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.widening import with_data

_MARGIN_KM = 50  # beyond twice the zone's radius, which holds the ring around it


def around(
    fitted: FittedStudy, mainshock: Mainshock, start: str, radius_km: float | None
) -> tuple[FittedStudy, Mainshock]:
    """The models, with the events nearby at the mainshock's depths; and its row among those.

    `mainshock` is a row of the study's `with_outside`.
    """
    data, everything = fitted.data, fitted.data.with_outside
    events, depth = everything.events, everything.catalog["depth"].to_numpy(float)
    depths = data.depths.covering(depth[mainshock.row])
    distance = np.hypot(events.x - events.x[mainshock.row], events.y - events.y[mainshock.row])
    reach = 2 * max(zone_radius_km(mainshock.magnitude), radius_km or 0) + _MARGIN_KM
    is_wanted = (distance <= reach) & (depths.km_beyond(depth) == 0)
    is_wanted[[shock.row for shock in other_large_shocks(everything, mainshock, start)]] = True

    listing_rows = everything.rows_in(data)
    wider = data.including(is_wanted[np.argsort(listing_rows)], depths)
    (row,) = np.flatnonzero(wider.rows_in(data) == listing_rows[mainshock.row])
    return with_data(fitted, wider), replace(mainshock, row=int(row))
