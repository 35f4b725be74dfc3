"""Advisories from `world`, by the `eepas` beside this Python. .ci/check-installs runs it.

One is for a typed mainshock, and one from a mock event service on this machine.
"""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
from loopback import EventService, serving
from world_catalogs import PLACE, TIME, after, aftershocks, elsewhere, joined, mainshock


def first_week(*words):
    """The earthquakes from M 5 up that the advisory expects."""
    command = [Path(sys.executable).with_name("eepas"), "aftershocks", "world", "--json", *words]
    printed = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    assert "USGS" in Path(printed["folder"], "advisory.html").read_text("utf-8")
    assert printed["advisory"]["model"]["parameters"]["mainshockLat"] == PLACE[1]
    return printed["advisory"]["forecast"][1]["bins"][2]["expected"]


start = "--start", after(2)
usual = first_week(*start, *f"--mainshock {after(0)} --lon 37 --lat 37.2 --magnitude 7".split())
listed = joined(mainshock(), aftershocks(100, 0.02, 2), elsewhere(-5, 3))
with serving(EventService(listed, lambda: TIME + pd.Timedelta(days=9)).answer) as address:
    busy = first_week(*start, "--update", "--fdsn", address)
assert 0.1 < usual < busy / 2, (usual, busy)
