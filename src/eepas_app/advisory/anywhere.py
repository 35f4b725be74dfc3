"""With a world model, find the sequence on Earth that an advisory is about."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from eepas_app.advisory.cautions import smallest_worth_naming
from eepas_app.advisory.issue import rounded_up
from eepas_app.advisory.mainshock import NOTABLE_ACTIVITY, times_meant, zone_radius_km
from eepas_catalog.errors import InputError
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.periods import written
from eepas_core.world.model import places_of
from eepas_core.world.sphere import groups_within
from eepas_core.world.study import WorldWithCatalog

_MOST_OTHERS, _MOST_SHOCKS = 3, 200
_APART_KM = 2000  # the advisory itself names the other sequences within its study's disc


def around_sequence(
    fitted: FittedStudy, start: str | None, mainshock_time: str | None, radius_km: float | None
) -> tuple[FittedStudy, str]:
    """The study around it, and the advisory's start. The arguments are the command's flags."""
    world = fitted.world
    assert isinstance(world, WorldWithCatalog)
    if world.listing.events.empty:
        raise InputError(
            "Say which earthquake: add --update or --catalog FILE, or type it with --mainshock "
            "TIME --lon --lat --depth --magnitude."
        )
    last = datetime.fromisoformat(fitted.catalog.last_event)
    start = rounded_up(start or written(last.replace(second=0) + timedelta(minutes=1)))
    shocks = world.ranked(datetime.fromisoformat(start))
    if typed := world.listing.typed:
        shocks = shocks[shocks["latitude"] == typed.latitude]
    if mainshock_time:
        is_meant = shocks["time"].between(*times_meant(mainshock_time), inclusive="left")
        shocks = shocks[is_meant].nlargest(1, "magnitude")
    if shocks.empty:  # the advisory says what is wrong
        return fitted, start

    own = shocks.iloc[0]
    reach_km = 2 * (radius_km or zone_radius_km(own["magnitude"]))
    fitted = world.around(own["longitude"], own["latitude"], reach_km, start)
    shocks = shocks[shocks["magnitude"] >= smallest_worth_naming(own["magnitude"])]
    rivals = shocks[shocks["to_come"] >= NOTABLE_ACTIVITY * own["to_come"]][:_MOST_SHOCKS]
    firsts = np.array([rows[0] for rows in groups_within(places_of(rivals), _APART_KM)])
    notices = [
        f"There was also an M {each.magnitude:g} at longitude {each.longitude:.1f}, latitude "
        f"{each.latitude:.1f}. For its advisory, add --mainshock {each.time:%Y-%m-%dT%H:%M:%S}."
        for each in rivals.iloc[firsts[1 : 1 + _MOST_OTHERS]].itertuples()
    ]
    return replace(fitted, warnings=fitted.warnings + notices), start
