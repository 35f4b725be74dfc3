"""A service's faults lose no event, and its real deletions get through. Events are simulated."""

import gzip
import io
import itertools
import time
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from loopback import EventService

from eepas_catalog import clock
from eepas_catalog.download.coverage import Download, Extent, recorded
from eepas_catalog.download.fetch import fetch
from eepas_catalog.download.update import restore, update_download
from eepas_catalog.download.versions import list_versions
from eepas_catalog.errors import InputError
from eepas_catalog.reader import read_catalog

NOW = datetime(2010, 1, 1)
MAINSHOCK = NOW - timedelta(days=5)
BOX = {"west": 0, "east": 20, "south": 30, "north": 50, "min_magnitude": 2}
EXTENT = Extent(start="2009-01-01", end="2009-06-01", to_the_present=True, **BOX)


def simulated(count=700, seed=0):
    """A year and 20 days of background, an M 6.8 with 30 aftershocks, and an M 7 with none."""
    rng = np.random.default_rng(seed)
    days = [*rng.uniform(-365, 20, count), -5, *(-5 + 10 ** rng.uniform(-2, 0.5, 30)), -10]
    events = pd.DataFrame(
        {
            "time": pd.to_timedelta(days, unit="D").round("10ms") + NOW,
            "latitude": [*rng.uniform(31, 49, count), *rng.normal(40, 0.05, 31), 33],
            "longitude": [*rng.uniform(1, 19, count), *rng.normal(10, 0.05, 31), 3],
            "depth": 10.0,
            "magnitude": [*rng.uniform(3, 4, count), 6.8, *rng.uniform(3, 4, 30), 7.0],
        },
        index=[*map("e{}".format, range(count)), "main", *map("a{}".format, range(30)), "false"],
    )
    return events.round({"latitude": 3, "longitude": 3, "magnitude": 1}).sort_values("time")


class Agency(EventService):
    """It serves its events by FDSN, or else as one file."""

    def __init__(self, serve, kind):
        super().__init__(simulated(), lambda: self.time)
        self.time, self.kind, self.asked = NOW, kind, []
        self.path = {"fdsn": "events.txt", "url": "events.csv.gz", "zip": "events.zip"}[kind]
        self.want = Download(address="a digest", extent=EXTENT if kind == "fdsn" else None)
        self.tamper = lambda reply: reply
        self.url = serve(lambda path: self.asked.append(path) or self.tamper(self.reply(path)))

    def reply(self, path):
        if self.kind == "fdsn":
            return self.answer(path)
        events = self.fault(self.published()) if self.fault else self.published()
        text, packed = events.to_csv(index=False).encode(), io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr(zipfile.ZipInfo("events.csv"), text)
        return 200, packed.getvalue() if self.kind == "zip" else gzip.compress(text, mtime=0)

    def update(self, hours=0, **options):
        self.time += timedelta(hours=hours)
        return update_download(self.url, self.path, self.want, **options)

    def refused(self, hours=0, **options):
        before = Path(self.path).read_bytes(), recorded(self.path)
        with pytest.raises(InputError, match="left as it was") as raised:
            self.update(hours, **options)
        assert (Path(self.path).read_bytes(), recorded(self.path)) == before
        return str(raised.value)

    def held(self):
        return read_catalog(self.path).events["time"].tolist()

    def is_matched(self):
        return self.held() == self.published()["time"].tolist()


@pytest.fixture
def start(serve, tmp_path, monkeypatch):
    def started(kind="fdsn"):
        agency = Agency(serve, kind)
        monkeypatch.setattr(clock, "now", agency.now)
        return agency

    monkeypatch.chdir(tmp_path)
    return started


@pytest.fixture(params=["fdsn", "url"])
def agency(start, request):
    """With its catalog downloaded."""
    agency = start(request.param)
    agency.update()
    return agency


def without(first, last=datetime(2100, 1, 1)):
    return lambda events: events[~events["time"].between(first, last)]


