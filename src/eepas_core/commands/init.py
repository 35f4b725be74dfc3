"""Write a study file that runs as it is."""

import argparse
import re
import shlex
from pathlib import Path

from eepas_core.errors import InputError
from eepas_core.resources import ROOT

_EXAMPLES = {"demo": "config", "italy": "italy", "italy_auto": "italy_auto", "socal": "socal"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, nargs="?", default=Path(), help="where to write study.yaml"
    )
    parser.add_argument("--example", choices=_EXAMPLES, default="demo", help="default: %(default)s")


def run(arguments: argparse.Namespace) -> int:
    folder = arguments.folder
    text = (ROOT / "config" / f"{_EXAMPLES[arguments.example]}.yaml").read_text(encoding="utf-8")
    regions = re.findall(r"config/(regions/[\w.]+)", text)
    files = {
        folder / name: (ROOT / "config" / name).read_text(encoding="utf-8") for name in regions
    }
    files[folder / "study.yaml"] = text.replace("config/regions/", "regions/")
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content.encode():
            raise InputError(f"{path} exists already. Move it, or choose another folder.")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode())
    print(f"Wrote {folder / 'study.yaml'}. Run it with: eepas run {shlex.quote(str(folder))}")
    return 0
