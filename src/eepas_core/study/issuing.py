"""The `issuing` section: what `eepas forecast` and the target `daily` put in the archive."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from eepas_core.study.section import UNIQUE, Positive, Section, key

Format = Literal["parquet", "tif", "nc", "dat", "png", "svg", "pdf", "quadtree"]
FORMATS: tuple[str, ...] = get_args(Format)


class IssuingSettings(Section):
    days: Annotated[list[Positive], Field(min_length=1), UNIQUE] = key(
        [1], "The horizons, in days, that the target `daily` issues."
    )
    models: Annotated[list[str], Field(min_length=1), UNIQUE] | None = key(
        None, "The models that are [issued](../how-to/run-every-day.md). By default, all."
    )
    formats: Annotated[list[Format], UNIQUE] | None = key(
        None,
        "The files that are written for each of them. Parquet always is. By default, all but "
        "`quadtree` for the ensemble, EEPAS and PPE, and `parquet`, `tif` and `nc` for the others. "
        "For a continent or the globe, `parquet`, `tif`, `png` and `quadtree`.",
    )