@pytest.mark.parametrize(
    "fault",
    [
        pytest.param(lambda events: events[:0], id="empty"),
        pytest.param(without(MAINSHOCK), id="lags"),
        pytest.param(lambda events: events[events["time"] <= NOW][:-3], id="lags a little"),
        pytest.param(without(NOW - timedelta(20), NOW - timedelta(15)), id="hole"),
        pytest.param(lambda events: events.drop("main"), id="no mainshock"),
        pytest.param(lambda events: events[events["longitude"] < 7], id="part of the region"),
    ],
)
def test_a_fault_that_lasts_for_days_loses_nothing(agency, fault):
    agency.fault = fault
    for hours in (0, 1, 24, 48):
        agency.refused(hours)
    agency.fault = None
    assert not agency.update().warnings and agency.is_matched()


@pytest.mark.parametrize(
    "fault", [without(datetime(2009, 3, 1), datetime(2009, 7, 1)), lambda e: e[e["latitude"] > 37]]
)
def test_a_third_of_the_catalog_goes_only_at_the_users_word(agency, fault):
    agency.fault, whole = fault, agency.held()
    for hours in (0, 24 * 15):
        assert "--accept-deletions" in agency.refused(hours, everything=True)
    assert agency.update(everything=True, accept_deletions=True).warnings
    assert len(agency.held()) < 0.75 * len(whole)
    restore(agency.path, list_versions(agency.path)[-1].number)
    assert agency.held() == whole


def test_a_false_large_event_goes_once_it_has_stayed_away(agency):
    agency.events = agency.events.drop("false")
    assert "M 7.0 of 2009-12-22" in agency.refused()
    agency.refused(hours=1)
    assert "M 7.0" in agency.update(hours=6).warnings[0] and agency.is_matched()


def test_an_event_that_came_back_must_be_missed_anew(agency):
    for _ in range(2):
        agency.fault = lambda events: events.drop("false")
        agency.refused(hours=24)
        agency.fault = None
        agency.update(hours=1)


def test_an_old_stretch_goes_after_a_week_whatever_updates_come_between(start):
    agency = start()
    agency.update()
    agency.events = without(datetime(2009, 3, 1), datetime(2009, 3, 10))(agency.events)
    agency.refused(everything=True)
    agency.update(hours=24)
    assert agency.update(hours=24 * 6, everything=True).warnings and agency.is_matched()


def test_small_deletions_revisions_and_new_ids_get_through_at_once(agency):
    events = agency.events.drop(["a3", "a7", "a20"]).rename("new {}".format)
    events["time"] += timedelta(seconds=2)
    events["latitude"] += 0.2
    events["magnitude"] = (events["magnitude"] - 0.3).round(1)
    agency.events = events
    assert not agency.update(hours=1, everything=True).warnings and agency.is_matched()


def test_a_large_event_that_keeps_its_id_may_be_revised_to_any_size(start):
    agency = start()
    agency.update()
    agency.events.loc["false", ["latitude", "magnitude"]] = 45, 2.5
    assert agency.update().events.revised == 1


@pytest.mark.parametrize(("seconds", "is_duplicate"), [(2, True), (40, False)])
def test_a_duplicate_may_go_at_once_but_not_half_a_doublet(agency, seconds, is_duplicate):
    twin = agency.events.loc[["main"]].rename({"main": "twin"})
    agency.events = pd.concat(
        [agency.events, twin.assign(time=twin["time"] + timedelta(0, seconds))]
    )
    agency.update()
    agency.events = agency.events.drop("twin")
    assert agency.update().has_changed if is_duplicate else "M 6.8" in agency.refused()


def test_the_last_small_event_stays_until_a_later_one_is_listed(start):
    agency = start()
    agency.update()
    held, agency.events = agency.held(), agency.events.drop(agency.published().index[-1])
    assert "lagging" in agency.update(hours=0.1).warnings[0] and agency.held() == held
    assert recorded(agency.path).present == NOW
    assert not agency.update(hours=72).warnings and agency.is_matched()


def test_a_longer_study_does_not_lose_what_a_shorter_one_held(start):
    agency = start()
    agency.update()
    held, agency.fault = agency.held(), without(MAINSHOCK)
    wider = Download(address="a digest", extent=EXTENT.model_copy(update={"west": -5.0}))
    with pytest.raises(InputError, match=r"M 6\.8"):
        fetch(agency.url, agency.path, wider)
    assert agency.held() == held


