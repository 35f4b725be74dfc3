from eepas_core.engine.calls import Call, call
from eepas_core.models.base.wiring import Model, Wiring
from eepas_core.models.eepas.settings import EepasSettings
from eepas_core.periods import add_days, days_between


def out_of_sample_forecasts(wiring: Wiring) -> Call:
    """Forecasts of the learning period's last two thirds, by parts fitted to its first."""
    start, end = wiring.periods.learning
    day = add_days(start, max(days_between(start, end) / 3, 1))
    parts = call(
        "models.ensemble.parts:Parts",
        etas=wiring.until(day).forecaster("etas"),
        eepas=call("records:Json", **wiring.study.section(EepasSettings).priors.centre),
    )
    return call(
        "models.ensemble.out_of_sample:forecast_out_of_sample",
        parts=parts,
        learning=wiring.learning,
    )


ENSEMBLE = Model(
    name="ensemble",
    label="Ensemble",
    description=(
        "combines smoothed seismicity, EEPAS’s precursors and ETAS’s aftershocks, with "
        "weights that were learned from forecasts made inside the learning period."
    ),
    leads=True,
    has_aftershocks=True,
    needs=("etas",),
    fit=lambda wiring: call(
        "models.ensemble.fit:fit_ensemble",
        forecasts=out_of_sample_forecasts(wiring),
        learning=wiring.learning,
    ),
    forecaster=lambda wiring, parameters: call(
        "models.ensemble.rates:Ensemble", parameters=parameters, etas=wiring.forecaster("etas")
    ),
    ablations=("eepas",),
)
