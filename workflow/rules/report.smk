# What people read: the report, its provenance, and the comparison of several studies.


def report_inputs(wildcards):
    study = STUDIES[wildcards.study]
    tested, profiled = bool(study["periods"]["testing_end"]), study["uncertainty"]["enabled"]
    wanted = {
        "psi/scaling.json": study["psi"]["enabled"],
        "psi/identifications.parquet": study["psi"]["enabled"],
        "uncertainty.json": profiled,
        "count_band.json": profiled and tested,
        "evaluation.json": tested,
        "horizons.json": tested and study["evaluation"]["horizons_months"],
        "validation.json": study["validation"]["enabled"],
    }
    files = [
        *("catalog.json", "catalog.parquet", "events.parquet", "regions.json", "b_value.json"),
        *("ppe.json", "aftershocks.json", "weights.parquet", "eepas.json", "provenance.json"),
        *(file for file, is_wanted in wanted.items() if is_wanted),
    ]
    paths = [f"results/{wildcards.study}/{file}" for file in files]
    return paths + every_stage(wildcards) + forecast_files(wildcards.study)


rule provenance:
    """Record the whole study, the inputs' checksums and the versions."""
    input:
        watched(users_files),
    output:
        "results/{study}/provenance.json",
    log:
        "results/{study}/logs/provenance.log",
    threads: 1
    resources:
        mem_mb=memory(200, 0),
        runtime=minutes(5, 0),
    params:
        study=lambda wildcards: STUDIES[wildcards.study],
        files=users_files,
        modified=unwatched(users_files),
        code=code("provenance"),
    script:
        "../scripts/provenance.py"


rule report_page:
    """Draw the figures, and write one self-contained page."""
    input:
        report_inputs,
    output:
        page=report("results/{study}/report.html", category="{study}", subcategory="Report"),
        figures=report(
            directory("results/{study}/figures"),
            patterns=["{name}.png"],
            category="{study}",
            subcategory="Figures",
        ),
    log:
        "results/{study}/logs/report.log",
    threads: 2
    resources:
        mem_mb=memory(1500, 4),
        runtime=minutes(5, 0.02),
    params:
        code=code("report"),
    script:
        "../scripts/report.py"


if PLAN.comparison:

    rule comparison:
        """One row for each study of this run."""
        input:
            fits=of_every_study("eepas.json"),
            evaluations=[
                f"results/{name}/evaluation.json"
                for name, study in STUDIES.items()
                if study["periods"]["testing_end"]
            ],
        output:
            record=PLAN.comparison,
            table=Path(PLAN.comparison).with_suffix(".csv"),
        log:
            Path(PLAN.comparison).parent / "logs/comparison.log",
        localrule: True
        threads: 1
        resources:
            mem_mb=200,
            runtime=5,
        params:
            code=code("comparison"),
        script:
            "../scripts/comparison.py"
