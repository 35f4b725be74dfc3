from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.ppe.equations import PpeParameters
from eepas_core.models.ppe.fit import fit_ppe
from eepas_core.records import typed

with running(snakemake) as job:
    _, learning = read_learning_set(job, snakemake.input)
    frozen = typed(PpeParameters | None, job.study.frozen.of("ppe"))
    job.write(snakemake.output.fit, fit_ppe(learning, job.study.ppe, frozen))
