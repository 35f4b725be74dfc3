# The precursory scale increase before the learning period's mainshocks.


rule psi:
    """Search for Ψ, and fit its scaling relations."""
    input:
        events="results/{study}/events.parquet",
    output:
        identifications="results/{study}/psi/identifications.parquet",
        scaling="results/{study}/psi/scaling.json",
    log:
        "results/{study}/logs/psi.log",
    threads: threads_above(30)
    resources:
        mem_mb=memory(500, 20),
        runtime=minutes(5, 0.2),
    params:
        study=settings(
            "psi",
            "magnitudes.m0",
            "periods.start",
            "periods.learning_start",
            "periods.learning_end",
        ),
        code=code("psi"),
    script:
        "../scripts/psi.py"
