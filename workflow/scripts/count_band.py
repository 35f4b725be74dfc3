from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.catalog.statistics.b_value import BValue
from eepas_core.models.eepas.band import count_band
from eepas_core.models.eepas.rates import eepas_of
from eepas_core.models.eepas.records import EepasFit, Uncertainty
from eepas_core.models.ppe.fit import PpeFit
from eepas_core.models.ppe.rates import Ppe

with running(snakemake) as job:
    data, learning = read_learning_set(job, snakemake.input)
    ppe = job.read(snakemake.input.ppe, PpeFit).parameters
    parameters = job.read(snakemake.input.eepas, EepasFit).parameters
    weights = job.read_table(snakemake.input.weights)
    uncertainty = job.read(snakemake.input.uncertainty, Uncertainty)
    b_value = job.read(snakemake.input.b_value, BValue)

    baseline = Ppe(ppe, data.events, learning.thresholds, data.completeness)
    eepas = eepas_of(job.study, data, parameters, baseline, weights)
    b_error = 0.0 if b_value.method == "given" else b_value.error
    band = count_band(eepas, data, job.study.testing_windows, uncertainty, b_error)
    job.write(snakemake.output.band, band)
