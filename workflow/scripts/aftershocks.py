from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.eepas.parameters import AftershockParameters
from eepas_core.models.eepas.weights import fit_aftershocks
from eepas_core.models.ppe.fit import PpeFit
from eepas_core.records import typed

with running(snakemake) as job:
    _, learning = read_learning_set(job, snakemake.input)
    ppe = job.read(snakemake.input.ppe, PpeFit).parameters
    frozen = typed(AftershockParameters | None, job.study.frozen.of("aftershocks"))
    job.write(snakemake.output.fit, fit_aftershocks(learning, ppe, job.study.aftershocks, frozen))
