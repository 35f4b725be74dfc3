from job import Job

from eepas_core.intake import take_in
from eepas_core.region.setup import build_regions

with Job(snakemake) as job:
    regions, warnings = build_regions(job.study["regions"])
    taken = take_in(job.params.source, regions, job.study, warnings)
    job.simulated = taken.record["simulated"]
    job.write_table(job.output.precursors, taken.precursors)
    job.write_table(job.output.events, taken.events)
    job.write(job.output.record, taken.record)
    job.write(job.output.regions, regions.to_record())
    job.say(f"{taken.record['rows_read']:,} rows give {len(taken.precursors):,} precursors")
