from job import Job
from load_fit import likelihood, previous_stage

from eepas_core.fitting.eepas import fit_stage
from eepas_core.fitting.optimizers import Optimum

with Job(snakemake) as job:
    stage = job.params.stage
    job.say(f"fitting {len(stage['free'])} parameters with {stage['optimizer']}")
    found = [
        Optimum.from_record(item)
        for path in job.input.searches
        for item in job.read(path)["optima"]
    ]
    job.write(
        job.output[0], fit_stage(likelihood(job), job.study, stage, previous_stage(job), found)
    )
