"""The stages of the EEPAS fit, with their settings taken from a study."""

import pandas as pd

from eepas_core.fitting.problem import Problem
from eepas_core.models.base.events import Learning
from eepas_core.models.eepas.fit import before_first_stage, fit_stage, pose, search
from eepas_core.models.eepas.likelihood import Likelihood
from eepas_core.models.eepas.parameters import Variant
from eepas_core.models.eepas.priors import Priors
from eepas_core.models.eepas.records import StageFit, Start
from eepas_core.models.eepas.settings import EepasSettings, StageSettings
from eepas_core.models.eepas.weights import relative
from eepas_core.models.ppe.equations import PpeParameters
from eepas_core.psi.records import PsiScaling
from eepas_core.study.study import Study


def likelihood_of(
    study: Study, learning: Learning, baseline: PpeParameters, weights: pd.DataFrame
) -> Likelihood:
    variant = Variant.of(study.section(EepasSettings))
    return Likelihood(learning, relative(weights), baseline, variant)


def priors_of(study: Study, stage: StageSettings) -> Priors | None:
    if not stage.priors:
        return None
    return Priors.of(study.section(EepasSettings).priors, study.magnitudes.m_target)


def first_start(study: Study, scaling: PsiScaling | None) -> Start:
    """`scaling` is needed only with `eepas.initial: psi`."""
    settings = study.section(EepasSettings)
    return before_first_stage(settings.initial, scaling, settings.bounds)


def problem_of(
    study: Study, likelihood: Likelihood, stage: StageSettings, previous: Start
) -> Problem:
    bounds = study.section(EepasSettings).bounds
    return pose(likelihood, priors_of(study, stage), bounds, stage, previous)


def fit_stages(study: Study, likelihood: Likelihood, start: Start) -> list[StageFit]:
    """Each stage starts where the one before it ended."""
    settings, fits = study.section(EepasSettings), list[StageFit]()
    for stage in settings.stages:
        previous = fits[-1] if fits else start
        problem = problem_of(study, likelihood, stage, previous)
        searches = [search(problem, stage)]
        fits.append(fit_stage(problem, searches, stage, settings.widening, previous))
    return fits
