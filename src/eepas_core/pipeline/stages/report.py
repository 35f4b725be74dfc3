"""What people read: the next forecast, the report, and the comparison of several studies."""

from eepas_core.engine.calls import FOLDER, Artefact, Call, File, PathOf, Stage, call
from eepas_core.models.base.wiring import Wiring
from eepas_core.models.eepas import stages as eepas
from eepas_core.models.eepas.settings import EepasSettings, WeightSettings
from eepas_core.models.registry import chosen, left_out
from eepas_core.pipeline.stages import fits, refits, scores
from eepas_core.pipeline.stages.catalog import health, region_files
from eepas_core.pipeline.stages.forecasts import next_files, rolling
from eepas_core.psi.settings import PsiSettings
from eepas_core.study.catalog import Filters
from eepas_core.study.mappings import merged
from eepas_core.study.outputs import ScoringSettings
from eepas_core.study.scope import MagnitudeRange
from eepas_core.study.study import Study


def provenance(wiring: Wiring) -> Artefact:
    study, regions = wiring.study, region_files(wiring.study)
    catalogs = [File(path) for path in study.catalog.paths]
    given = catalogs[0] if isinstance(study.catalog.path, str) else catalogs or None
    simulated = [PathOf(wiring.output("simulate"))] if study.catalog.simulate else []
    models = study.custom_models.values()
    custom = [File(path) for model in models for path in (model.path, *model.inputs) if path]
    task = call(
        "study.provenance:provenance",
        study=merged(
            study.model_dump(exclude={"folder"}), {"catalog": {"path": given}, "regions": regions}
        ),
        inputs=[*catalogs, *simulated, *regions.values(), *custom],
        simulated=wiring.data["simulated"],
    )
    return wiring.stage("provenance", task, "provenance.json")


def outlook(wiring: Wiring) -> Artefact:
    task = call(
        "eepas_app.report.outlook:look_ahead",
        forecasters=fits.forecasters(wiring),
        eepas=wiring.forecaster("eepas"),
        files=next_files(wiring),
        components=wiring.output("forecast_1", "next/by_component.parquet"),
    )
    tables = "next/influences.parquet", "next/kernels.parquet"
    return wiring.stage("outlook", task, "next/outlook.json", *tables)


def _setup(study: Study) -> Call:
    return call(
        "eepas_app.report.results:Setup",
        name=study.study,
        periods=study.periods,
        magnitudes=study.magnitudes.part(MagnitudeRange),
        completeness=study.magnitudes.steps(study.catalog.round_magnitudes_to),
        filters=study.catalog.part(Filters),
        forecast=study.forecast,
        scoring=study.evaluation.part(ScoringSettings),
        psi=study.section(PsiSettings),
        weights=study.section(WeightSettings),
        eepas=study.section(EepasSettings),
        truth=study.catalog.simulate.parameters if study.catalog.simulate else None,
        left_out=left_out(study, chosen(study)),
    )


def _optional(wiring: Wiring) -> dict[str, Artefact]:
    study, is_tested = wiring.study, bool(wiring.study.periods.testing_end)
    is_refitted = bool(refits.refit_dates(wiring))
    # The band is that of one frozen fit, and would be slow to work out for thousands of windows.
    has_band = is_tested and study.forecast.stores_grids and not is_refitted
    wanted = {
        "psi": study.section(PsiSettings).enabled and eepas.psi,
        "uncertainty": study.uncertainty.enabled and eepas.uncertainty,
        "count_band": study.uncertainty.enabled and has_band and eepas.count_band,
        "evaluation": is_tested and scores.evaluation,
        "horizons": is_tested and study.evaluation.horizons_months and scores.horizons,
        "rivals": is_tested and study.evaluation.rivals and scores.rivals,
        "validation": study.validation.enabled and scores.validation,
        "refits": is_refitted and refits.history,
    }
    found = {name: stage(wiring) for name, stage in wanted.items() if callable(stage)}
    if "psi" in found:
        found["identifications"] = wiring.output("psi", "psi/identifications.parquet")
    return found


def shown(wiring: Wiring) -> Call:
    """All that this study's report is made from."""
    names, windows = chosen(wiring.study), rolling(wiring)
    return call(
        "eepas_app.report.results:Results",
        setup=_setup(wiring.study),
        provenance=provenance(wiring),
        catalog=wiring.output("catalog", "catalog.json"),
        health=health(wiring),
        b_value=wiring.b_value,
        regions=wiring.data["regions"],
        catalog_file=PathOf(wiring.output("catalog")),
        events_file=PathOf(wiring.output("catalog", "events.parquet")),
        parameters_file=PathOf(fits.parameters(wiring)),
        weights=eepas.weights(wiring),
        fits={name: wiring.fit(name) for name in names},
        aftershocks=wiring.output("aftershocks"),
        eepas=wiring.fit("eepas"),
        stages=[wiring.output(s.name) for s in wiring.stages.values() if s.rule == "eepas_stage"],
        outlook=outlook(wiring),
        components=wiring.output("forecast_1", "next/by_component.parquet"),
        influences=wiring.output("outlook", "next/influences.parquet"),
        kernels=wiring.output("outlook", "next/kernels.parquet"),
        next_files=next_files(wiring),
        window_files={name: [PathOf(files[name]) for files in windows] for name in names},
        **_optional(wiring),
    )


def page(wiring: Wiring) -> Artefact:
    task = call(
        "eepas_app.report.page:write_report",
        results=shown(wiring),
        settings=wiring.study.report,
        folder=FOLDER,
    )
    return wiring.stage("report_page", task, "report.html", "figures", name="report")


def comparison(folder: str, wirings: dict[str, Wiring]) -> Stage:
    task = call(
        "eepas_app.report.comparison:compare_studies",
        fits={name: wiring.fit("eepas") for name, wiring in wirings.items()},
        evaluations={
            name: scores.evaluation(wiring)
            for name, wiring in wirings.items()
            if wiring.study.periods.testing_end
        },
        simulated={name: wiring.data["simulated"] for name, wiring in wirings.items()},
        folder=FOLDER,
    )
    return Stage("comparison", "comparison", task, folder, ("comparison.json", "comparison.csv"))
