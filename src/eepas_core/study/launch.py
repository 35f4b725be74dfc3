"""What one invocation of the workflow runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eepas_core.study.family import studies_to_run
from eepas_core.study.reading import read_settings
from eepas_core.study.settings import Study, merged


@dataclass(frozen=True)
class Plan:
    studies: dict[str, Study]
    comparison: str | None  # the table's path, if there are several studies


def plan(files: Sequence[str | Path], changes: Mapping[str, Any]) -> Plan:
    """`files` are merged in order, and then `changes`, as Snakemake does with its config.

    A file that holds only `study_files` points to others, each a study of its own: that is how
    `eepas run` hands over files in encodings that Snakemake cannot read.
    """
    settings, file, peers = merged({}, *map(read_settings, files)), Path(files[0]), []
    if list(settings) == ["study_files"]:
        file, *peers = map(Path, settings["study_files"])
        settings = read_settings(file)
    name, studies = studies_to_run(settings, file, peers, changes)
    return Plan(studies, f"results/{name}/comparison.json" if len(studies) > 1 else None)
