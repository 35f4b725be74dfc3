from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.sup.uniform import fit_sup

with running(snakemake) as job:
    _, learning = read_learning_set(job, snakemake.input)
    job.write(snakemake.output.fit, fit_sup(learning))
