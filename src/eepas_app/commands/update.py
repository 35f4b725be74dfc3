"""Bring a downloaded catalog up to now."""

import argparse

from eepas_app.commands import frozen_model, machine
from eepas_catalog.files import as_typed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", nargs="?", help="a study file, or its folder (default: here)")
    action = parser.add_mutually_exclusive_group()
    action.add_argument(
        "--all", action="store_true", help="download every year anew, not only the last weeks"
    )
    action.add_argument(
        "--versions", action="store_true", help="only list the versions that were replaced"
    )
    action.add_argument(
        "--restore", type=int, metavar="NUMBER", help="only put back that version of the catalog"
    )
    parser.add_argument(
        "--accept-deletions",
        action="store_true",
        help="believe at once that the events which are no longer listed were deleted",
    )
    machine.add_json_flag(parser)
    parser.epilog = "The exit code is 0 if the catalog changed, 3 if not, and 1 on a failure."


def run(arguments: argparse.Namespace) -> int:
    from eepas_core.catalog.downloads import download_path

    source = frozen_model.enter(arguments.study)
    if arguments.versions:
        return _list_versions(download_path(frozen_model.study_to_update(source)), arguments.json)
    if arguments.restore is not None:
        path = download_path(frozen_model.study_to_update(source))
        return _restore(path, arguments.restore, arguments.json)
    update = frozen_model.update(source, arguments.all, arguments.accept_deletions)
    if arguments.json:
        status = "updated" if update.has_changed else "nothing new"
        machine.print_json(status, update.model_dump(exclude={"has_changed"}))
    else:
        print(update.in_words())
    return machine.DONE if update.has_changed else machine.NOTHING_NEW


def _list_versions(path: str, as_json: bool) -> int:
    from eepas_catalog.download.versions import list_versions

    versions = list_versions(path)
    if as_json:
        machine.print_json(
            "listed", {"versions": [one.model_dump(mode="json") for one in versions]}
        )
    else:
        lines = [f"{one.number:5}  replaced at {one.replaced} UTC" for one in versions]
        print("\n".join(lines) or f"No version of {as_typed(path)} has been replaced.")
    return machine.DONE


def _restore(path: str, number: int, as_json: bool) -> int:
    from eepas_catalog.download.update import restore

    restore(path, number)
    if as_json:
        machine.print_json("restored", {"path": str(as_typed(path)), "version": number})
    else:
        print(f"Restored version {number} of {as_typed(path)}.")
    return machine.DONE
