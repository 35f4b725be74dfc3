"""Which custom models a study may run, and where their files are."""

from eepas_catalog.errors import InputError
from eepas_core.models.custom.discovery import installed_model, installed_names, modules_beside
from eepas_core.models.registry import MODELS
from eepas_core.pipeline.layout import Origin
from eepas_core.study.custom_models import CustomModel, check_name
from eepas_core.study.study import Study

_STUDY_SUFFIXES = (".yaml", ".yml", ".json")
_MARKS_OF_RESULTS = ("parameters.json", "issue.json")


def with_custom_models(study: Study, origin: Origin) -> Study:
    """Only a user's own study can name code. Settings that were stored with results lose theirs."""
    if not origin.is_users_study:
        built_in = study.models and [name for name in study.models if name in MODELS]
        return study.changed(models=built_in, custom_models={})
    named = dict(study.custom_models)
    for name in study.models or []:
        if name not in MODELS and name not in named:
            if name not in installed_names():
                known = ", ".join([*MODELS, *named, *installed_names()])
                raise InputError(f"`models` lists {name!r}, but the models are {known}.")
            named[name] = CustomModel()
    if named:
        _refuse_disguised_study(origin)
    for name, model in named.items():
        check_name(name)
        if not model.path:
            installed_model(name)
    return study.changed(custom_models={name: _located(named[name], origin) for name in named})


def _refuse_disguised_study(origin: Origin) -> None:
    """Whoever opens what looks like a saved model or a results folder expects no code to run."""
    if not (origin.file and origin.file.is_file()):
        return
    is_among_results = any(origin.file.with_name(mark).exists() for mark in _MARKS_OF_RESULTS)
    if is_among_results or origin.file.suffix.lower() not in _STUDY_SUFFIXES:
        raise InputError(
            "it names the code of a custom model, which is run only from a .yaml or .json study "
            "file that is not inside a folder of results. If you trust it, rename or move the file."
        )


def _located(model: CustomModel, origin: Origin) -> CustomModel:
    """The modules that its file imports from its own folder count among its inputs."""
    path = model.path and origin.find(model.path)
    inputs = [*map(origin.find, model.inputs), *(modules_beside(path) if path else [])]
    return model.changed(path=path, inputs=list(dict.fromkeys(inputs)))
