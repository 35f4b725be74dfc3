from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.eepas.outcome import conclude
from eepas_core.models.eepas.parameters import Variant
from eepas_core.models.eepas.records import StageFit

with running(snakemake) as job:
    data, learning = read_learning_set(job, snakemake.input)
    stages = [job.read(path, StageFit) for path in snakemake.input.stages]
    variant = Variant.of(job.study.eepas)
    fit = conclude(stages, learning.thresholds, variant, job.study.periods, data.completeness)
    job.write(snakemake.output.fit, fit)
