"""Results are typed. They turn into JSON only when they are written."""

import math
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, TypeAdapter

# JSON has no NaN or infinity, so such a value is stored as null.
Real = Annotated[float, BeforeValidator(lambda value: math.nan if value is None else value)]


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


def typed(kind: Any, value: Any) -> Any:
    """A value in JSON's types, as that kind. One that is of that kind already stays as it is."""
    return TypeAdapter(kind).validate_python(value)
