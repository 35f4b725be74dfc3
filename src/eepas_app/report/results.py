"""What a report is made from."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from eepas_app.provenance import Provenance
from eepas_app.report.fits import AnyFit
from eepas_app.report.outlook_record import Outlook
from eepas_core.artefacts import Record, read_arrow
from eepas_core.catalog.health.findings import Health
from eepas_core.catalog.record import CatalogRecord
from eepas_core.catalog.statistics.b_value import BValue
from eepas_core.evaluation.records import (
    Evaluation,
    Gain,
    Horizons,
    Refits,
    Validation,
    reference_of,
)
from eepas_core.evaluation.rivals.records import Rivals
from eepas_core.models.base.halos import without_halos
from eepas_core.models.eepas.records import (
    AftershockFit,
    CountBand,
    EepasFit,
    StageFit,
    Uncertainty,
)
from eepas_core.models.eepas.settings import EepasSettings, WeightSettings
from eepas_core.models.registry import chosen, leading, left_out
from eepas_core.psi.records import PsiScaling
from eepas_core.psi.settings import PsiSettings
from eepas_core.region.regions import Regions
from eepas_core.study.catalog import Filters
from eepas_core.study.outputs import ForecastSettings, ScoringSettings
from eepas_core.study.scope import MagnitudeRange, Periods
from eepas_core.study.study import Study

_LONG_TERM = ("smoothing", "ppe")  # the first of these that a study has


@dataclass(frozen=True)
class Setup:
    """The settings that the page speaks of."""

    name: str
    periods: Periods
    magnitudes: MagnitudeRange
    completeness: list[tuple[str, float]]  # each step's first day and magnitude
    filters: Filters
    forecast: ForecastSettings
    scoring: ScoringSettings
    psi: PsiSettings
    weights: WeightSettings
    eepas: EepasSettings
    truth: dict[str, float] | None  # the EEPAS parameters that the catalog was simulated with
    left_out: list[str]

    @classmethod
    def of(cls, study: Study) -> "Setup":
        simulation = study.catalog.simulate
        return cls(
            name=study.study,
            periods=study.periods,
            magnitudes=study.magnitudes.part(MagnitudeRange),
            completeness=study.completeness_steps,
            filters=study.catalog.part(Filters),
            forecast=study.forecast,
            scoring=study.evaluation.part(ScoringSettings),
            psi=study.section(PsiSettings),
            weights=study.section(WeightSettings),
            eepas=study.section(EepasSettings),
            truth=simulation.parameters if simulation else None,
            left_out=left_out(study, chosen(study)),
        )


@dataclass(frozen=True, eq=False)
class Results:
    """Large tables come as their paths. What belongs to EEPAS is None or empty without it."""

    setup: Setup
    provenance: Provenance
    catalog: CatalogRecord
    health: Health
    b_value: BValue
    regions: Regions
    catalog_file: str
    events_file: str
    parameters_file: str
    weights: pd.DataFrame | None
    fits: dict[str, AnyFit]  # in the study's order
    aftershocks: AftershockFit | None
    eepas: EepasFit | None
    stages: list[StageFit]
    outlook: Outlook
    influences: pd.DataFrame
    components: pd.DataFrame
    kernels: pd.DataFrame
    next_files: dict[str, str]
    window_files: dict[str, list[str]]  # by model, in time order
    psi: PsiScaling | None = None
    identifications: pd.DataFrame | None = None
    uncertainty: Uncertainty | None = None
    count_band: CountBand | None = None
    evaluation: Evaluation | None = None
    horizons: Horizons | None = None
    rivals: Rivals | None = None
    validation: Validation | None = None
    refits: Refits | None = None

    @property
    def models(self) -> list[str]:
        """The leading model first."""
        return list(reversed(self.fits))

    @property
    def lead(self) -> str:
        return self.models[0]

    @property
    def leading(self) -> list[str]:
        return leading(self.models)

    @property
    def reference(self) -> str:
        return reference_of(self.fits)

    @property
    def long_term(self) -> str:
        return next(name for name in _LONG_TERM if name in self.fits)

    @property
    def warnings(self) -> list[str]:
        """Each once, those about the result first."""
        records: list[object] = [self.evaluation, *(self.fits[name] for name in self.models)]
        records += [self.uncertainty, self.refits, self.aftershocks]
        records += [self.b_value, self.catalog, self.validation]
        texts = [text for record in records for text in getattr(record, "warnings", [])]
        return list(dict.fromkeys(self.setup.left_out + texts))

    def over_reference(self, gains: dict[str, Gain]) -> dict[str, Gain]:
        """By model, of those that are compared with it."""
        keys = {name: f"{name}_vs_{self.reference}" for name in self.models}
        return {name: gains[key] for name, key in keys.items() if key in gains}

    @cached_property
    def events(self) -> pd.DataFrame:
        """Those in S, of every magnitude."""
        return _table(self.events_file, ["time", "magnitude"])

    @cached_property
    def precursors(self) -> pd.DataFrame:
        columns = ["time", "longitude", "latitude", "magnitude", "in_testing_region"]
        table = _table(self.catalog_file, columns)
        if self.weights is None:
            return table
        return table.assign(weight=without_halos(self.weights)["weight"])

    @cached_property
    def large_events(self) -> pd.DataFrame:
        """Those in S from m_T up, in any period."""
        smallest = self.setup.magnitudes.m_target - 1e-9
        return self.precursors[self.precursors["magnitude"] >= smallest]

    @cached_property
    def clearest_identifications(self) -> list[Record]:
        """Each mainshock's Ψ of the highest rate ratio, with the `count` of all that it has."""
        if (table := self.identifications) is None:
            return []
        groups = table.groupby("mainshock")["rate_ratio"]
        return table.assign(count=groups.transform("size")).loc[groups.idxmax()].to_dict("records")

    def psi_events(self) -> pd.DataFrame:
        """The events large enough to be part of those identifications."""
        lowest = min(psi["threshold"] for psi in self.clearest_identifications)
        columns = ["time", "longitude", "latitude", "x", "y", "magnitude_unrounded"]
        table = _table(self.events_file, columns)
        return table[table["magnitude_unrounded"] >= lowest]


def _table(path: str, columns: list[str]) -> pd.DataFrame:
    return read_arrow(path, columns)[0].to_pandas(use_threads=False, split_blocks=True)
