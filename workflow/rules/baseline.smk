# What EEPAS builds on: PPE, the aftershock model, and the weights.


rule ppe:
    """Fit a, d and s."""
    input:
        unpack(learning_data),
    output:
        "results/{study}/ppe.json",
    log:
        "results/{study}/logs/ppe.log",
    threads: threads_above(8)
    resources:
        mem_mb=memory(500, 15),
        runtime=minutes(5, 0.2),
    params:
        study=settings(*LEARNING_KEYS, "ppe"),
        frozen=frozen("a", "d", "s"),
        code=code("ppe"),
    script:
        "../scripts/ppe.py"


rule aftershocks:
    """Fit ν and κ."""
    input:
        unpack(learning_data),
        ppe="results/{study}/ppe.json",
    output:
        "results/{study}/aftershocks.json",
    log:
        "results/{study}/logs/aftershocks.log",
    threads: threads_above(8)
    resources:
        mem_mb=memory(500, 20),
        runtime=minutes(5, 0.2),
    params:
        study=settings(*LEARNING_KEYS, "aftershocks"),
        frozen=frozen("nu", "kappa"),
        code=code("aftershocks"),
    script:
        "../scripts/aftershocks.py"


rule weights:
    """Weigh each precursor by the chance that it is no aftershock."""
    input:
        unpack(learning_data),
        ppe="results/{study}/ppe.json",
        aftershocks="results/{study}/aftershocks.json",
    output:
        "results/{study}/weights.parquet",
    log:
        "results/{study}/logs/weights.log",
    threads: threads_above(8)
    resources:
        mem_mb=memory(500, 20),
        runtime=minutes(5, 0.2),
    params:
        study=settings(*LEARNING_KEYS, "aftershocks", "weights", "eepas.mean_weight"),
        frozen=frozen("mean_weight"),
        code=code("weights"),
    script:
        "../scripts/weights.py"
