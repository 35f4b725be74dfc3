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
        threads: forecast_threads
        resources:
            **growing(mem_mb=(3000 if study.grid_parts else 2000, 20), minutes=(10, 0.5)),
        params:
            study=study_keys(*FORECAST_KEYS, *WINDOW_KEYS, "catalog.end"),
            part=part,
            grid_parts=study.grid_parts,
            windows=[list(window) for window in windows],
            packages=by_study(model_packages),
        script:
            located("../scripts/forecast_windows.py")


LARGE_GRIDS = [study for study in PLAN.studies.values() if study.grid_parts]
for number, study in enumerate(LARGE_GRIDS, 1):

    rule:
        """Put the parts of a large grid together."""
        name:
            f"join_parts_{number}"
        input:
            regions="results/{study}/regions.json",
            parts=results(lambda study: [f for *_, own in shares_of_windows(study) for f in own]),
            settings=settings_file(f"join_parts_{number}", "join_parts"),
        output:
            [f"results/{{study}}/{file}" for file in gridded_files(study)],
            receipt="results/{study}/receipts/join_parts.sha256",
        log:
            "results/{study}/logs/join_parts.log",
        wildcard_constraints:
            study=re.escape(study.study),
        priority: 1
        conda:
            "../../envs/environment.yaml"
        threads: 1
        resources:
            **growing(mem_mb=(4000, 0), minutes=(10, 0.01)),
        params:
            study=study_keys("magnitudes.m_target", "magnitudes.m_max", *GRID_KEYS),
            forecasts=gridded_files(study),
            grid_parts=study.grid_parts,
        script:
            located("../scripts/join_parts.py")


rule export_dat:
    """Write the windows in the CSEP format, as NetCDF, for floatCSEP, and on a quadtree."""
    input:
        forecasts=results(
            lambda study: (forecast_files if study.grid_parts else exported_files)(study)
        ),
        next_forecasts=results(lambda study: next_files(study) if study.grid_parts else []),
        regions="results/{study}/regions.json",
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
