# Snakemake applies these to every run of this workflow.
rerun-incomplete: true # resume after a killed run
scheduler: greedy # the jobs are too few to be worth a solver's start-up
rerun-triggers: [mtime, params, input, software-env] # the receipts notice changes of code
max-checksum-file-size: 50000 # bytes; the receipts hold the checksums of the many forecasts
