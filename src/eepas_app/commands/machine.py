"""What a program that calls `eepas` can rely on: one JSON object, and the exit code."""

import argparse
import json
from typing import Any

from eepas_core.artefacts import plain

DONE, FAILED, NOTHING_NEW = 0, 1, 3  # argparse exits with 2 on a mistyped command


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object in place of the text"
    )


def print_json(status: str, record: Any) -> None:
    """`record` is a mapping or a result. Nothing else may go to standard output."""
    print(json.dumps({"status": status, **plain(record)}, indent=1), flush=True)
