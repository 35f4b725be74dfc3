"""Make the advisories for Amatrice, Landers and Maule, one hour and one day after each, and
one for La Palma's swarm.

python benchmarks/advisories.py [FOLDER]

The goal is under 15 s each, for the whole command, which reads the study's catalog anew and
computes the shaking. FOLDER keeps the pages, and the fits for another run.
"""

import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from common import LoadedStudy, print_table, region_settings, study_of, swarm_settings
from threadpoolctl import threadpool_limits

from eepas_core.artefacts import write_json
from eepas_core.region.projection import GEOD

SEQUENCES = {  # each one's study, its onset, and how long after that the advisories start
    "Amatrice": ("italy", "2016-08-24T01:36:32", ["1 hour", "1 day"]),
    "Landers": ("socal", "1992-06-28T11:57:34", ["1 hour", "1 day"]),
    "Maule": ("chile", "2010-02-27T06:34:11", ["1 hour", "1 day"]),
    "La Palma": ("la_palma", "2021-09-11", ["60 days"]),
}
EEPAS = [sys.executable, "-c", "from eepas_app.commands import main; raise SystemExit(main())"]


def set_up(region: str, folder: Path) -> pd.DataFrame:
    """Write the study and its fit, and give its whole catalog."""
    settings = swarm_settings(region) if region == "la_palma" else region_settings(region)
    loaded = LoadedStudy(study_of(settings))
    if not (fit := folder / f"results/{region}/parameters.json").exists():
        with threadpool_limits(1):
            write_json(fit, {"simulated": False} | loaded.fit().parameters.model_dump())
    (folder / f"{region}.yaml").write_text(json.dumps(settings, default=str))
    return loaded.data.catalog


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def first_week(advisory: dict, events: pd.DataFrame) -> list[str]:
    """The forecast for the smallest size that is not extrapolated, and what came."""
    zone, week = advisory["model"]["parameters"], advisory["forecast"][1]
    row = next(row for row in week["bins"] if not row["extrapolated"])
    start, end = pd.to_datetime([week["timeStart"], week["timeEnd"]], unit="ms")
    events = events[events["time"].between(start, end) & (events["magnitude"] >= row["magnitude"])]
    centre = np.full((2, len(events)), [[zone["regionCenterLon"]], [zone["regionCenterLat"]]])
    metres = GEOD.inv(*centre, events["longitude"], events["latitude"])[2]
    return [
        f"{zone['regionRadius']:g}",
        f"{row['magnitude']:g}",
        f"{row['expected']:.0f} ({row['p95minimum']} to {row['p95maximum']})",
        str(np.sum(metres <= 1000 * zone["regionRadius"])),
    ]


def main(folder: Path) -> None:
    rows = []
    for name, (region, origin_time, delays) in SEQUENCES.items():
        events = set_up(region, folder)
        for delay in delays:
            start = (pd.Timestamp(origin_time) + pd.Timedelta(delay)).isoformat()
            command = [*EEPAS, "aftershocks", f"{region}.yaml", "--start", start, "--json"]
            processor, started = processor_seconds(), time.perf_counter()
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            seconds = time.perf_counter() - started, processor_seconds() - processor
            if done.returncode:
                raise SystemExit(done.stderr)
            printed = json.loads(done.stdout)
            page = folder / f"{name} {delay}.html".replace(" ", "_")
            shutil.copy(folder / printed["folder"] / "advisory.html", page)
            week = first_week(printed["advisory"], events)
            rows.append([name, delay, *week, *(f"{each:.1f}" for each in seconds)])
    headers = ["Sequence", "After", "Radius, km", "From M", "Expected in the week", "Came"]
    print_table(rows, [*headers, "Seconds", "Processor seconds"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch).absolute())
