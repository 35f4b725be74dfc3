# Get the catalog, keep the events that the study uses, and describe their magnitudes.


def catalog_source(wildcards):
    simulated = f"results/{wildcards.study}/simulated_catalog.parquet"
    return catalog_paths(STUDIES[wildcards.study]) or [simulated]


def region_files(wildcards):
    return region_paths(STUDIES[wildcards.study])


def users_files(wildcards):
    return catalog_source(wildcards) + region_files(wildcards)


# Snakemake takes braces in an input for wildcards, so such files are watched through `params`.
def watched(files):
    return lambda wildcards: [path for path in files(wildcards) if "{" not in path]


def unwatched(files):
    return lambda wildcards: [
        Path(path).stat().st_mtime_ns for path in files(wildcards) if "{" in path
    ]


# Only for files that are absent, so that no rerun can overwrite a user's catalog.
DOWNLOADS = {
    study["catalog"]["path"]: study
    for study in STUDIES.values()
    if (study["catalog"]["url"] or study["catalog"]["fdsn"])
    and not Path(study["catalog"]["path"]).exists()
}

for number, (path, study) in enumerate(DOWNLOADS.items(), 1):

    rule:
        name:
            f"download_{number}"
        output:
            path,
        log:
            f"results/{study['study']}/logs/download.log",
        localrule: True  # compute nodes may have no network
        threads: 1
        resources:
            mem_mb=1000,
            runtime=120,
        params:
            study=lambda wildcards, study=study: study,
        script:
            "../scripts/download.py"


rule simulate:
    """Draw a catalog from the models, with known parameters."""
    input:
        watched(region_files),
    output:
        "results/{study}/simulated_catalog.parquet",
    log:
        "results/{study}/logs/simulate.log",
    threads: 1
    resources:
        mem_mb=memory(2000, 0),
        runtime=minutes(10, 0),
    params:
        study=settings(
            "catalog.simulate",
            "regions",
            "periods.start",
            "periods.learning_start",
            "magnitudes.m0",
            "magnitudes.m_target",
            "magnitudes.m_max",
        ),
        modified=unwatched(region_files),
        code=code("simulate"),
    script:
        "../scripts/simulate.py"


rule catalog:
    """Read, filter, round and project."""
    input:
        watched(users_files),
    output:
        precursors="results/{study}/catalog.parquet",
        events="results/{study}/events.parquet",
        record="results/{study}/catalog.json",
        regions="results/{study}/regions.json",
    log:
        "results/{study}/logs/catalog.log",
    threads: 2
    resources:
        mem_mb=memory(800, 60),
        runtime=minutes(5, 0.2),
    params:
        study=settings("catalog", "regions", "periods.start", "magnitudes.m0"),
        source=catalog_source,
        modified=unwatched(users_files),
        code=code("catalog"),
    script:
        "../scripts/catalog.py"


rule b_value:
    """The b-value, and completeness through time."""
    input:
        events="results/{study}/events.parquet",
    output:
        "results/{study}/b_value.json",
    log:
        "results/{study}/logs/b_value.log",
    threads: 1
    resources:
        mem_mb=memory(600, 15),
        runtime=minutes(5, 0.2),
    params:
        study=settings(
            "magnitudes",
            "catalog.round_magnitudes_to",
            "periods.learning_start",
            "periods.learning_end",
        ),
        code=code("b_value"),
    script:
        "../scripts/b_value.py"
