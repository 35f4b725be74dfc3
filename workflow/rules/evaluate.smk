# Score the forecasts: in the testing period, and inside the learning period.


rule evaluation:
    """Test and score the rolling forecasts."""
    input:
        catalog="results/{study}/catalog.parquet",
        record="results/{study}/catalog.json",
        forecasts=lambda wildcards: forecast_files(wildcards.study),
    output:
        "results/{study}/evaluation.json",
    log:
        "results/{study}/logs/evaluation.log",
    threads: 1
    resources:
        mem_mb=memory(800, 1),
        runtime=minutes(5, 0.01),
    params:
        study=settings(
            "periods.start",
            "periods.learning_end",
            "evaluation.simulations",
            "evaluation.seed",
            "evaluation.count_variance",
        ),
        code=code("evaluate"),
    script:
        "../scripts/evaluate.py"


rule horizons:
    """Score longer windows over the testing period."""
    input:
        unpack(learning_data),
        weights="results/{study}/weights.parquet",
        parameters="results/{study}/parameters.json",
        record="results/{study}/catalog.json",
    output:
        "results/{study}/horizons.json",
    log:
        "results/{study}/logs/horizons.log",
    threads: 4
    resources:
        mem_mb=memory(2000, 20),
        runtime=minutes(10, 1),
    params:
        study=settings(*FORECAST_KEYS, *GRID_KEYS, "evaluation.horizons_months", "evaluation.seed"),
        code=code("horizons"),
    script:
        "../scripts/horizons.py"


def validation_settings(wildcards):
    """Whole studies, less their testing periods, which validation must not touch."""
    keys = (*MODEL_KEYS, *LEARNING_KEYS, *GRID_KEYS, "forecast.window_months", "evaluation.seed")
    sections = ("magnitudes", "ppe", "aftershocks", "psi", "eepas", "integration", "frozen")
    scoring = ("validation.folds", "validation.horizons_months")
    try:
        studies = candidates(STUDIES[wildcards.study])
    except InputError as error:
        stop(error)
    return {name: pick(study, *keys, *sections, *scoring) for name, study in studies.items()}


rule validation:
    """Rank candidate set-ups by rolling forward through the learning period."""
    input:
        catalog="results/{study}/catalog.parquet",
        events="results/{study}/events.parquet",
        regions="results/{study}/regions.json",
    output:
        "results/{study}/validation.json",
    log:
        "results/{study}/logs/validation.log",
    threads: 4
    resources:
        mem_mb=memory(2000, 40),
        runtime=minutes(60, 5),
    params:
        study=settings("periods.start"),
        candidates=validation_settings,
        code=code("validation"),
    script:
        "../scripts/validation.py"
