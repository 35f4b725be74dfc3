"""The `catalog` section: where the events come from, how they are read, and which are kept."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from eepas_catalog.errors import InputError
from eepas_core.study.catalog_reading import Reading
from eepas_core.study.section import Date, Number, Section, Text, key
from eepas_core.study.simulation import Simulation


class MergeLimits(Section):
    seconds: Number = key(5, "The most time between two reports of one earthquake.", ge=0, le=3600)
    km: Number = key(30, "The most distance between them.", ge=0, le=1000)
    magnitude: Number = key(0.5, "The most that their magnitudes differ.", ge=0, le=3)


class Filters(Section):
    end: Date | None = key(
        None, "The date up to which the catalog is complete. By default, its last event."
    )
    min_depth_km: Number | None = key(
        None, "Shallower events are not forecast, as for a slab. Events with no depth are kept."
    )
    max_depth_km: Number | None = key(
        40, "Deeper events are not forecast; `null` is no limit. Events with no depth are kept."
    )
    round_magnitudes_to: Number = key(
        0.1, "Magnitudes are rounded half up to this step before any cut; 0 for none.", ge=0, le=1
    )
    spread_coarse_values: bool = key(
        True,
        "Spread [coarse](../methods/coarse-catalogs.md) epicentres, times and magnitudes within "
        "their precision. `false` takes them as exact, and keeps events that share a time in the "
        "file's order.",
    )
    allow_for_missing_data: bool | None = key(
        None,
        "[Allow for](../reference/health.md#what-is-allowed-for) the gaps and incomplete years "
        "that are found. By default true, unless the catalog is simulated or the study sets "
        "`eepas.stages` or `eepas.initial`, as a published set-up does.",
    )
    merge_duplicates: Literal["auto"] | bool | MergeLimits = key(
        "auto",
        "[Merge](../reference/catalogs.md#duplicates) the rows that report one earthquake. `auto` "
        "suits its limits to the catalog; `true` takes the fixed ones below; `false` merges none.",
    )


class Source(Section):
    path: Text | Annotated[list[Text], Field(min_length=1)] | None = key(
        None, "The catalog file, or a list of files that make one catalog."
    )
    url: str | None = key(None, "Where to download the file from, if it is absent.")
    fdsn: str | None = key(None, "An FDSN event service to download the study's events from.")
    simulate: Simulation | None = key(
        None, "Simulate the catalog instead of reading one. Results are labelled as simulated."
    )


class CatalogSettings(Filters, Reading, Source):
    @property
    def paths(self) -> list[str]:
        return [self.path] if isinstance(self.path, str) else self.path or []

    @model_validator(mode="after")
    def _one_source(self) -> Any:
        if self.simulate and self.path:
            raise InputError("`catalog.simulate` and `catalog.path` are both set. Remove one.")
        if self.url and self.fdsn:
            raise InputError("`catalog.url` and `catalog.fdsn` are both set. Remove one.")
        if (self.url or self.fdsn) and not isinstance(self.path, str):
            raise InputError("a download needs `catalog.path` to be the one file it is saved to.")
        return self

    @model_validator(mode="after")
    def _depths_in_order(self) -> Any:
        top, bottom = self.min_depth_km, self.max_depth_km
        if top is not None and bottom is not None and top >= bottom:
            raise InputError(
                f"`catalog.min_depth_km` ({top:g}) must be less than `catalog.max_depth_km` "
                f"({bottom:g}). Raise `catalog.max_depth_km`, or set it to `null`."
            )
        return self
