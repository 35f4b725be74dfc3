# Snakemake applies a module's `prefix` to the paths in rules, and tells it in no other way.


rule results_folder:
    """Never runs. Its input shows where a module's `prefix` puts the results."""
    input:
        "results/study",
