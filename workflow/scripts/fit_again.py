from eepas_app.workflow.inputs import read_dataset
from eepas_app.workflow.job import running
from eepas_core.pipeline.superseded import fit_again

with running(snakemake) as job:
    job.write(snakemake.output.fits, fit_again(job.study, read_dataset(job, snakemake.input)))
