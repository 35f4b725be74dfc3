from eepas_app.workflow.inputs import read_dataset
from eepas_app.workflow.job import running
from eepas_core.fitted.parameters import Parameters
from eepas_core.models.etas.declustering import decluster
from eepas_core.pipeline.forecasting import forecasters_of

with running(snakemake) as job:
    files = snakemake.input
    data, parameters = read_dataset(job, files), job.read(files.parameters, Parameters)
    names = ["etas" if "etas" in parameters.models else "sup"]  # `decluster` says what is lacking
    events = decluster(forecasters_of(job.study, data, parameters, names=names).by_name)
    job.write_table(snakemake.output.probabilities, events)
    drawn = events[events.pop("is_background")]
    if job.simulated:
        drawn = drawn.assign(note="SIMULATED")
    drawn.to_csv(snakemake.output.draw, index=False, lineterminator="\n")
