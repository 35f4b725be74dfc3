# Fit the other models, and gather the parameters. Fits have priority: the forecasts wait for them.


FITTED_AGAIN = {
    "fitted_again": result_if(lambda study: superseded(study.frozen.models), "fit_again.json")
}


rule fit_again:
    """Fit the models in `frozen` that have been corrected since, to their own run's catalog."""
    input:
        **DATASET,
        earlier_run=users_files(earlier_run_files),
        settings=settings_file("fit_again"),
    output:
        fits="results/{study}/fit_again.json",
        receipt="results/{study}/receipts/fit_again.sha256",
    log:
        "results/{study}/logs/fit_again.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(8)
    resources:
        **growing(mem_mb=(2000, 80), minutes=(30, 3)),
    params:
        study=study_keys(*FIT_KEYS, "study", "regions", "periods", "integration"),
    script:
        located("../scripts/fit_again.py")


rule sup:
    """Fit the reference that is uniform in space and time."""
    input:
        **LEARNING_SET,
        settings=settings_file("sup"),
    output:
        fit="results/{study}/sup.json",
        receipt="results/{study}/receipts/sup.sha256",
    log:
        "results/{study}/logs/sup.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(1000, 80), minutes=(10, 1)),
    params:
        study=study_keys(*LEARNING_KEYS),
    script:
        located("../scripts/sup.py")


rule smoothing:
    """Fit the adaptively smoothed seismicity."""
    input:
        **LEARNING_SET,
        **FITTED_AGAIN,
        settings=settings_file("smoothing"),
    output:
        fit="results/{study}/smoothing.json",
        receipt="results/{study}/receipts/smoothing.sha256",
    log:
        "results/{study}/logs/smoothing.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(1000, 80), minutes=(10, 1)),
    params:
        study=study_keys(*LEARNING_KEYS, "smoothing", "frozen"),
    script:
        located("../scripts/smoothing.py")


rule etas:
    """Fit ETAS, with the smoothed seismicity as its background."""
    input:
        **LEARNING_SET,
        **FITTED_AGAIN,
        smoothing="results/{study}/smoothing.json",
        settings=settings_file("etas"),
    output:
        fit="results/{study}/etas.json",
        receipt="results/{study}/receipts/etas.sha256",
    log:
        "results/{study}/logs/etas.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(8)
    resources:
        **growing(mem_mb=(1000, 80), minutes=(10, 1)),
    params:
        study=study_keys(*LEARNING_KEYS, "frozen"),
    script:
        located("../scripts/etas.py")


rule ensemble:
    """Weigh the ensemble's parts, so that they add up to the learning period's mean rate."""
    input:
        **LEARNING_SET,
        **FITTED_AGAIN,
        smoothing="results/{study}/smoothing.json",
        etas="results/{study}/etas.json",
        maps=users_files(map_files),
        settings=settings_file("ensemble"),
    output:
        fit="results/{study}/ensemble.json",
        receipt="results/{study}/receipts/ensemble.sha256",
    log:
        "results/{study}/logs/ensemble.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(8)
    resources:
        **growing(mem_mb=(1000, 80), minutes=(10, 1)),
    params:
        study=by_study(ensemble_keys),
        files=by_study(map_files),
    script:
        located("../scripts/ensemble.py")


for model in sorted({name for study in PLAN.studies.values() for name in study.custom_models}):

    rule:
        """Fit a model of the user's own: see docs/how-to/own-model.md."""
        name:
            model
        input:
            **LEARNING_SET,
            model_files=users_files(code_of(model)),
            settings=settings_file(model, "custom_model"),
        output:
            fit=f"results/{{study}}/{model}.json",
            receipt=f"results/{{study}}/receipts/{model}.sha256",
        log:
            f"results/{{study}}/logs/{model}.log",
        priority: 1
        conda:
            "../../envs/environment.yaml"
        threads: threads_above(8)
        resources:
            **growing(mem_mb=(1000, 80), minutes=(10, 1)),
        params:
            study=study_keys(*LEARNING_KEYS, *GRID_KEYS, "custom_models", "frozen"),
            model=model,
            files=by_study(code_of(model)),
            packages=by_study(model_packages),
        script:
            located("../scripts/custom_model.py")


rule parameters:
    """Freeze all that a later forecast needs."""
    input:
        **LEARNING_SET,
        fits=results(fit_files),
        aftershocks=result_if(has_eepas, "aftershocks.json"),
        weights=result_if(has_eepas, "weights.parquet"),
        settings=settings_file("parameters"),
    output:
        parameters="results/{study}/parameters.json",
        receipt="results/{study}/receipts/parameters.sha256",
    log:
        "results/{study}/logs/parameters.log",
    priority: 2
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(500, 5), minutes=(5, 0)),
    params:
        study=study_keys(*DATASET_KEYS),
        models=by_study(chosen),
        model_settings=by_study(model_settings),
        fit_settings=by_study(fit_settings),
    script:
        located("../scripts/parameters.py")


# A rule for each refit, since the files that it writes depend on its study's models.
REFITS = [(study, day) for study in PLAN.studies.values() for day in refit_dates(study)]
for number, (study, day) in enumerate(REFITS, 1):

    rule:
        """Fit every model again, to all that was known on that day."""
        name:
            f"refit_{number}"
        input:
            **DATASET,
            **FITTED_AGAIN,
            events="results/{study}/events.parquet",
            model_files=users_files(model_files),
            settings=settings_file(f"refit_{number}", "refit"),
        output:
            [f"results/{{study}}/{file}" for file in refit_files(study, day)],
            receipt=f"results/{{study}}/receipts/refit_{day}.sha256",
        log:
            f"results/{{study}}/logs/refit_{day}.log",
        wildcard_constraints:
            study=re.escape(study.study),
        priority: 1
        conda:
            "../../envs/environment.yaml"
        threads: threads_above(8)
        resources:
            **growing(mem_mb=(2000, 80), minutes=(30, 3)),
        params:
            study=by_study(refit_keys),
            day=day,
            packages=by_study(model_packages),
        script:
            located("../scripts/refit.py")


rule refits:
    """Tabulate how the parameters moved from refit to refit."""
    input:
        catalog_summary="results/{study}/catalog.json",
        parameters=results(of_each_fit("parameters.json")),
        fits=results(
            lambda study: [f for each in fit_files(study) for f in of_each_fit(each)(study)]
        ),
        settings=settings_file("refits"),
    output:
        history="results/{study}/refits.json",
        receipt="results/{study}/receipts/refits.sha256",
    log:
        "results/{study}/logs/refits.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(500, 5), minutes=(5, 0)),
    params:
        study=study_keys(*CHOICE_KEYS),
        refits=by_study(refit_dates),
    script:
        located("../scripts/refits.py")


rule declustering:
    """Give each event its probability of being background, and draw a declustered catalog."""
    input:
        **DATASET,
        parameters="results/{study}/parameters.json",
        settings=settings_file("declustering"),
    output:
        probabilities="results/{study}/declustered.parquet",
        draw="results/{study}/declustered.csv",
        receipt="results/{study}/receipts/declustering.sha256",
    log:
        "results/{study}/logs/declustering.log",
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(8)
    resources:
        **growing(mem_mb=(1000, 80), minutes=(10, 1)),
    params:
        study=study_keys(*THRESHOLD_KEYS, "integration.forecast", *GRID_KEYS, *CHOICE_KEYS),
    script:
        located("../scripts/declustering.py")
