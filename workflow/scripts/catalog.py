from eepas_app.workflow.job import running
from eepas_core.catalog.intake import take_in_catalog

with running(snakemake) as job:
    # Unless the catalog is simulated, the study names its files, as it does those of the regions.
    intake = take_in_catalog(job.study, snakemake.input.simulated or None)
    job.simulated = intake.record.simulated
    job.write_table(snakemake.output.precursors, intake.precursors)
    job.write_table(snakemake.output.events, intake.events)
    job.write_table(snakemake.output.outside, intake.outside)
    job.write(snakemake.output.summary, intake.record)
    job.write(snakemake.output.regions, intake.regions)
