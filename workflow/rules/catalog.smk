# Get the catalog, keep the events that the study uses, and describe their magnitudes.


for number, (path, download) in enumerate(PLAN.downloads.items(), 1):

    rule:
        """Fetch what the catalog lacks. One that exists is no output, so that it is never deleted."""
        name:
            f"download_{number}"
        input:
            settings=settings_file(f"download_{number}", "download", is_due=lacks_events(path)),
        output:
            local(path) if is_nameable(path) and not Path(path).exists() else [],
            record=f"results/{download.study.study}/download.json",
            receipt=f"results/{download.study.study}/receipts/download.sha256",
        log:
            f"results/{download.study.study}/logs/download.log",
        localrule: True  # compute nodes may have no network
        conda:
            "../../envs/environment.yaml"
        threads: 1
        resources:
            **growing(mem_mb=(1000, 0), minutes=(120, 0)),
        params:
            study=lambda wildcards, study=download.study: pick(
                study, ["catalog.url", "catalog.fdsn"]
            ),
            path=lambda wildcards, path=path: path,
            wanted=download.wanted.model_dump(mode="json"),
        script:
            located("../scripts/download.py")


rule simulate:
    """Draw a catalog from the models, with known parameters."""
    input:
        region_files=users_files(region_files),
        settings=settings_file("simulate"),
    output:
        catalog="results/{study}/simulated_catalog.parquet",
        receipt="results/{study}/receipts/simulate.sha256",
    log:
        "results/{study}/logs/simulate.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(2000, 0), minutes=(10, 0)),
    params:
        study=study_keys(
            "catalog.simulate",
            "regions",
            *PERIOD_KEYS,
            "magnitudes.m0",
            "magnitudes.m_target",
            "magnitudes.m_max",
        ),
        files=by_study(region_files),
    script:
        located("../scripts/simulate.py")


rule catalog:
    """Read, filter, round and project."""
    input:
        catalog=users_files(lambda study: study.catalog.paths),
        simulated=result_if(lambda study: study.catalog.simulate, "simulated_catalog.parquet"),
        region_files=users_files(region_files),
        after=by_study(download_record),
        settings=settings_file("catalog"),
    output:
        precursors="results/{study}/catalog.parquet",
        events="results/{study}/events.parquet",
        outside="results/{study}/outside.parquet",
        summary="results/{study}/catalog.json",
        regions="results/{study}/regions.json",
        receipt="results/{study}/receipts/catalog.sha256",
    log:
        "results/{study}/logs/catalog.log",
    conda:
        "../../envs/environment.yaml"
    threads: 2
    resources:
        **growing(mem_mb=(4000, 20), minutes=(10, 0.2)),
    params:
        study=study_keys(
            "catalog",
            "regions",
            "frozen",
            *PERIOD_KEYS,
            "magnitudes.m0",
            "magnitudes.m_target",
            "magnitudes.completeness",
        ),
        files=by_study(catalog_files),
    script:
        located("../scripts/catalog.py")


rule b_value:
    """The b-value, and completeness through time."""
    input:
        events="results/{study}/events.parquet",
        catalog_summary="results/{study}/catalog.json",
        settings=settings_file("b_value"),
    output:
        b_value="results/{study}/b_value.json",
        receipt="results/{study}/receipts/b_value.sha256",
    log:
        "results/{study}/logs/b_value.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(600, 15), minutes=(5, 0.2)),
    params:
        study=study_keys(*PERIOD_KEYS, "magnitudes", "catalog.round_magnitudes_to"),
    script:
        located("../scripts/b_value.py")


rule health:
    """Look for gaps, duplicates and other faults of the catalog."""
    input:
        events="results/{study}/events.parquet",
        catalog_summary="results/{study}/catalog.json",
        regions="results/{study}/regions.json",
        settings=settings_file("health"),
    output:
        health="results/{study}/health.json",
        receipt="results/{study}/receipts/health.sha256",
    log:
        "results/{study}/logs/health.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(600, 30), minutes=(5, 0.2)),
    params:
        study=study_keys(*DATASET_KEYS),
    script:
        located("../scripts/health.py")
