"""A rule's parameters are keys of the study. Its script gets a study with those keys and no others.

So a stage cannot depend on a setting that would not rerun it: reading one raises AttributeError.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from typing import Any

from eepas_core.artefacts import plain
from eepas_core.pipeline.studies import study_class
from eepas_core.records import typed
from eepas_core.study.mappings import Settings
from eepas_core.study.section import S
from eepas_core.study.study import Study


def pick(study: Study, keys: Iterable[str]) -> Settings:
    """The values of keys such as `magnitudes.m0`, or of whole sections such as `ppe`."""
    return {key: plain(reduce(getattr, key.split("."), study)) for key in keys}


def study_from(picked: Settings) -> Study:
    return _section_from(picked, study_class())


def _section_from(picked: Settings, kind: type[S]) -> S:
    fields: dict[str, Any] = {name: field.annotation for name, field in kind.model_fields.items()}
    values, parts = {}, defaultdict[str, Settings](dict)
    for key, value in picked.items():
        name, _, rest = key.partition(".")
        if rest:
            parts[name][rest] = value
        else:
            values[name] = typed(fields[name], value)
    for name in parts.keys() - values.keys():
        values[name] = _section_from(parts[name], fields[name])
    section = kind.model_construct(**dict.fromkeys(fields) | values)
    for name in fields.keys() - values.keys():
        del vars(section)[name]
    return section
