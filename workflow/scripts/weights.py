import pandas as pd
from job import Job
from load_data import dataset

from eepas_core.fitting.weights import weigh
from eepas_core.models.aftershocks import AftershockParameters
from eepas_core.models.ppe import PpeParameters

with Job(snakemake) as job:
    baseline = PpeParameters(**job.read(job.input.ppe)["parameters"])
    triggering = AftershockParameters(**job.read(job.input.aftershocks)["parameters"])
    columns, mean = weigh(dataset(job), job.b_value(), baseline, triggering, job.study)
    job.write_table(job.output[0], pd.DataFrame(columns), mean_weight=mean)
