from eepas_app.provenance import provenance
from eepas_app.workflow.job import running
from eepas_core.artefacts import read_json

with running(snakemake) as job:
    files = list(filter(None, [snakemake.input.simulated, *snakemake.params.files]))
    simulated = read_json(snakemake.input.catalog_summary)["simulated"]
    job.write(snakemake.output.provenance, provenance(snakemake.params.study, files, simulated))
