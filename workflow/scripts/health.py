from eepas_app.workflow.job import running
from eepas_core.catalog.health.stage import diagnose
from eepas_core.catalog.record import CatalogRecord
from eepas_core.region.regions import Regions

with running(snakemake) as job:
    events = job.read_table(snakemake.input.events)
    regions = job.read(snakemake.input.regions, Regions)
    summary = job.read(snakemake.input.catalog_summary, CatalogRecord)
    job.write(snakemake.output.health, diagnose(job.study, events, regions, summary))
