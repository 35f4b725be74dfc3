"""A fortnight at an agency, against a mock service. All its earthquakes are simulated."""

import io
import json
import shutil
import signal
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from loopback import EventService, serving
from simulated_catalogs import as_read
from studies import write_study

from eepas_app.commands import main
from eepas_catalog import clock
from eepas_catalog.download import transfer
from eepas_core import read_catalog
from eepas_core.artefacts import write_json

ISSUE = "forecast --days 1 --models ensemble --formats parquet"
NIGHTLY = f"{ISSUE} --update --start tomorrow"

# Dies, with no chance to tidy up, when an issue's forecasts are written and its record is not.
KILLED = """
import datetime, os, signal, sys
from eepas_catalog import clock
from eepas_app import commands
from eepas_app.issuing import issue
clock.now = lambda: datetime.datetime.fromisoformat(sys.argv[1])
issue.keep_model = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
commands.main(sys.argv[2:])
"""


def with_a_sequence(events):
    """Up to the fortnight's end, with an M 6.2 on its fourth day, and its aftershocks."""
    rng, count = np.random.default_rng(1), 60
    days = np.append([0, 0.5, 1.4, 7.3, 9.2], 10 ** rng.uniform(-2, 1, count - 5))
    magnitudes = np.append([6.2, 4.9, 4.0, 4.7, 5.1], rng.uniform(2.5, 3.6, count - 5))
    sequence = pd.DataFrame(
        {
            "time": np.datetime64("2010-01-04T09:00", "us") + (days * 864e8).astype("m8[us]"),
            "longitude": rng.normal(-22, 0.03, count),
            "latitude": rng.normal(-40.2, 0.03, count),
            "depth": 10.0,
            "magnitude": magnitudes.round(2),
        },
        index=["mainshock", "renamed", "deleted", *(f"a{n}" for n in range(3, count))],
    )
    return pd.concat([events[events["time"] < "2010-01-17"].rename("e{}".format), sequence])


class Agency:
    """Its folder is the working one while it is used."""

    def __init__(self, events):
        self.now = datetime(2010, 1, 1)
        self.service = EventService(events, lambda: self.now)
        self.archive = Path("results/small/issued")

    def eepas(self, words):
        """The command's JSON, with its `exit_code` and what it wrote to `stderr`."""
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
            code = main([*words.split(), "--json"])
        return json.loads(out.getvalue()) | {"exit_code": code, "stderr": err.getvalue()}

    def issue(self, words):
        """Also notes the bytes of what was issued."""
        reply = self.eepas(words)
        if reply["status"] == "issued":
            self.issued.append(contents(reply["folder"]))
        return reply

    def kill_an_issue(self, words):
        done = subprocess.run([sys.executable, "-c", KILLED, str(self.now), *words.split()])
        assert done.returncode == -signal.SIGKILL

    def issue_during(self, name, fault):
        """An hour later, while the service lists only the events that `fault` picks."""
        self.now, self.service.fault = self.now + timedelta(hours=1), fault
        before = Path("events.txt").read_bytes()
        self.faults[name] = self.issue(NIGHTLY), Path("events.txt").read_bytes() == before
        self.service.fault = None

    def publish_and_delete_a_false_shock(self):
        true = self.service.events
        false = true.loc[["mainshock"]].rename({"mainshock": "false"})
        false = false.assign(time=self.now - timedelta(hours=1), latitude=-40.9, magnitude=7.0)
        self.service.events = pd.concat([true, false])
        self.eepas("update")
        self.service.events = true
        self.issue_during("false shock", None)

    def replay(self):
        """Each night's issue is for the next day. An operator steps in on some days."""
        self.issued, self.nights, self.catalogs, self.extra = [], {}, {}, {}
        self.faults, service = {}, self.service
        for day in range(1, 15):
            if day == 5:
                self.now = datetime(2010, 1, 5, 8)
                service.events.loc["mainshock", "magnitude"] = 6.5
                self.extra["too late"] = self.issue(f"{ISSUE} --update --start 2010-01-05")
                self.issue_during("empty replies", lambda events: events[:0])
                self.issue_during("lagging", lambda events: events[events["time"] < "2010-01-04"])
                self.issue_during("no mainshock", lambda events: events.drop("mainshock"))
            elif day == 6:
                self.now = datetime(2010, 1, 6, 12)
                self.extra["early"] = self.issue(NIGHTLY)
                service.events = service.events.drop("deleted")
            elif day == 7:
                service.events = service.events.rename({"renamed": "new id"})
                self.now = datetime(2010, 1, 7, 6)
                self.publish_and_delete_a_false_shock()
            elif day == 9:
                self.now = datetime(2010, 1, 9, 8)
                self.extra["after the outage"] = self.issue(f"{ISSUE} --start 2010-01-09")
            self.now, service.is_down = datetime(2010, 1, day, 23, 59), day == 8
            self.nights[day] = self.issue(NIGHTLY)
            service.is_down = False
            self.catalogs[day] = read_catalog("events.txt").events, service.published()
            if day == 11:
                self.kill_an_issue(f"{ISSUE} --start tomorrow")
        self.extra["repeated"] = self.issue(NIGHTLY)
        self.now += timedelta(minutes=6)
        self.eepas("update")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def use(agency, patch):
    patch.setattr(clock, "now", lambda: agency.now)
    patch.setattr(transfer, "RETRY", transfer.RETRY.new(backoff_factor=0))
    patch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture(scope="session")
def replayed(small, tmp_path_factory):
    agency, folder = Agency(with_a_sequence(as_read(small.events))), tmp_path_factory.mktemp("live")
    with serving(agency.service.answer) as address:
        with pytest.MonkeyPatch.context() as patch, chdir(folder):
            use(agency, patch)
            live = {
                "catalog": {"simulate": None, "path": "events.txt", "fdsn": address},
                "periods": {"testing_end": None},
                "forecast": {"cell_degrees": 0.25, "store_grids": True},
            }
            write_study(folder, live)
            fit = {"simulated": False} | small.parameters.model_dump()
            write_json("results/small/parameters.json", fit)
            agency.replay()
        yield agency, folder


@pytest.fixture
def agency(replayed, tmp_path, monkeypatch):
    """Just after the fortnight, in a copy of its folder."""
    agency, folder = replayed
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "agency"))
    use(agency, monkeypatch)
    monkeypatch.setattr(agency, "now", agency.now)  # so that a test's changes are undone
    monkeypatch.setattr(agency.service, "events", agency.service.events.copy())
    monkeypatch.setattr(agency.service, "is_down", False)
    monkeypatch.setattr(agency.service, "fault", None)
    return agency
