# Snakemake applies these to every run of this workflow.
rerun-incomplete: true # resume after a killed run
scheduler: greedy # the jobs are too few to be worth a solver's start-up
rerun-triggers: [mtime, params, input, software-env] # the receipts notice changes of code
