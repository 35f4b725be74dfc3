# The job that an agency runs every day. See docs/how-to/run-every-day.md.


rule update_issue_score:
    """Bring the catalog up to now, issue tomorrow's forecasts, and score the finished ones.

    The catalog and the archive, issued/, are no outputs, so that Snakemake never deletes them.
    """
    input:
        after=results(first_fit),
        settings=settings_file("update_issue_score", "daily", is_due=lambda: True),
    output:
        day="results/{study}/daily.json",
        receipt="results/{study}/receipts/daily.sha256",
    log:
        "results/{study}/logs/daily.log",
    localrule: True  # compute nodes may have no network
    conda:
        "../../envs/environment.yaml"
    threads: 4
    resources:
        **growing(mem_mb=(4000, 0), minutes=(60, 0)),
    params:
        study=study_keys(*EVERY_KEY, "folder"),
    script:
        located("../scripts/daily.py")
