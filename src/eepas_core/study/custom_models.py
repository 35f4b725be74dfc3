"""The `custom_models` section: models whose code is the user's."""

import re
from contextlib import suppress
from typing import Annotated, Any

from pydantic import AfterValidator

from eepas_catalog.errors import InputError
from eepas_core.study.section import Section, Text, key

# A model's name is also that of its rule, its stage and its files, so it cannot be one of ours.
_TAKEN = re.compile(
    r"""all | fit | forecast | export | evaluate | validate | report | daily | download | simulate
    | sup | ppe | smoothing | etas | eepas | ensemble | catalog | events | regions | b_value
    | health | psi | scaling | aftershocks | weights | parameters | uncertainty | count_band
    | refits? | evaluation | horizons | rivals | validation | provenance | outlook | influences
    | by_component | kernels | comparison | export_dat | report_page | eepas_starts | eepas_stage
    | update_issue_score | fit_again | results_folder | issue | model | advisory | catalogs
    | decluster | declustering
    | (download | forecast | forecast_windows | refit | stage | eepas_stage)_\d+
    | .*_(vs | without)(_.*)?""",
    re.VERBOSE | re.IGNORECASE,
)


def check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        raise InputError(
            f"A custom model cannot be named {name!r}. Use up to 40 letters, digits and _, and "
            "begin with a letter."
        )
    if _TAKEN.fullmatch(name):
        raise InputError(
            f"A custom model cannot be named {name!r}, which the workflow uses for a model, a rule "
            "or a result of its own. Choose another name."
        )


def _typed(value: Any) -> Any:
    """A study file is read as text. Here no section says what is a number, so its looks decide."""
    if isinstance(value, dict):
        return {name: _typed(item) for name, item in value.items()}
    if isinstance(value, list):
        return list(map(_typed, value))
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", value):
        for number in (int, float):
            with suppress(ValueError):
                return number(value)
    return {"true": True, "false": False}.get(value.lower(), value)


class CustomModel(Section):
    path: Text | None = key(
        None, "The model's Python file. Leave it out for a model that an installed package offers."
    )
    settings: Annotated[dict[str, Any], AfterValidator(_typed)] = key(
        {}, "Keyword arguments for the model's `fit`."
    )
    inputs: list[Text] = key(
        [], "Other files that the model reads. It is run again when one of them changes."
    )
