"""Each model's revision, which is stored with its parameters.

Raise a model's number with any change to what its parameters are, or to what they forecast. Its
stored fits, and those of the models built on it, are then fitted again when they are opened, and
their old parameters are never read. SUP, PPE and EEPAS follow published equations, and have none.
"""

from collections.abc import Mapping

from eepas_catalog.errors import InputError
from eepas_core.models.base.interface import Fit
from eepas_core.models.registry import MODELS
from eepas_core.records import Result
from eepas_core.study.mappings import Settings
from eepas_core.study.study import Study

REVISIONS = {"smoothing": 3, "etas": 4, "ensemble": 4}


def with_revision(name: str, parameters: Settings) -> Settings:
    """The parameters of a new fit, as they are stored."""
    return {"revision": REVISIONS[name]} | parameters if name in REVISIONS else parameters


def superseded(models: Mapping[str, Settings] | None) -> list[str]:
    """Those of the stored models that must be fitted again, each after those it is built on."""
    found: list[str] = []
    for name in MODELS:
        if not models or name not in models or name not in REVISIONS:
            continue
        typed = str(models[name].get("revision"))  # a study file's values are all text
        revision = int(typed) if typed.isdecimal() else 0
        if revision > REVISIONS[name]:
            raise InputError(f"{MODELS[name].label} was fitted by a later release. Upgrade eepas.")
        if revision != REVISIONS[name] or set(MODELS[name].needs) & set(found):
            found.append(name)
    return found


class FittedAgain(Result):
    """The new fits of superseded models. The first warning of each says how it was made."""

    fits: dict[str, Fit] = {}

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for fit in self.fits.values() for text in fit.warnings))

    def applied_to(self, study: Study) -> Study:
        """The study, with these parameters in its `frozen` in place of the superseded ones."""
        new = {name: fit.parameters for name, fit in self.fits.items()}
        models = study.frozen.models and study.frozen.models | new
        return study.changed(frozen=study.frozen.changed(models=models, run=None))
