"""Write a study file that runs as it is: an example, or one proposed from your catalog."""

import argparse
import re
import shlex
from pathlib import Path
from typing import Any

from eepas_app.commands import reader_flags
from eepas_catalog.errors import InputError
from eepas_core.resources import ROOT

_EXAMPLES = {"demo": "config", "italy": "italy", "italy_auto": "italy_auto", "socal": "socal"}
_HEADING = "# Proposed by `eepas init` from the catalog. No value was chosen by a score.\n"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, nargs="?", default=Path(), help="where to write study.yaml")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--example", choices=_EXAMPLES, help="default: demo")
    source.add_argument(
        "--catalog",
        action="append",
        type=Path,
        metavar="FILE",
        help="propose a study from this catalog; repeat it for several files",
    )
    add = parser.add_argument_group("with --catalog").add_argument
    add(
        "--region",
        nargs="+",
        metavar="REGION",
        help="a file, csep:NAME, globe, or WEST EAST SOUTH NORTH (default: from the catalog)",
    )
    reader_flags.add_arguments(add)
    # Or argparse would take the box -121,-115,32,37 for a flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")


def run(arguments: argparse.Namespace) -> int:
    folder, lines = arguments.folder, list[str]()
    if folder.is_file():
        raise InputError(
            f"{folder} is a file, not a folder for the study. If it is your catalog, run: "
            f"eepas init my-study --catalog {shlex.quote(str(folder))}"
        )
    if arguments.catalog:
        text, lines = _proposed(arguments)
        files = {folder / "study.yaml": text}
    else:
        for key in ["region"] * bool(arguments.region) + [*reader_flags.given(arguments)]:
            raise InputError(f"--{key.replace('_', '-')} needs a catalog. Add --catalog FILE.")
        files = _example(arguments.example or "demo", folder)
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content.encode():
            raise InputError(f"{path} exists already. Move it, or choose another folder.")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode())
    lines.append(
        f"Wrote {folder / 'study.yaml'}. Run it with: eepas run {shlex.quote(str(folder))}"
    )
    print("\n".join(lines))
    return 0


def _example(name: str, folder: Path) -> dict[Path, str]:
    text = (ROOT / "config" / f"{_EXAMPLES[name]}.yaml").read_text(encoding="utf-8")
    regions = re.findall(r"config/(regions/[\w.]+)", text)
    files = {folder / one: (ROOT / "config" / one).read_text(encoding="utf-8") for one in regions}
    return files | {folder / "study.yaml": text.replace("config/regions/", "regions/")}


def _proposed(arguments: argparse.Namespace) -> tuple[str, list[str]]:
    """The study file, and the lines to show."""
    # Imported here, so that `eepas --help` is instant.
    from eepas_app.proposal.choice import Choice, as_yaml
    from eepas_app.proposal.study import propose_study
    from eepas_catalog.reader import read_catalog
    from eepas_core.catalog.simulated_label import is_labelled_simulated
    from eepas_core.region.sources import read_shape
    from eepas_core.study.scope import names_a_file

    folder = arguments.folder.resolve()
    region = _parse_region(arguments.region) if arguments.region else None
    if region:
        read_shape(region, "--region")  # so that a fault in it is not blamed on the catalog
    options = reader_flags.given(arguments)
    catalog = read_catalog(arguments.catalog, **options)
    try:
        proposal = propose_study(catalog.events, region)
    except InputError as error:
        names = ", ".join(map(str, arguments.catalog))
        raise InputError(f"{names} cannot support a study: {error}") from None

    paths = [_as_seen_from(folder, path) for path in arguments.catalog]
    name = re.sub(r"[^\w.+-]+", "_", folder.name).lstrip(".+-")[:120] or "study"
    kind = "SIMULATED earthquakes" if is_labelled_simulated(arguments.catalog) else "earthquakes"
    choices: dict[str, Choice[Any]] = {
        "study": Choice(name, "names the folder of the results"),
        "catalog.path": Choice(
            paths if len(paths) > 1 else paths[0], f"{len(catalog.events):,} {kind}"
        ),
        **{f"catalog.{key}": Choice(value, "as given") for key, value in options.items()},
        **proposal.choices,
    }
    if isinstance(region, str) and names_a_file(region):
        choices["regions.testing"] = Choice(_as_seen_from(folder, Path(region)), "as given")
    text = as_yaml(choices)
    return _HEADING + text, [
        text,
        *(f"Warning: {warning}" for warning in catalog.summary["warnings"]),
        *(f"{one.severity.title()}: {one.message}" for one in proposal.health.findings),
    ]


def _parse_region(words: list[str]) -> str | dict[str, list[float]]:
    from eepas_core.study.scope import names_a_file

    text = " ".join(words)
    if not names_a_file(text) or Path(text).is_file():
        return text
    number = r"-?(?:\d+\.?\d*|\.\d+)"
    separator = r"[\s,/]+"
    as_in_a_study = re.sub(r"^\{?\s*lon:(.*)lat:(.*?)\}?$", r"\1\2", text)
    values = re.split(separator, re.sub(r"[\[\]]", " ", as_in_a_study).strip())
    if len(values) != 4 or not all(re.fullmatch(number, value) for value in values):
        raise InputError(
            f"--region: {text!r} is neither a file nor a box. Give a region file, csep:NAME, or "
            "WEST EAST SOUTH NORTH in degrees, as in --region 10 16 40.5 45."
        )
    west, east, south, north = map(float, values)
    return {"lon": [west, east], "lat": [south, north]}


def _as_seen_from(folder: Path, file: Path) -> str:
    """A file in the folder moves with it; any other is found from wherever the study is run."""
    file = file.parent.resolve() / file.name
    return (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()
