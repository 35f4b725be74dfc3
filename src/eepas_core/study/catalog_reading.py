"""The keys of the `catalog` section that say how a file is read."""

from typing import Annotated, Literal

from pydantic import Field

from eepas_core.study.section import Section, Text, Whole, key

Column = Annotated[Whole | Text, Field(union_mode="left_to_right")]


class Reading(Section):
    format: str | None = key(None, "The format, if it cannot be told from the content.")
    columns: dict[str, Column | list[Column]] | None = key(
        None, "The header or number of each column, such as `{magnitude: Mw}`."
    )
    depth_unit: Literal["km", "m"] | None = key(None, "The file's depth unit.")
    date_order: Literal["day_first", "month_first", "year_first"] | None = key(
        None, "How to read a date such as 01/02/2020 or 01/02/20."
    )
    time_zone: str | None = key(None, "The zone of times that carry none. By default, UTC.")
    magnitude_scales: list[Text] | None = key(
        None,
        "Where an event has several magnitudes, the scales to take first, such as `[Mw, MS, mb]`. "
        "By default, the file's preferred magnitude, or else Mw.",
    )
