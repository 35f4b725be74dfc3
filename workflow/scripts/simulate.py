from job import Job

from eepas_core.region.setup import build_regions
from eepas_core.simulation import simulate

with Job(snakemake) as job:
    regions, _ = build_regions(job.study["regions"])
    job.simulated = True
    job.write_table(
        job.output[0], simulate(job.study, regions), truth=job.study["catalog"]["simulate"]
    )
