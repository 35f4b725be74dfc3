"""The arguments that `forecast` and `probability` share, and the model that they name."""

import argparse
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eepas_core.commands.study_file import enter_study

if TYPE_CHECKING:
    from eepas_core.api import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    def absolute(name: str) -> Path:
        return Path(name).absolute()

    parser.add_argument(
        "study", nargs="?", help="a study file, or a folder with a study.yaml (default: here)"
    )
    parser.add_argument(
        "--start", metavar="DATE", help="default: the first month after the catalog"
    )
    parser.add_argument("--months", type=int, help="the horizon (default: the study's window)")
    parser.add_argument(
        "--catalog",
        type=absolute,
        action="append",
        metavar="FILE",
        help="a newer catalog than the study's; repeat for several files",
    )
    parser.add_argument(
        "--results", type=absolute, metavar="FOLDER", help="the run to take the parameters from"
    )


def load(arguments: argparse.Namespace) -> tuple[dict[str, Any], "Model"]:
    from eepas_core.api import load_model
    from eepas_core.study.loading import load_study

    newer = {"catalog": {"end": None}} if arguments.catalog else {}
    study = load_study(enter_study(arguments.study), **newer)
    return study, load_model(study, arguments.catalog, arguments.results)


@contextmanager
def showing_warnings(model: "Model") -> Iterator[list[str]]:
    """Print the model's warnings, and those raised in the block. The list is whole afterwards."""
    texts = list(model.warnings)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", UserWarning)
        yield texts
    texts += dict.fromkeys(str(warning.message) for warning in raised)
    for text in texts:
        print(f"Warning: {text}", file=sys.stderr)
