"""Time `eepas shaking` for 1,000 towns and for a map, one day after Amatrice, Landers and Maule.

python benchmarks/shaking_speed.py [FOLDER]

The goal is under 30 s for the towns, which are drawn at random over the whole testing region. The
times are of the whole command, which reads the study's catalog anew. FOLDER is as in advisories.py.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from advisories import EEPAS, SEQUENCES, processor_seconds, set_up
from common import print_table

TOWNS = "--places towns.csv --csv"
TASKS = {
    "1,000 towns, a week": f"{TOWNS} --days 7",
    "1,000 towns, 3 horizons by 3 intensities": f"{TOWNS} --days 1,30,18262 --intensity 5,6,8",
    "A map of the region, a week": "--map {name} --days 7",
}


def main(folder: Path) -> None:
    rows = []
    for name in ("Amatrice", "Landers", "Maule"):
        region, origin_time, _ = SEQUENCES[name]
        events, random = set_up(region, folder).query("in_testing_region"), np.random.default_rng(0)
        ranges = events[["longitude", "latitude"]].agg(["min", "max"])
        towns = {column: random.uniform(*ranges[column], 1000) for column in ranges}
        pd.DataFrame(towns).to_csv(folder / "towns.csv", index=False)
        start = (pd.Timestamp(origin_time) + pd.Timedelta("1 day")).isoformat()
        for task, flags in TASKS.items():
            words = [
                "shaking",
                f"{region}.yaml",
                "--start",
                start,
                *flags.format(name=name).split(),
            ]
            processor, started = processor_seconds(), time.perf_counter()
            done = subprocess.run([*EEPAS, *words], cwd=folder, capture_output=True, text=True)
            seconds = time.perf_counter() - started, processor_seconds() - processor
            if done.returncode:
                raise SystemExit(done.stderr)
            rows.append([name, task, *(f"{each:.1f}" for each in seconds)])
    print_table(rows, ["After", "Task", "Seconds", "Processor seconds"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch).absolute())
