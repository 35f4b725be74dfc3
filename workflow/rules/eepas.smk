# The paper's models: PPE, the aftershock model and its weights, Ψ, and the stages of EEPAS's fit.


rule ppe:
    """Fit Proximity to Past Earthquakes."""
    input:
        **LEARNING_SET,
        settings=settings_file("ppe"),
    output:
        fit="results/{study}/ppe.json",
        receipt="results/{study}/receipts/ppe.sha256",
    log:
        "results/{study}/logs/ppe.log",
    priority: 2  # the longest chain of jobs starts here
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(8)
    resources:
        **growing(mem_mb=(1000, 80), minutes=(10, 1)),
    params:
        study=study_keys(*LEARNING_KEYS, "ppe", "frozen"),
    script:
        located("../scripts/ppe.py")


rule aftershocks:
    """Fit ν and κ."""
    input:
        **LEARNING_SET,
        ppe="results/{study}/ppe.json",
        settings=settings_file("aftershocks"),
    output:
        fit="results/{study}/aftershocks.json",
        receipt="results/{study}/receipts/aftershocks.sha256",
    log:
        "results/{study}/logs/aftershocks.log",
    priority: 2
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(8)
    resources:
        **growing(mem_mb=(500, 20), minutes=(5, 0.2)),
    params:
        study=study_keys(*LEARNING_KEYS, "aftershocks", "frozen"),
    script:
        located("../scripts/aftershocks.py")


rule weights:
    """Weigh each precursor by the chance that it is no aftershock."""
    input:
        **LEARNING_SET,
        ppe="results/{study}/ppe.json",
        aftershocks="results/{study}/aftershocks.json",
        settings=settings_file("weights"),
    output:
        weights="results/{study}/weights.parquet",
        receipt="results/{study}/receipts/weights.sha256",
    log:
        "results/{study}/logs/weights.log",
    priority: 2
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(8)
    resources:
        **growing(mem_mb=(500, 20), minutes=(5, 0.2)),
    params:
        study=study_keys(*LEARNING_KEYS, "aftershocks", "weights", "eepas.mean_weight", "frozen"),
    script:
        located("../scripts/weights.py")


rule psi:
    """Search for Ψ, and fit its scaling relations."""
    input:
        events="results/{study}/events.parquet",
        catalog_summary="results/{study}/catalog.json",
        settings=settings_file("psi"),
    output:
        scaling="results/{study}/psi/scaling.json",
        identifications="results/{study}/psi/identifications.parquet",
        receipt="results/{study}/receipts/psi.sha256",
    log:
        "results/{study}/logs/psi.log",
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(30)
    resources:
        **growing(mem_mb=(500, 20), minutes=(5, 0.2)),
    params:
        study=study_keys(*DATASET_KEYS, "psi"),
    script:
        located("../scripts/psi.py")


rule eepas_starts:
    """One job's share of a multistart."""
    input:
        **LEARNING_SET,
        ppe="results/{study}/ppe.json",
        weights="results/{study}/weights.parquet",
        psi=result_if(starts_from_psi, "psi/scaling.json"),
        previous=previous_stage,
        settings=settings_file("eepas_starts"),
    output:
        search="results/{study}/eepas/starts/stage_{stage}.{part}_of_{parts}.json",
        receipt="results/{study}/receipts/eepas_stage_{stage}.{part}_of_{parts}.sha256",
    log:
        "results/{study}/logs/eepas_stage_{stage}.{part}_of_{parts}.log",
    conda:
        "../../envs/environment.yaml"
    threads: 4
    resources:
        **growing(mem_mb=(600, 80), minutes=(10, 1)),
    params:
        study=stage_keys,
        stage=lambda wildcards: stage_of(wildcards).model_dump(),
    script:
        located("../scripts/eepas_starts.py")


rule eepas_stage:
    """Fit one stage's free parameters."""
    input:
        **LEARNING_SET,
        ppe="results/{study}/ppe.json",
        weights="results/{study}/weights.parquet",
        psi=result_if(starts_from_psi, "psi/scaling.json"),
        previous=previous_stage,
        starts=shares_of_starts,
        settings=settings_file("eepas_stage"),
    output:
        fit="results/{study}/eepas/stage_{stage}.json",
        receipt="results/{study}/receipts/eepas_stage_{stage}.sha256",
    log:
        "results/{study}/logs/eepas_stage_{stage}.log",
    priority: 2
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(8)
    resources:
        **growing(mem_mb=(600, 80), minutes=(10, 1)),
    params:
        study=stage_keys,
        stage=lambda wildcards: stage_of(wildcards).model_dump(),
    script:
        located("../scripts/eepas_stage.py")


rule eepas:
    """Conclude the EEPAS fit from its stages."""
    input:
        **LEARNING_SET,
        stages=results(stage_files),
        settings=settings_file("eepas"),
    output:
        fit="results/{study}/eepas.json",
        receipt="results/{study}/receipts/eepas.sha256",
    log:
        "results/{study}/logs/eepas.log",
    priority: 2
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        **growing(mem_mb=(1000, 80), minutes=(10, 1)),
    params:
        study=study_keys(*LEARNING_KEYS, *VARIANT_KEYS),
        stages=by_study(stage_files),
    script:
        located("../scripts/eepas.py")


rule uncertainty:
    """Profile each fitted parameter."""
    input:
        **LEARNING_SET,
        ppe="results/{study}/ppe.json",
        weights="results/{study}/weights.parquet",
        eepas="results/{study}/eepas.json",
        settings=settings_file("uncertainty"),
    output:
        uncertainty="results/{study}/uncertainty.json",
        receipt="results/{study}/receipts/uncertainty.sha256",
    log:
        "results/{study}/logs/uncertainty.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(8)
    resources:
        **growing(mem_mb=(600, 80), minutes=(10, 2)),
    params:
        study=study_keys(
            *LEARNING_KEYS, *VARIANT_KEYS, "eepas.stages", "eepas.priors", "uncertainty.level"
        ),
    script:
        located("../scripts/uncertainty.py")


rule count_band:
    """Carry the parameters' uncertainty into the expected counts."""
    input:
        **LEARNING_SET,
        ppe="results/{study}/ppe.json",
        weights="results/{study}/weights.parquet",
        eepas="results/{study}/eepas.json",
        uncertainty="results/{study}/uncertainty.json",
        settings=settings_file("count_band"),
    output:
        band="results/{study}/count_band.json",
        receipt="results/{study}/receipts/count_band.sha256",
    log:
        "results/{study}/logs/count_band.log",
    conda:
        "../../envs/environment.yaml"
    threads: threads_above(8)
    resources:
        **growing(mem_mb=(800, 60), minutes=(5, 0.2)),
    params:
        study=study_keys(*LEARNING_KEYS, *VARIANT_KEYS, *WINDOW_KEYS, "integration.forecast"),
    script:
        located("../scripts/count_band.py")
