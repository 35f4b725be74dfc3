"""Parameters that are typed into a study."""

import math
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    GetPydanticSchema,
    model_serializer,
    model_validator,
)

from eepas_catalog.errors import InputError
from eepas_core.study.section import Number, Positive, Section, key, spelt

Name = Literal["a_M", "b_M", "sigma_M", "a_T", "b_T", "sigma_T", "b_A", "sigma_A", "mu"]
NAMES: tuple[str, ...] = get_args(Name)
_Spelt = Annotated[Name, BeforeValidator(lambda name: spelt(name, NAMES))]
Key = Annotated[str, GetPydanticSchema(lambda _, schema_of: schema_of(_Spelt))]  # text, to mypy
GROUPS: dict[str, tuple[str, ...]] = {
    "ppe": ("a", "d", "s"),
    "aftershocks": ("nu", "kappa"),
    "eepas": NAMES,
}


def out_of_range(name: str, value: float) -> str | None:
    """What an EEPAS parameter would have to be, if it cannot have this value."""
    if name in ("b_M", "sigma_M", "sigma_T", "sigma_A"):
        return None if value > 0 else "above 0"
    low, high = (-math.inf if name.startswith("a_") else 0), (1 if name == "mu" else math.inf)
    return None if low <= value <= high else "within [0, 1]" if high == 1 else "at least 0"


def _possible(values: dict[str, float]) -> dict[str, float]:
    for name, value in values.items():
        if need := out_of_range(name, value):
            raise ValueError(f"have {name} {need}, not {value:g}")
    return values


Values = Annotated[dict[Key, Number], AfterValidator(_possible)]


class Frozen(Section):
    a: Number | None = key(None, "", ge=0)
    d: Positive | None = None
    s: Number | None = key(None, "", ge=0)
    nu: Positive | None = None
    kappa: Number | None = key(None, "", ge=0)
    a_M: Number | None = None
    b_M: Positive | None = None
    sigma_M: Positive | None = None
    a_T: Number | None = None
    b_T: Number | None = key(None, "", ge=0)
    sigma_T: Positive | None = None
    b_A: Number | None = key(None, "", ge=0)
    sigma_A: Positive | None = None
    mu: Number | None = key(None, "", ge=0, le=1)
    mean_weight: Positive | None = key(None, "", le=1)
    models: dict[str, dict[str, Any]] | None = None  # the others', from an earlier run
    run: str | None = None  # its parameters.json, if some of those must be fitted again

    def __bool__(self) -> bool:
        return bool(self.model_dump())

    def of(self, model: str) -> dict[str, Any] | None:
        """That model's parameters, if they are given."""
        if model not in GROUPS:
            return (self.models or {}).get(model)
        values = {name: getattr(self, name) for name in GROUPS[model]}
        return None if None in values.values() else values

    @model_serializer(mode="wrap")
    def _given(self, dump: Any) -> Any:
        return {name: value for name, value in dump(self).items() if value is not None}

    @model_validator(mode="after")
    def _whole_groups(self) -> "Frozen":
        for names in GROUPS.values():
            missing = [name for name in names if getattr(self, name) is None]
            if 0 < len(missing) < len(names):
                raise InputError(
                    f"`frozen` lacks {', '.join(missing)}. Give all of {', '.join(names)}, or none."
                )
        if self.a == 0 == self.s:
            raise InputError("`frozen.a` and `frozen.s` are both 0, so PPE has no rate. Raise one.")
        return self
