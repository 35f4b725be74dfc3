from eepas_app.workflow.inputs import read_carried_fit, read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.etas.fit import fit_etas
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.models.smoothing.rates import SmoothingFit

with running(snakemake) as job:
    data, learning = read_learning_set(job, snakemake.input)
    smoothed = SmoothedMap(job.read(snakemake.input.smoothing, SmoothingFit).parameters, data)
    fit = read_carried_fit(job, snakemake.input, "etas") or fit_etas(learning, smoothed)
    job.write(snakemake.output.fit, fit)
