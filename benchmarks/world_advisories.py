"""Time whole `eepas aftershocks world` commands. The goal is under 10 s each.

python benchmarks/world_advisories.py

The first is run twice, so that the kernels are compiled.
"""

import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd
from advisories import EEPAS, processor_seconds
from common import CATALOGS, print_table
from world_aftershocks import CATALOG

TYPED = "--mainshock 2023-02-06T01:17:34 --lon 37.01 --lat 37.23 --depth 10 --magnitude 7.8"
EXTRACTS = {  # from which catalog, and the first and the last time
    "Tōhoku after a week, from the world's catalog": (CATALOG, "2011-03-08", "2011-03-18"),
    "Amatrice after a day, from HORUS": (CATALOGS["italy"], "2016-08-21", "2016-08-25"),
}


def seconds(words: list[str], folder: Path) -> list[str]:
    processor, started = processor_seconds(), time.perf_counter()
    command = [*EEPAS, "aftershocks", "world", *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return [f"{time.perf_counter() - started:.1f}", f"{processor_seconds() - processor:.1f}"]


def main(folder: Path) -> None:
    seconds(TYPED.split(), folder)
    rows = [["Kahramanmaraş, typed", 0, *seconds(TYPED.split(), folder)]]
    for name, (source, first, last) in EXTRACTS.items():
        if source.exists():
            table = pd.read_csv(source, dtype=str)
            table = table[table.iloc[:, 0].between(first, last)]  # both files start with the time
            table.to_csv(folder / "recent.csv", index=False)
            rows.append([name, len(table), *seconds(["--catalog", "recent.csv"], folder)])
    print_table(rows, ["Advisory", "Rows", "Seconds", "Processor seconds"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
