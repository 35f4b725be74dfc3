# Snakemake applies these to every run of this Snakefile.
rerun-incomplete: true # resume after a killed run
scheduler: greedy # the jobs are too few to be worth a solver's start-up
