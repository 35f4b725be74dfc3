from eepas_app.workflow.job import running
from eepas_catalog.download.coverage import Download
from eepas_catalog.download.fetch import fetch

with running(snakemake) as job:
    address = job.study.catalog.url or job.study.catalog.fdsn
    record = fetch(address, snakemake.params.path, Download(**snakemake.params.wanted))
    job.write(snakemake.output.record, record)
