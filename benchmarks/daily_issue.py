"""One day's update and issue of the ensemble for Italy.

python benchmarks/daily_issue.py [FOLDER]

The goal is under 8 s and 3 MB. A mock FDSN service on this machine publishes HORUS, and the clock
is set to the nights around the Norcia earthquake of 2016. FOLDER keeps the fit for another run.
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from common import CATALOGS, ROOT, LoadedStudy, print_table, study_of, with_defaults
from threadpoolctl import threadpool_limits

from eepas_core import read_catalog
from eepas_core.artefacts import write_json

sys.path.append(str(ROOT / "tests"))
from loopback import EventService, serving

NIGHTS = [datetime(2016, 10, 27, 23, 50) + timedelta(days=number) for number in range(5)]
COMMAND = "forecast --update --start tomorrow --days 1 --models ensemble --formats tif --json"
EEPAS_AT_A_TIME = """
import datetime, sys
from eepas_catalog import clock
from eepas_app import commands
moment = datetime.datetime.fromisoformat(sys.argv.pop(1))
clock.now = lambda: moment
sys.exit(commands.main())
"""


def fit(path: Path) -> None:
    with threadpool_limits(1):
        fitted = LoadedStudy(study_of(with_defaults("italy"))).fit().parameters
    write_json(path, {"simulated": False} | fitted.model_dump())


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def one_night(night: datetime, folder: Path) -> list[str]:
    size, processor, started = megabytes(folder), processor_seconds(), time.perf_counter()
    command = [sys.executable, "-c", EEPAS_AT_A_TIME, str(night), *COMMAND.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return [
        f"{night:%Y-%m-%d}",
        f"{json.loads(done.stdout)['expected']['ensemble']:.3g}",
        f"{time.perf_counter() - started:.1f}",
        f"{processor_seconds() - processor:.1f}",
        f"{megabytes(folder) - size:.2f}",
    ]


def main(folder: Path) -> None:
    if not (fitted := folder / "results/italy/parameters.json").exists():
        fit(fitted)
    shutil.rmtree(fitted.with_name("issued"), ignore_errors=True)
    (folder / "events.txt").unlink(missing_ok=True)
    events = read_catalog(CATALOGS["italy"]).events.query("magnitude >= 1.9")
    night, rows = NIGHTS[0], []
    with serving(EventService(events, lambda: night).answer) as address:
        study = with_defaults("italy") | {"catalog": {"path": "events.txt", "fdsn": address}}
        study["periods"]["testing_end"] = None
        (folder / "study.yaml").write_text(json.dumps(study, default=str))
        for night in NIGHTS:
            rows.append(one_night(night, folder))
    print("The first night downloads, and archives, the whole catalog.")
    print_table(rows, ["Night", "Expected next day", "Seconds", "Processor seconds", "MB added"])


if __name__ == "__main__":
    os.environ["no_proxy"] = "127.0.0.1"
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
