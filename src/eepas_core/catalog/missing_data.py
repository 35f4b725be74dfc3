"""What a catalog was found to lack, in the terms in which a study could have declared it."""

from eepas_core.catalog.health.findings import Finding
from eepas_core.records import Result
from eepas_core.study.mappings import Settings
from eepas_core.study.scope import Step
from eepas_core.study.study import Study


class MissingData(Result):
    start: str | None = None  # where the catalog begins, if that is long after `periods.start`
    no_data: list[list[str]] = []  # besides those of `periods.no_data`
    completeness: list[Step] = []  # for `magnitudes.completeness`
    findings: list[Finding] = []  # which tell the user of these

    def before(self, day: str) -> "MissingData":
        """What a fit that ends on that day has allowed for."""
        no_data = [gap for gap in self.no_data if gap[0] < day]
        findings = [each for each in self.findings if str(each.start) < day]
        return self.model_copy(update={"no_data": no_data, "findings": findings})

    def as_settings(self, study: Study) -> Settings:
        """The keys of the study that would declare it, by section."""
        settings: Settings = {}
        if self.no_data:
            declared = study.periods.no_data
            added = [gap for gap in self.no_data if gap not in declared]
            settings["periods"] = {"no_data": sorted(declared + added)}
        if self.start:
            settings.setdefault("periods", {})["start"] = self.start
        if self.completeness:
            settings["magnitudes"] = {"completeness": self.completeness}
        return settings

    def declared_in(self, study: Study) -> Study:
        sections = self.as_settings(study).items()
        return study.changed(**{name: getattr(study, name).changed(**k) for name, k in sections})
