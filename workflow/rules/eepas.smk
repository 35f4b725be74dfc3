# The EEPAS fit, one job for each stage, and its uncertainty.


def stage_of(wildcards):
    return STUDIES[wildcards.study]["eepas"]["stages"][int(wildcards.stage) - 1]


def stage_settings(wildcards):
    keys = [*LEARNING_KEYS, *VARIANT_KEYS, "eepas.initial", "eepas.bounds", "eepas.widening"]
    return pick(STUDIES[wildcards.study], *keys, *["eepas.priors"] * stage_of(wildcards)["priors"])


def stage_start(wildcards):
    """The stage before, or Ψ, or nothing if the starting values are typed in."""
    folder, number = f"results/{wildcards.study}", int(wildcards.stage)
    if number > 1:
        return {"previous": f"{folder}/eepas/stage_{number - 1}.json"}
    from_psi = STUDIES[wildcards.study]["eepas"]["initial"] == "psi"
    return {"psi": f"{folder}/psi/scaling.json"} if from_psi else {}


def stage_searches(wildcards):
    stage = stage_of(wildcards)
    jobs = min(stage["jobs"], stage["starts"]) if stage["optimizer"] == "multistart" else 1
    stem = f"results/{wildcards.study}/eepas/starts/stage_{wildcards.stage}"
    return [f"{stem}.{part}_of_{jobs}.json" for part in range(1, jobs + 1)] * (jobs > 1)


def every_stage(wildcards):
    count = len(STUDIES[wildcards.study]["eepas"]["stages"])
    return [f"results/{wildcards.study}/eepas/stage_{n}.json" for n in range(1, count + 1)]


def profile_settings(wildcards):
    study = STUDIES[wildcards.study]
    priors = ["eepas.priors"] * study["eepas"]["stages"][-1]["priors"]
    return pick(study, *LEARNING_KEYS, *VARIANT_KEYS, "uncertainty.level", *priors)


rule eepas_starts:
    """One job's share of a multistart."""
    input:
        unpack(learning_data),
        unpack(stage_start),
        ppe="results/{study}/ppe.json",
        weights="results/{study}/weights.parquet",
    output:
        "results/{study}/eepas/starts/stage_{stage}.{part}_of_{parts}.json",
    log:
        "results/{study}/logs/eepas_stage_{stage}.{part}_of_{parts}.log",
    threads: 4
    resources:
        mem_mb=memory(600, 80),
        runtime=minutes(10, 1),
    params:
        study=stage_settings,
        stage=stage_of,
        code=code("eepas_starts"),
    script:
        "../scripts/eepas_starts.py"


rule eepas_stage:
    """Fit one stage's free parameters."""
    input:
        unpack(learning_data),
        unpack(stage_start),
        ppe="results/{study}/ppe.json",
        weights="results/{study}/weights.parquet",
        searches=stage_searches,
    output:
        "results/{study}/eepas/stage_{stage}.json",
    log:
        "results/{study}/logs/eepas_stage_{stage}.log",
    threads: 4
    resources:
        mem_mb=memory(600, 80),
        runtime=minutes(10, 1),
    params:
        study=stage_settings,
        stage=stage_of,
        code=code("eepas_stage"),
    script:
        "../scripts/eepas_stage.py"


rule eepas:
    """Gather the stages, and freeze the parameters."""
    input:
        unpack(learning_data),
        ppe="results/{study}/ppe.json",
        weights="results/{study}/weights.parquet",
        aftershocks="results/{study}/aftershocks.json",
        stages=every_stage,
    output:
        eepas="results/{study}/eepas.json",
        parameters="results/{study}/parameters.json",
    log:
        "results/{study}/logs/eepas.log",
    threads: 1
    resources:
        mem_mb=memory(400, 2),
        runtime=minutes(5, 0),
    params:
        study=settings(*LEARNING_KEYS, *MODEL_KEYS),
        code=code("eepas"),
    script:
        "../scripts/eepas.py"


rule uncertainty:
    """Profile each fitted parameter."""
    input:
        unpack(learning_data),
        ppe="results/{study}/ppe.json",
        weights="results/{study}/weights.parquet",
        eepas="results/{study}/eepas.json",
    output:
        "results/{study}/uncertainty.json",
    log:
        "results/{study}/logs/uncertainty.log",
    threads: threads_above(8)
    resources:
        mem_mb=memory(600, 80),
        runtime=minutes(10, 2),
    params:
        study=profile_settings,
        code=code("uncertainty"),
    script:
        "../scripts/uncertainty.py"
