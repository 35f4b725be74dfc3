"""advisory.html: one page in plain words, which needs no other file and runs no script."""

import json
from datetime import datetime
from pathlib import Path

from eepas_app.advisory import wording
from eepas_app.advisory.figures import pictures
from eepas_app.advisory.forecast import HORIZONS, Advisory
from eepas_app.advisory.towns import names_in_zone, whereabouts
from eepas_app.templates import html_templates
from eepas_core.answers.probability import RANGE_LEVEL
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.models.registry import MODELS
from eepas_core.plots.coastlines import Town

_ASSETS = Path(__file__).parent / "assets"


def advisory_page(
    advisory: Advisory,
    fitted: FittedStudy,
    towns: list[Town],
    created: datetime,
    cautions: list[str],
    notes: list[str],
) -> str:
    """`cautions` head the page. `notes` are for the forecaster, and are not printed."""
    templates = html_templates(_ASSETS)
    filters = (wording.chance, wording.average, wording.likely_range, wording.utc, wording.duration)
    templates.filters |= {function.__name__: function for function in filters}
    return templates.get_template("advisory.html").render(
        advisory=advisory,
        study=fitted.study.study,
        simulated=fitted.data.simulated,
        model=MODELS[advisory.model].label,
        created=created,
        whereabouts=whereabouts(advisory.mainshock, towns),
        towns_in_zone=names_in_zone(advisory.zone, towns),
        felt=next((row for row in advisory.rows if not row.is_extrapolated), advisory.rows[-1]),
        swarm_lines=wording.swarm_lines(advisory),
        other_shocks=wording.other_shock_lines(advisory),
        damaging=advisory.damaging,
        range_level=RANGE_LEVEL,
        pictures=pictures(advisory, towns, fitted.data.simulated),
        record=_track_record(advisory),
        own_test=_own_test(advisory, fitted),
        cautions=cautions,
        notes=notes,
    )


def _track_record(advisory: Advisory) -> dict[str, float] | None:
    """What `benchmarks/aftershocks.py` found."""
    records = json.loads((_ASSETS / "track_record.json").read_text(encoding="utf-8"))
    return records.get(advisory.model)


def _own_test(advisory: Advisory, fitted: FittedStudy) -> str | None:
    """The study's test of this model, if its windows were about a week long."""
    test, days = fitted.provenance.test, HORIZONS["week"]
    if not test or advisory.model not in test.models or test.untested_horizon(days):
        return None
    return test.in_words(advisory.model, days)
