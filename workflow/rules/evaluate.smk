# Score the forecasts: in the testing period, and inside the learning period.


rule evaluation:
    """Test and score the pseudo-prospective forecasts."""
    input:
        **FITTED_MODELS,
        forecasts=results(lambda study: forecast_files(study, with_ablations=True)),
        settings=settings_file("evaluation"),
    output:
        evaluation="results/{study}/evaluation.json",
        receipt="results/{study}/receipts/evaluation.sha256",
    log:
        "results/{study}/logs/evaluation.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    threads: evaluation_threads
    resources:
        **growing(mem_mb=(2000, 1), minutes=(20, 0.01)),
    params:
        study=study_keys(*FORECAST_KEYS, *WINDOW_KEYS, *SCORING_KEYS),
    script:
        located("../scripts/evaluation.py")


rule horizons:
    """Score longer windows over the testing period."""
    input:
        **FITTED_MODELS,
        settings=settings_file("horizons"),
    output:
        horizons="results/{study}/horizons.json",
        receipt="results/{study}/receipts/horizons.sha256",
    log:
        "results/{study}/logs/horizons.log",
    conda:
        "../../envs/environment.yaml"
    threads: 4
    resources:
        **growing(mem_mb=(2000, 20), minutes=(10, 1)),
    params:
        study=study_keys(
            *FORECAST_KEYS, *SCORING_KEYS, "periods.testing_end", "evaluation.horizons_months"
        ),
        refits=by_study(refit_dates),
    script:
        located("../scripts/horizons.py")


rule validation:
    """Rank candidate set-ups by forecasts made inside the learning period."""
    input:
        **DATASET,
        events="results/{study}/events.parquet",
        model_files=users_files(model_files),
        settings=settings_file("validation"),
    output:
        validation="results/{study}/validation.json",
        receipt="results/{study}/receipts/validation.sha256",
    log:
        "results/{study}/logs/validation.log",
    conda:
        "../../envs/environment.yaml"
    threads: 4
    resources:
        **growing(mem_mb=(2000, 40), minutes=(60, 5)),
    params:
        study=study_keys(
            *DATASET_KEYS,
            *CHOICE_KEYS,
            "forecast.window_months",
            "forecast.window_days",
            "forecast.store_grids",
            "validation.folds",
            "validation.horizons_months",
            "evaluation.seed",
        ),
        candidates=by_study(candidate_keys),
        packages=by_study(model_packages),
    script:
        located("../scripts/validation.py")


rule rivals:
    """Score other people's forecasts beside ours."""
    input:
        **FITTED_MODELS,
        forecasts=results(forecast_files),
        their_forecasts=users_files(rival_files),
        settings=settings_file("rivals"),
    output:
        rivals="results/{study}/rivals.json",
        receipt="results/{study}/receipts/rivals.sha256",
    log:
        "results/{study}/logs/rivals.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(1500, 1), minutes=(5, 0.01)),
    params:
        study=study_keys(
            *FORECAST_KEYS,
            *WINDOW_KEYS,
            "evaluation.rivals",
            "evaluation.seed",
            "catalog.min_depth_km",
            "catalog.max_depth_km",
        ),
        files=by_study(rival_files),
    script:
        located("../scripts/rivals.py")
