"""Test the forecasts that were issued against today's catalog, and write a page."""

import argparse
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

from eepas_app.commands import frozen_model, machine
from eepas_catalog.files import as_typed

if TYPE_CHECKING:
    from eepas_app.issuing.scoring import Score, Series


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study", nargs="?", help="a study file, its folder (default: here), or a saved model"
    )
    frozen_model.add_catalog_arguments(parser)
    parser.add_argument(
        "--all-models", action="store_true", help="print every model, and not only the leading one"
    )
    machine.add_json_flag(parser)
    parser.epilog = "The exit code is 3 if no window has finished yet."


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that `eepas --help` is instant.
    from eepas_app.issuing.archive import archive_of
    from eepas_app.issuing.score_page import write_score
    from eepas_app.issuing.scoring import score_archive
    from eepas_core.api.loading import load_catalog_of

    source = frozen_model.enter(arguments.study)
    if arguments.update:
        print(frozen_model.update(source).in_words(), file=sys.stderr)
    catalog = load_catalog_of(source, arguments.catalog)
    study = catalog.study
    score = score_archive(archive_of(study), catalog)
    page = as_typed(write_score(score, archive_of(study).parent, study.evaluation.simulations))
    if arguments.json:
        status = "scored" if score.series else "nothing new"
        machine.print_json(status, {"page": str(page)} | score.model_dump())
    else:
        print(
            "\n".join([*_in_words(score, arguments.all_models), f"Written to {page}"]), flush=True
        )
    for text in score.warnings:
        print(f"Warning: {text}", file=sys.stderr)
    return machine.DONE if score.series else machine.NOTHING_NEW


def _in_words(score: "Score", all_models: bool) -> Iterator[str]:
    from eepas_app.report.wording import counted

    if score.simulated:
        yield "SIMULATED catalog."
    for series in score.series:
        yield from _series_in_words(series, all_models)
    if score.unfinished:
        yield (
            f"Not scored yet: {counted(len(score.unfinished), 'window')} that the catalog does "
            f"not cover to the end. It is complete until {score.catalog_complete_until}."
        )


def _series_in_words(series: "Series", all_models: bool) -> Iterator[str]:
    from eepas_app.issuing.score_page import verdict_of_series
    from eepas_app.report.wording import counted
    from eepas_core.evaluation.records import distinct_results
    from eepas_core.models.registry import MODELS

    evaluation, (start, end) = series.evaluation, series.evaluation.scored_period
    timing = "Prospective (issued in advance)"
    if not series.prospective:
        timing = "Retrospective (issued after the start)"
    yield (
        f"{timing}: {counted(evaluation.windows_scored, 'window')} of {series.horizon} from "
        f"{start} to {end}, with {counted(evaluation.observed, 'target')}."
    )
    yield f"  {verdict_of_series(series).headline}"
    best_first = list(reversed(evaluation.expected))
    for name in best_first if all_models else best_first[:1]:
        facts = [f"{evaluation.expected[name]:.3g} expected"]
        gain = evaluation.information_gain.get(f"{name}_vs_{evaluation.reference}")
        if gain and gain.value is not None:
            facts.append(
                f"gain over {MODELS[evaluation.reference].label} {gain.value:+.2f} per target"
            )
        if results := list(distinct_results(evaluation.tests[name]).values()):
            facts.append(f"passed {results.count('passed')} of {len(results)} tests")
        yield f"  {MODELS[name].label:9}  {'; '.join(facts)}"
