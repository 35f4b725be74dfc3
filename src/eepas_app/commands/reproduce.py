"""Make an issued forecast again, and check that its numbers are the same."""

import argparse
import sys
from pathlib import Path

from eepas_app.commands import machine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "issue", type=Path, help="its folder, such as results/italy/issued/2026-01-01_2026-01-02"
    )
    parser.add_argument(
        "--all-models", action="store_true", help="print every model, and not only the leading one"
    )
    machine.add_json_flag(parser)
    parser.epilog = "Nothing is written. The exit code is 1 unless all the numbers are the same."


def run(arguments: argparse.Namespace) -> int:
    from eepas_app.issuing.reproduction import reproduce  # here, so that `--help` is instant
    from eepas_core.models.registry import MODELS

    result = reproduce(arguments.issue)
    if arguments.json:
        machine.print_json(result.status, result)
    else:
        label = "SIMULATED catalog. " if result.simulated else ""
        print(f"{label}From {result.start} up to {result.end}, issued at {result.issued} UTC:")
        shown = None if arguments.all_models or result.status != "same" else 1
        for name, model in list(result.models.items())[:shown]:
            print(
                f"  {MODELS[name].label:9}  {model.issued:.6g} as issued, {model.remade:.6g} made "
                f"again; largest relative difference in a bin {model.largest_difference:.1g}"
            )
        for name in result.not_remade:
            print(f"  {name} is not made again, since an archive never runs a custom model.")
        if result.has_same_catalogs is not None:
            verdict = "are the same" if result.has_same_catalogs else "differ"
            print(f"  The simulated catalogs {verdict}.")
        if result.status == "same":
            print("The numbers are the same, for every model that was made again.")
    if result.status == "same":
        return machine.DONE
    cause = "the numbers differ"
    if result.status == "superseded":
        labels = " and ".join(MODELS[name].label for name in result.superseded)
        cause = f"this release has corrected {labels}, so it cannot make those numbers again"
    print(
        f"Error: {cause}. They were issued by eepas {result.release}; try that release, with the "
        "libraries that forecast.json lists.",
        file=sys.stderr,
    )
    return machine.FAILED
