from eepas_app.workflow.inputs import read_carried_fit, read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.base.interface import Fit
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.eepas.settings import EepasSettings
from eepas_core.models.ensemble.fit import fit_ensemble
from eepas_core.models.ensemble.map_files import read_maps
from eepas_core.models.etas.parameters import EtasParameters
from eepas_core.models.etas.rates import Etas
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.models.smoothing.rates import Smoothing, SmoothingFit
from eepas_core.records import typed

with running(snakemake) as job:
    data, learning = read_learning_set(job, snakemake.input)
    if not (fit := read_carried_fit(job, snakemake.input, "ensemble")):
        smoothed = SmoothedMap(job.read(snakemake.input.smoothing, SmoothingFit).parameters, data)
        etas = Etas(
            typed(EtasParameters, job.read(snakemake.input.etas, Fit).parameters),
            Smoothing(smoothed, TargetRates(data, learning.thresholds)),
        )
        maps = read_maps(job.study, data.regions.testing)
        fit = fit_ensemble(learning, etas, job.study.section(EepasSettings), maps=maps)
    job.write(snakemake.output.fit, fit)
