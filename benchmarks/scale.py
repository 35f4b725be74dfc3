"""How each stage grows with the catalog, on simulated studies run through the workflow."""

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


def main(scratch: Path) -> None:
    run_workflow(shipped("config"), scratch / "compiling")
    columns = {}
    for number, (name, changes) in enumerate(STUDIES.items()):
        run = run_workflow(merged(shipped("config"), DEFAULT_FIT, changes), scratch / str(number))
        results = scratch / str(number) / "results/demo"
        columns[name] = {
            "Precursors": f"{read_json(results / 'catalog.json')['precursors']:,}",
            "Learning targets": f"{read_json(results / 'eepas.json')['observed']:,}",
            **{f"`{stage}`, s": f"{seconds:.1f}" for stage, seconds in run.stages.items()},
            "Whole run, s": f"{run.seconds:.0f}",
            "Peak GB": f"{run.peak_gb:.1f}",
        }
    rows = [[key, *(column[key] for column in columns.values())] for key in columns["Largest"]]
    print_table(rows, ["Simulated", *columns])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
