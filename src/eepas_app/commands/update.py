"""Bring a downloaded catalog up to now."""

import argparse

from eepas_app.commands import frozen_model, machine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", nargs="?", help="a study file, or its folder (default: here)")
    parser.add_argument(
        "--all", action="store_true", help="download every year anew, not only the last weeks"
    )
    machine.add_json_flag(parser)
    parser.epilog = "The exit code is 0 if the catalog changed, 3 if not, and 1 on a failure."


def run(arguments: argparse.Namespace) -> int:
    update = frozen_model.update(frozen_model.enter(arguments.study), everything=arguments.all)
    if arguments.json:
        status = "updated" if update.has_changed else "nothing new"
        machine.print_json(status, update.model_dump(exclude={"has_changed"}))
    else:
        print(update.in_words())
    return machine.DONE if update.has_changed else machine.NOTHING_NEW
