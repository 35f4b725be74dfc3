"""Issue a forecast from frozen parameters and the newest catalog."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from eepas_app.commands import frozen_model, machine
from eepas_catalog.files import as_typed

if TYPE_CHECKING:
    from eepas_core.artefacts import Record
    from eepas_core.fitted.fitted_study import FittedStudy

_IN_JSON = """simulated start end horizon written catalog_complete_until expected count_range
    long_term recent_earthquakes test simulation"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    frozen_model.add_arguments(parser)
    parser.add_argument(
        "--models",
        type=_listed,
        action="extend",
        metavar="NAMES",
        help="the models to issue, such as ensemble,eepas (default: the study's `issuing.models`)",
    )
    parser.add_argument(
        "--all-models", action="store_true", help="print every model, and not only the leading one"
    )
    files = parser.add_mutually_exclusive_group()
    files.add_argument(
        "--formats",
        type=_formats,
        action="extend",
        metavar="ENDINGS",
        help="any of tif,nc,dat,png,svg,pdf,quadtree, or only parquet, which is always written "
        "(default: the study's `issuing.formats`)",
    )
    files.add_argument(
        "--all-files",
        action="store_true",
        help="write maps and .dat files, which are slow, for the ensemble's parts too",
    )
    parser.add_argument(
        "--catalogs",
        type=int,
        metavar="N",
        help="also write N simulated catalogs of the window, in pyCSEP's format",
    )
    parser.add_argument("--seed", type=int, default=0, help="of those (default: %(default)s)")
    parser.add_argument(
        "--min-magnitude",
        type=float,
        metavar="M",
        help="leave smaller events out of those catalogs (default: the study's m0)",
    )
    parser.epilog = (
        "With --update, the exit code is 3 if the very same forecast was issued already."
    )


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that `eepas --help` is instant.
    from eepas_app.commands.answers import say
    from eepas_app.issuing.archive import archive_of
    from eepas_app.issuing.issue import issue_forecast
    from eepas_app.issuing.request import Request
    from eepas_core.answers.wording import test_lines

    fitted = frozen_model.load(arguments).mapped(arguments.start)
    request = Request(
        start=arguments.start,
        months=arguments.months,
        days=arguments.days,
        models=arguments.models,
        formats=arguments.formats,
        all_files=arguments.all_files,
        catalogs=arguments.catalogs,
        seed=arguments.seed,
        min_magnitude=arguments.min_magnitude,
    )
    archive = archive_of(fitted.study, is_scenario=bool(fitted.scenario))
    input_files = _input_files(fitted, arguments)
    issue = issue_forecast(fitted, request, archive, input_files, only_if_new=arguments.update)

    record, folder = issue.record, as_typed(issue.folder)
    stream = sys.stderr if arguments.json else sys.stdout
    window = record["start"], record["end"]
    models = [name for name in fitted.models if name in record["expected"]]
    if not (arguments.all_models or arguments.models):
        models = models[:1]
    say(fitted, _in_words(fitted, record, models), issue.raised, [window], stream, models)
    outcome = "Written to" if issue.is_new else "Nothing new: the same forecast is already in"
    print(f"{outcome} {folder}", file=stream)
    if arguments.json:
        fields = {name: record[name] for name in _IN_JSON.split()}
        fields["warnings"] = list(dict.fromkeys(issue.raised + record["warnings"]))
        fields["scenario"] = fitted.scenario
        fields["test_in_words"] = test_lines(fitted, [window])
        status = "issued" if issue.is_new else "nothing new"
        machine.print_json(status, {"folder": str(folder)} | fields)
    return machine.DONE if issue.is_new else machine.NOTHING_NEW


def _input_files(fitted: "FittedStudy", arguments: argparse.Namespace) -> list[str | Path]:
    """Those whose checksums are recorded. A stored model stands for its study's files."""
    from eepas_core.fitted.issued_model import MODEL_FILE, is_issue
    from eepas_core.fitted.saved_model import is_saved

    catalogs = arguments.catalog or fitted.study.catalog.paths
    if fitted.world:
        return list(catalogs)
    if is_issue(arguments.study):
        return [*catalogs, Path(arguments.study, MODEL_FILE)]
    if is_saved(arguments.study):
        return [*catalogs, arguments.study]
    return [*catalogs, *fitted.study.regions.paths.values()]


def _in_words(fitted: "FittedStudy", record: "Record", models: list[str]) -> list[str]:
    from eepas_core.answers import wording
    from eepas_core.models.registry import MODELS

    limits = fitted.study.magnitudes
    return [
        f"Earthquakes of {limits.m_target:g} ≤ M < {limits.m_max:g} in the region, from "
        f"{record['start']} up to {record['end']}:",
        *(
            f"  {MODELS[name].label:9}  "
            + wording.expected_in_words(record["expected"][name], record["count_range"][name])
            for name in models
        ),
        *([] if fitted.world else [wording.long_term_in_words(record["long_term"])]),
        *wording.recent_in_words(fitted, record["recent_earthquakes"]),
    ]


def _listed(text: str) -> list[str]:
    if not (words := text.replace(",", " ").split()):
        raise argparse.ArgumentTypeError("it is empty")
    return words


def _formats(text: str) -> list[str]:
    from eepas_core.study.issuing import FORMATS

    for ending in (endings := _listed(text.lower())):
        if ending not in FORMATS:
            raise argparse.ArgumentTypeError(f"{ending!r} is none of {', '.join(FORMATS)}")
    return endings
