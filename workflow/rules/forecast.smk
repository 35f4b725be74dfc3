# Pseudo-prospective forecasts from the frozen parameters.


# A rule for each job, since the files that a job writes depend on its study.
SHARES = [(study, *share) for study in PLAN.studies.values() for share in shares_of_windows(study)]
for number, (study, part, windows, files) in enumerate(SHARES, 1):

    rule:
        """Forecast each window on the grid, by every model."""
        name:
            f"forecast_windows_{number}"
        input:
            **FITTED_MODELS,
            settings=settings_file(f"forecast_windows_{number}", "forecast_windows"),
        output:
            [f"results/{{study}}/{file}" for file in files],
            receipt=f"results/{{study}}/receipts/forecast_{part}.sha256",
        log:
            f"results/{{study}}/logs/forecast_{part}.log",
        wildcard_constraints:
            study=re.escape(study.study),
        priority: 1
        conda:
            "../../envs/environment.yaml"
        threads: 4
        resources:
            **growing(mem_mb=(2000, 20), minutes=(10, 0.5)),
        params:
            study=study_keys(*FORECAST_KEYS, *WINDOW_KEYS, "catalog.end"),
            part=part,
            windows=[list(window) for window in windows],
            packages=by_study(model_packages),
        script:
            located("../scripts/forecast_windows.py")


rule export_dat:
    """Write the windows in the CSEP format, as NetCDF, and for floatCSEP."""
    input:
        forecasts=results(exported_files),
        settings=settings_file("export_dat"),
    output:
        folder=directory("results/{study}/exports"),
        receipt="results/{study}/receipts/export_dat.sha256",
    log:
        "results/{study}/logs/export_dat.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(1000, 1), minutes=(10, 0.05)),
    params:
        study=study_keys(*CHOICE_KEYS, *WINDOW_KEYS, "catalog.min_depth_km", "catalog.max_depth_km"),
    script:
        located("../scripts/export_dat.py")
