from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.eepas.records import AftershockFit
from eepas_core.models.eepas.weights import weigh
from eepas_core.models.ppe.fit import PpeFit

with running(snakemake) as job:
    data, learning = read_learning_set(job, snakemake.input)
    ppe = job.read(snakemake.input.ppe, PpeFit).parameters
    aftershocks = job.read(snakemake.input.aftershocks, AftershockFit).parameters
    weights = weigh(job.study, data, learning.thresholds, ppe, aftershocks)
    job.write_table(snakemake.output.weights, weights)
