from job import Job

from eepas_core.artefacts import read_arrow
from eepas_core.fitting.outcome import conclude, frozen_parameters

with Job(snakemake) as job:
    record = conclude([job.read(path) for path in job.input.stages], job.study, job.b_value())
    fits = [job.read(job.input.ppe), job.read(job.input.aftershocks), record]
    mean_weight = read_arrow(job.input.weights, columns=[])[1]["mean_weight"]
    job.write(job.output.eepas, record)
    job.write(job.output.parameters, frozen_parameters(fits, job.b_value(), mean_weight, job.study))
    for path in job.folder.glob("eepas/stage_*.json"):  # of a study that had more stages
        if str(path) not in job.input.stages:
            path.unlink()
