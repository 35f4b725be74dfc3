"""How each stage grows with the catalog, on simulated studies run through the workflow.

python benchmarks/scale.py [STUDY ...]

It runs the named studies, such as Largest, or else all. Stages are in seconds of processor time.
"""

import sys
import tempfile
from pathlib import Path

from common import print_table, shipped
from runs import run_workflow

from eepas_core.artefacts import read_json
from eepas_core.study.mappings import merged

DEFAULT_FIT = {"eepas": {"hybrid": True, "compensation": "mixture"}}  # as for a real catalog
STUDIES = {
    "The demo": {},
    "More precursors": {
        "magnitudes": {"m0": 1.45},
        "catalog": {"simulate": {"events_per_year": 4800}},
    },
    "More targets": {"magnitudes": {"m_target": 3.95}},
    "More of both": {"catalog": {"simulate": {"events_per_year": 4800}}},
    "Largest": {
        "catalog": {"simulate": {"events_per_year": 14000}},
        "regions": {"testing": {"lon": [-30, -14], "lat": [-46.5, -34]}},
    },
}


def main(scratch: Path, names: list[str]) -> None:
    run_workflow(shipped("config"), scratch / "compiling")
    columns = {}
    for number, name in enumerate(names):
        settings = merged(shipped("config"), DEFAULT_FIT, STUDIES[name])
        run = run_workflow(settings, scratch / str(number))
        results = scratch / str(number) / "results/demo"
        columns[name] = {
            "Precursors": f"{read_json(results / 'catalog.json')['precursors']:,}",
            "Learning targets": f"{read_json(results / 'eepas.json')['observed']:,}",
            **{
                f"`{stage}`": f"{seconds:.0f}" for stage, seconds in run.processor_by_script.items()
            },
            "Processor time, s": f"{run.processor_seconds:.0f}",
            "Whole run, s": f"{run.seconds:.0f}",
            "Peak GB": f"{run.peak_gb:.1f}",
        }
    rows = [[key, *(column.get(key, "") for column in columns.values())] for key in columns[name]]
    print_table(rows, ["Simulated", *columns])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), sys.argv[1:] or list(STUDIES))
