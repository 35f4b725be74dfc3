from eepas_core.models.interface import Model
from eepas_core.models.smoothing.settings import SmoothingSettings
from eepas_core.results.calls import call

SMOOTHING = Model(
    name="smoothing",
    label="Smoothing",
    description=(
        "spreads each past earthquake, small ones too, as far as its nearest neighbours, and most "
        "along the belt that they lie in."
    ),
    sections={"smoothing": SmoothingSettings},
    fit=lambda wiring: call(
        "models.smoothing.rates:fit_smoothing",
        learning=wiring.learning,
        settings=wiring.study.section(SmoothingSettings),
    ),
    forecaster=lambda wiring, parameters: call(
        "models.smoothing.rates:Smoothing",
        map=call("models.smoothing.map:SmoothedMap", parameters=parameters, data=wiring.data),
        levels=call("models.levels:Levels", data=wiring.data, thresholds=wiring.thresholds),
    ),
)
