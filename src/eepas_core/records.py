"""Results are typed. They turn into JSON only when they are written."""

import math
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict

# JSON has no NaN or infinity, so such a value is stored as null.
Real = Annotated[float, BeforeValidator(lambda value: math.nan if value is None else value)]


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Json(dict[str, Any]):
    """A mapping that is not typed yet. A function that takes it gets the type that it names."""
