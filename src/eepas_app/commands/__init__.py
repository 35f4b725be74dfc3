"""The `eepas` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import errno
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from eepas_app.commands import (
    aftershocks,
    catalog,
    export_openquake,
    fit_world,
    forecast,
    init,
    machine,
    probability,
    reproduce,
    run,
    score,
    shaking,
    update,
)
from eepas_app.terminal import name_what_is_lacking
from eepas_catalog.errors import InputError
from eepas_catalog.files import ENTERED

COMMANDS = {
    "init": init,
    "run": run,
    "catalog": catalog,
    "update": update,
    "forecast": forecast,
    "probability": probability,
    "shaking": shaking,
    "aftershocks": aftershocks,
    "openquake": export_openquake,
    "score": score,
    "reproduce": reproduce,
    "fit-world": fit_world,
}


def main(argv: Sequence[str] | None = None) -> int:
    name_what_is_lacking()
    parser = argparse.ArgumentParser(
        prog="eepas", description="Fit, issue and test earthquake forecasts."
    )
    parser.add_argument("--version", action="version", version=version("eepas"))
    subparsers = parser.add_subparsers(dest="command", required=True)
    for name, module in COMMANDS.items():
        summary = module.__doc__
        module.add_arguments(subparsers.add_parser(name, help=summary, description=summary))
    argv = list(sys.argv[1:] if argv is None else argv)
    if argv[:1] == ["run"] and not {"-h", "--help"} & set(argv):
        arguments = argparse.Namespace(command="run", words=argv[1:])  # Snakemake parses the flags
    else:
        arguments = parser.parse_args(argv)
    try:
        return COMMANDS[arguments.command].run(arguments)
    except InputError as error:
        return _fail(str(error), arguments)
    except BrokenPipeError:  # as in `eepas catalog FILE --csv | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _fail(_explained(error), arguments)
    except MemoryError:
        return _fail("The memory ran out. Ask for less at a time, or free some.", arguments)
    except KeyboardInterrupt:
        return 130
    finally:
        os.environ.pop(ENTERED, None)


def _fail(message: str, arguments: argparse.Namespace) -> int:
    print(f"Error: {message}", file=sys.stderr)
    if getattr(arguments, "json", False):
        machine.print_json("failed", {"error": message})
    return machine.FAILED


def _explained(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full. Make room, and try again."
    if error.filename:
        return f"{error.filename}: {error.strerror}. Check that path."
    return f"A file could not be read or written: {error}."
