from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.etas.fit import fit_etas
from eepas_core.models.registry import carried_fit
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.models.smoothing.rates import SmoothingFit

with running(snakemake) as job:
    data, learning = read_learning_set(job, snakemake.input)
    smoothed = SmoothedMap(job.read(snakemake.input.smoothing, SmoothingFit).parameters, data)
    job.write(snakemake.output.fit, carried_fit(job.study, "etas") or fit_etas(learning, smoothed))
