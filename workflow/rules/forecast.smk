# Rolling forecasts from the frozen parameters.


# A rule for each job, since the files that a job writes depend on its study.
FORECAST_JOBS = [
    (name, part, windows[part::jobs])
    for name, study in STUDIES.items()
    for windows in [testing_windows(study)]
    for jobs in [min(study["forecast"]["jobs"], len(windows))]
    for part in range(jobs)
]

for number, (name, part, windows) in enumerate(FORECAST_JOBS, 1):

    rule:
        name:
            f"forecast_windows_{number}"
        input:
            **study_data(name),
            weights=f"results/{name}/weights.parquet",
            parameters=f"results/{name}/parameters.json",
        output:
            forecast_files(name, windows),
        log:
            f"results/{name}/logs/forecast_{part + 1}.log",
        threads: 4
        resources:
            mem_mb=memory(2000, 20),
            runtime=minutes(10, 0.5),
        params:
            study=pick(STUDIES[name], *FORECAST_KEYS, *GRID_KEYS),
            windows=windows,
            code=code("forecast"),
        script:
            "../scripts/forecast.py"


rule count_band:
    """Carry the parameters' uncertainty into the expected counts."""
    input:
        unpack(learning_data),
        weights="results/{study}/weights.parquet",
        parameters="results/{study}/parameters.json",
        uncertainty="results/{study}/uncertainty.json",
    output:
        "results/{study}/count_band.json",
    log:
        "results/{study}/logs/count_band.log",
    threads: 1
    resources:
        mem_mb=memory(800, 60),
        runtime=minutes(5, 0.2),
    params:
        study=settings(*FORECAST_KEYS),
        code=code("count_band"),
    script:
        "../scripts/count_band.py"


rule export_dat:
    """Write each window, and their sum, in the CSEP format."""
    input:
        lambda wildcards: forecast_files(wildcards.study),
    output:
        directory("results/{study}/exports"),
    log:
        "results/{study}/logs/export_dat.log",
    threads: 1
    resources:
        mem_mb=memory(1000, 1),
        runtime=minutes(5, 0.02),
    params:
        study=settings("catalog.max_depth_km"),
        code=code("export"),
    script:
        "../scripts/export.py"
