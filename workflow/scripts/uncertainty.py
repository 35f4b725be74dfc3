from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.eepas.records import EepasFit
from eepas_core.models.eepas.stages import likelihood_of, priors_of
from eepas_core.models.eepas.uncertainty import profile_fit
from eepas_core.models.ppe.fit import PpeFit

with running(snakemake) as job:
    _, learning = read_learning_set(job, snakemake.input)
    ppe = job.read(snakemake.input.ppe, PpeFit).parameters
    likelihood = likelihood_of(job.study, learning, ppe, job.read_table(snakemake.input.weights))
    priors = priors_of(job.study, job.study.eepas.stages[-1])
    fit = job.read(snakemake.input.eepas, EepasFit)
    uncertainty = profile_fit(likelihood, priors, fit, job.study.uncertainty.level)
    job.write(snakemake.output.uncertainty, uncertainty)
