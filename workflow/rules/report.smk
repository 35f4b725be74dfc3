# What people read: the next forecast, the report, and the comparison of several studies.


EVERY_KEY = [key for key in study_class().model_fields if key != "folder"]
COMPARISON = [f"results/{PLAN.first}/comparison.{kind}" for kind in ("json", "csv")]
COMPARISON *= len(PLAN.studies) > 1


rule provenance:
    """Record the whole study, the inputs' checksums and the versions."""
    input:
        given=users_files(input_files),
        simulated=result_if(lambda study: study.catalog.simulate, "simulated_catalog.parquet"),
        catalog_summary="results/{study}/catalog.json",
        settings=settings_file("provenance"),
    output:
        provenance="results/{study}/provenance.json",
        receipt="results/{study}/receipts/provenance.sha256",
    log:
        "results/{study}/logs/provenance.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(200, 0), minutes=(5, 0)),
    params:
        study=study_keys(*EVERY_KEY),
        files=by_study(input_files),
    script:
        located("../scripts/provenance.py")


rule outlook:
    """Sum up the next window's forecasts."""
    input:
        **DATASET,
        parameters="results/{study}/parameters.json",
        weights=result_if(has_eepas, "weights.parquet"),
        model_files=users_files(model_files),
        forecasts=results(next_files),
        components="results/{study}/next/by_component.parquet",
        settings=settings_file("outlook"),
    output:
        outlook="results/{study}/next/outlook.json",
        influences="results/{study}/next/influences.parquet",
        kernels="results/{study}/next/kernels.parquet",
        receipt="results/{study}/receipts/outlook.sha256",
    log:
        "results/{study}/logs/outlook.log",
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(100)
    resources:
        **growing(mem_mb=(2000, 12), minutes=(10, 0.05)),
    params:
        study=study_keys(*FORECAST_KEYS),
    script:
        located("../scripts/outlook.py")


rule report_page:
    """Draw the figures, and write one self-contained page."""
    input:
        **LEARNING_SET,
        events="results/{study}/events.parquet",
        provenance="results/{study}/provenance.json",
        health="results/{study}/health.json",
        parameters="results/{study}/parameters.json",
        fits=results(fit_files),
        stages=results(stage_files),
        aftershocks=result_if(has_eepas, "aftershocks.json"),
        weights=result_if(has_eepas, "weights.parquet"),
        psi=result_if(has_psi, "psi/scaling.json"),
        identifications=result_if(has_psi, "psi/identifications.parquet"),
        uncertainty=result_if(has_uncertainty, "uncertainty.json"),
        count_band=result_if(has_count_band, "count_band.json"),
        forecasts=results(forecast_files),
        next_forecasts=results(next_files),
        outlook="results/{study}/next/outlook.json",
        components="results/{study}/next/by_component.parquet",
        influences="results/{study}/next/influences.parquet",
        kernels="results/{study}/next/kernels.parquet",
        evaluation=result_if(is_tested, "evaluation.json"),
        horizons=result_if(
            lambda study: is_tested(study) and study.evaluation.horizons_months, "horizons.json"
        ),
        rivals=result_if(lambda study: is_tested(study) and study.evaluation.rivals, "rivals.json"),
        validation=result_if(lambda study: study.validation.enabled, "validation.json"),
        refits=result_if(refit_dates, "refits.json"),
        settings=settings_file("report_page"),
    output:
        page=report("results/{study}/report.html", category="{study}", subcategory="Report"),
        figures=report(
            directory("results/{study}/figures"),
            patterns=["{name}.png"],
            category="{study}",
            subcategory="Figures",
        ),
        receipt="results/{study}/receipts/report.sha256",
    log:
        "results/{study}/logs/report.log",
    conda:
        "../../envs/environment.yaml"
    threads: 2
    resources:
        **growing(mem_mb=(1500, 12), minutes=(5, 0.02)),
    params:
        study=study_keys(*EVERY_KEY),
    script:
        located("../scripts/report_page.py")


if COMPARISON:

    rule comparison:
        """Put the studies side by side in one table."""
        input:
            fits=[
                f"results/{name}/eepas.json"
                for name in PLAN.studies
                if has_eepas(PLAN.studies[name])
            ],
            evaluations=[
                f"results/{name}/evaluation.json"
                for name in PLAN.studies
                if is_tested(PLAN.studies[name])
            ],
            catalog_summaries=of_every_study("catalog.json"),
            settings=settings_file("comparison"),
        output:
            COMPARISON,
            receipt=f"results/{PLAN.first}/receipts/comparison.sha256",
        log:
            f"results/{PLAN.first}/logs/comparison.log",
        localrule: True
        conda:
            "../../envs/environment.yaml"
        threads: 1
        resources:
            **growing(mem_mb=(400, 0), minutes=(5, 0)),
        params:
            study={},
            models={name: chosen(study) for name, study in PLAN.studies.items()},
            tested=[name for name in PLAN.studies if is_tested(PLAN.studies[name])],
        script:
            located("../scripts/comparison.py")
