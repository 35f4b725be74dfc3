"""With a world model, find the sequence on Earth that an advisory is about."""

from dataclasses import replace
from datetime import datetime, timedelta

import pandas as pd

from eepas_app.advisory.cautions import MOST_NAMED, smallest_worth_naming
from eepas_app.advisory.issue import rounded_up
from eepas_app.advisory.mainshock import NOTABLE_ACTIVITY, times_meant, zone_radius_km
from eepas_app.advisory.swarm import FEWEST_EVENTS
from eepas_catalog.errors import InputError
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.periods import written
from eepas_core.world.model import M_TARGET, places_of
from eepas_core.world.sphere import groups_within
from eepas_core.world.study import WorldWithCatalog

_APART_KM = 1000  # the advisory itself names the nearer sequences


def around_sequence(
    fitted: FittedStudy, start: str | None, mainshock_time: str | None, radius_km: float | None
) -> tuple[FittedStudy, str, str | None]:
    """The study around it, the start and the mainshock's time, from the command's flags."""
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
        return fitted, start, mainshock_time

    own, *rivals = _sequences(shocks).itertuples()
    reach_km = 2 * (radius_km or zone_radius_km(own.magnitude))
    fitted = world.around(own.longitude, own.latitude, reach_km, start)
    if own.magnitude < M_TARGET and len(fitted.data.events) < FEWEST_EVENTS:  # so it is no swarm
        mainshock_time = mainshock_time or own.time.isoformat()
    notices = [
        f"There was also an M {each.magnitude:g} at longitude {each.longitude:.1f}, latitude "
        f"{each.latitude:.1f}. For its advisory, add --mainshock {each.time:%Y-%m-%dT%H:%M:%S}."
        for each in rivals[:MOST_NAMED]
        if each.to_come >= NOTABLE_ACTIVITY * own.to_come
        and each.magnitude >= smallest_worth_naming(own.magnitude)
    ]
    return replace(fitted, warnings=fitted.warnings + notices), start, mainshock_time


def _sequences(shocks: pd.DataFrame) -> pd.DataFrame:
    """The leading shock of each part of the Earth, with all that is `to_come` there; most first.

    The sum finds a sequence even if its mainshock came before the catalog.
    """
    groups = groups_within(places_of(shocks), _APART_KM)
    to_come = [shocks["to_come"].to_numpy()[rows].sum() for rows in groups]
    leading = shocks.iloc[[rows[0] for rows in groups]].assign(to_come=to_come)
    return leading.sort_values("to_come", ascending=False, kind="stable")
