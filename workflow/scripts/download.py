from job import Job

from eepas_core.intake import download
from eepas_core.region.setup import build_regions

with Job(snakemake) as job:
    regions, _ = build_regions(job.study["regions"])
    download(job.study, regions)