def test_a_file_that_is_no_catalog_does_not_replace_one(start):
    agency = start("url")
    agency.update()
    agency.tamper = lambda _: (200, b"Down for maintenance")
    assert ".partial" not in agency.refused()


def capped(limit, dropped=lambda: 0):
    def tamper(reply):
        lines = reply[1].splitlines(keepends=True)
        return reply if len(lines) <= limit else (200, b"".join(lines[: 1 + limit - dropped()]))

    return tamper


def test_a_capped_reply_that_is_some_rows_short_is_not_whole(start):
    agency, dropped = start(), itertools.chain([0], itertools.cycle([1, 5, 2]))
    agency.tamper = capped(100, lambda: next(dropped))
    agency.update()
    assert agency.is_matched()


@pytest.mark.parametrize("empty", [0, 1, 2, 3, 4, 8])
def test_one_empty_reply_leaves_no_hole_in_a_first_download(start, empty):
    agency, cap = start(), capped(200)
    agency.tamper = lambda reply: (204, b"") if len(agency.asked) == empty + 1 else cap(reply)
    agency.update()
    assert len(agency.asked) > empty and agency.is_matched()


def test_a_gap_is_doubted_once_and_is_filled_by_a_later_update(start):
    agency = start()
    agency.tamper, agency.fault = capped(100), without(datetime(2009, 3, 1), datetime(2009, 8, 1))
    with pytest.raises(InputError, match=r"no events from 2009-0[23]"):
        agency.update()
    assert not Path(agency.path).exists()
    agency.update()
    agency.fault = None
    agency.update()
    assert agency.is_matched()


@pytest.mark.parametrize("failure", [(204, b""), (429, b""), (503, b"")])
def test_a_download_that_fails_goes_on_from_what_it_had_fetched(start, failure):
    agency, cap = start(), capped(100)
    agency.tamper = lambda reply: failure if len(agency.asked) > 14 else cap(reply)
    with pytest.raises(InputError, match="goes on from there"):
        agency.update()
    assert not Path(agency.path).exists()
    agency.tamper, agency.asked = cap, []
    agency.update(hours=1)
    assert agency.is_matched() and not list(Path().glob("*.fetched"))
    assert not any("starttime=2009-01" in path for path in agency.asked)


def test_a_429_is_waited_out(start, monkeypatch):
    agency, waits = start(), []
    monkeypatch.setattr(time, "sleep", waits.append)
    busy = 429, b"", {"Retry-After": 120}
    agency.tamper = lambda reply: busy if 2 <= len(agency.asked) <= 6 else reply
    agency.update()
    assert waits == [120] * 5 and agency.is_matched()


@pytest.mark.parametrize("kind", ["fdsn", "url", "zip"])
def test_every_version_can_be_restored(start, kind):
    agency, held = start(kind), []
    for _ in range(4):
        agency.update(hours=72)
        held.append(agency.held())
    assert len(list_versions(agency.path)) == 3
    for number in (2, 1, 3, 4):  # the fourth is kept by the first restoring
        restore(agency.path, number)
        assert agency.held() == held[number - 1]
    assert agency.update(hours=24).has_changed and agency.is_matched()
    with pytest.raises(InputError, match="no version 99"):
        restore(agency.path, 99)


def test_a_version_takes_far_less_room_than_a_compressed_copy(start):
    agency, sizes = start("url"), []
    agency.events = simulated(8000)
    for _ in range(6):
        agency.update(hours=24)
        sizes += [file.stat().st_size for file in Path().glob("*.sqlite")]
    assert sizes[-1] - sizes[0] < Path(agency.path).stat().st_size / 2


def test_the_record_of_an_earlier_release_is_honoured(start):
    agency = start()
    agency.update()
    record = recorded(agency.path).model_dump_json(include={"address", "extent", "until", "sha256"})
    Path(f"{agency.path}.download.json").write_text(record)
    agency.asked.clear()
    agency.update(hours=72)
    assert agency.is_matched() and not any("starttime=2009-01" in path for path in agency.asked)
