import random
import threading
from datetime import datetime, timedelta
from urllib.parse import parse_qsl, urlsplit

import pytest

from eepas_catalog.download import fdsn, transfer
from eepas_catalog.download.event_text import EventText
from eepas_catalog.errors import InputError
from eepas_catalog.reader import read_catalog

START = datetime(2000, 1, 1)
END = START + timedelta(seconds=1024)
BOX = {"west": 170, "east": -170, "south": -50, "north": -30, "min_magnitude": 3}
HEADER = (
    "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|"
    "MagType|Magnitude|MagAuthor|EventLocationName\n"
)


def download_events(url, path, **arguments):
    events = fdsn.download_events(url, progress=path.with_name("fetched"), **arguments)
    path.write_text(events.as_text())


def make_events(seed):
    """Events on whole and half seconds, so that many lie on the seams between requests."""
    rng = random.Random(seed)
    offsets = [*range(64, 1024, 64), *(rng.randrange(1, 2048) / 2 for _ in range(200))]
    return [
        (START + timedelta(seconds=offset), rng.choice([175, 180, -175, 0]), 2.9 + n / 100)
        for n, offset in enumerate(offsets)
    ]


def service(events, over_limit="newest", closed=True, asked=None, limit=25):
    def answer(path):
        query = dict(parse_qsl(urlsplit(path).query))
        if asked is not None:
            asked.append((urlsplit(path).path, query))
        start, end = (datetime.fromisoformat(query[key]) for key in ("starttime", "endtime"))
        west, east = float(query["minlongitude"]), float(query["maxlongitude"])
        found = [
            f'e{n}|{time.isoformat()}|-40|{lon}|10|||||ML|{magnitude}||"Off the coast\n'
            for n, (time, lon, magnitude) in sorted(enumerate(events), key=lambda e: e[1])
            if (start <= time <= end if closed else start < time < end)
            and (west <= lon <= east or west <= lon - 360 <= east)
            and magnitude >= float(query["minmagnitude"])
        ]
        if not found:
            return int(query.get("nodata", 204)), b""
        if len(found) > limit:
            if over_limit in (400, 413, 500, 502, 503, 504):
                return over_limit, b"Too many"
            if over_limit == "any":
                random.Random(0).shuffle(found)
            found = found[:limit] if over_limit == "oldest" else found[-limit:]
        return 200, (HEADER + "".join(found)).encode()

    return answer


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("over_limit", [400, 413, 500, 502, 503, 504, "newest", "oldest", "any"])
def test_no_event_is_lost_or_doubled(serve, tmp_path, over_limit, closed):
    events = make_events(seed=f"{over_limit}{closed}")
    url = serve(service(events, over_limit, closed))
    download_events(url, tmp_path / "a.txt", start=START, end=END, **BOX)
    catalog = read_catalog(tmp_path / "a.txt")
    expected = sorted(magnitude for _, lon, magnitude in events if lon and magnitude >= 3)
    assert sorted(catalog.events["magnitude"]) == expected
    assert catalog.summary["rows_read"] == len(expected)
    assert catalog.summary["files"][0]["format"] == "fdsn"


@pytest.mark.parametrize("path", ["", "/fdsnws/event/1/", "/fdsnws/event/1/query"])
def test_the_users_parameters_are_kept(serve, tmp_path, path):
    asked = []
    url = serve(service([(END, 175, 4.0), (END, 175, 3.2)], asked=asked))
    url += f"{path}?catalog=nz&minmag=3.5&nodata=404&format=xml&limit=1"
    download_events(url, tmp_path / "a.txt", start=START, end=END, **BOX)
    assert read_catalog(tmp_path / "a.txt").events["magnitude"].tolist() == [4.0]
    assert {
        (path, query["catalog"], query["format"], "limit" in query) for path, query in asked
    } == {("/fdsnws/event/1/query", "nz", "text", False)}


@pytest.mark.parametrize(
    ("reply", "message", "requests"),
    [
        ((204, b""), "has no events", 4),
        ((200, HEADER.encode()), "has no events", 4),
        ((400, b"Error 400: unknown catalog"), "unknown catalog", 2),
        ((404, b""), "404", 1),
        ((503, b""), "503", 7),
        ((500, b""), "500", 7),
        ((413, b""), "413", 11),
        ((200, b"<html>Welcome</html>"), "not FDSN text", 1),
        ((200, HEADER.encode() + b"e1|2000-01-01T00:01:00|-40|17", {}), "cut short", 2),
    ],
)
def test_a_failure_is_explained_after_few_requests(serve, tmp_path, reply, message, requests):
    asked = []
    url = serve(lambda path: asked.append(path) or reply)
    with pytest.raises((InputError, transfer.TransferError), match=message):
        download_events(url, tmp_path / "a.txt", start=START, end=END, **BOX)
    assert len(asked) == requests


def test_a_service_with_its_own_dialect(serve, tmp_path):
    reply = (
        b"#EventID | Time | Latitude | Longtitude | Depth/km | ET | MagType | Magnitude\r\n"
        b"11 | 2000/01/01 00:03:04.50 | -40.1 | 175.2 | 8.0 | eq | l | 3.4\r\n"
        b"# of events: 2\r\n"
        b"12 | 2000/01/01 00:05:00.00 | -40.2 | 175.3 | 0.0 | qb | l | 3.0"
    )
    download_events(serve(lambda _: (200, reply)), tmp_path / "a.txt", start=START, end=END, **BOX)
    events = read_catalog(tmp_path / "a.txt").events
    assert events.to_numpy().tolist() == [[START + timedelta(seconds=184.5), 175.2, -40.1, 8, 3.4]]


def test_a_request_that_times_out_is_halved(serve, tmp_path, monkeypatch):
    monkeypatch.setattr(transfer, "_TIMEOUTS", (10, 0.3))
    finished = threading.Event()
    events = [(START + timedelta(seconds=n), 175, 4 + n / 1000) for n in (100, 200, 700, 800)]
    ordinary = service(events, over_limit=413, limit=2)

    def answer(path):
        status, body = ordinary(path)
        return (status, body) if status != 413 else (None, finished.wait(30))

    download_events(serve(answer), tmp_path / "a.txt", start=START, end=END, **BOX)
    finished.set()
    assert len(read_catalog(tmp_path / "a.txt").events) == 4


def test_an_event_that_is_revised_during_a_download_is_kept_once(serve, tmp_path):
    events = make_events(seed=1)
    events[0] = (END - timedelta(seconds=1), 175, 8.0)
    ordinary = service(events)

    def answer(path):
        reply = ordinary(path)
        events[0] = (START + timedelta(seconds=3), 176, 8.1)
        return reply

    download_events(serve(answer), tmp_path / "a.txt", start=START, end=END, **BOX)
    magnitudes = read_catalog(tmp_path / "a.txt").events["magnitude"]
    assert magnitudes[magnitudes >= 8].tolist() == [8.1]


@pytest.mark.parametrize(("query", "warned"), [("", True), ("?eventtype=earthquake", False)])
def test_a_reply_without_event_types_is_warned_of(serve, tmp_path, capsys, query, warned):
    url = serve(service([(END, 175, 4.0)])) + query
    download_events(url, tmp_path / "a.txt", start=START, end=END, **BOX)
    assert ("no event types" in capsys.readouterr().err) == warned
    warnings = read_catalog(tmp_path / "a.txt").summary["warnings"]
    assert ("no event types" in " ".join(warnings)) == warned


@pytest.mark.parametrize("conduct", ["selects", "ignores", "falters and ignores", "refuses"])
def test_a_service_that_gives_no_types_is_asked_for_its_blasts(serve, tmp_path, capsys, conduct):
    events = [(START + timedelta(seconds=10 * n + 1), 175, 3 + n / 100) for n in range(60)]
    ordinary, blasts, asked = service(events, limit=100), [b"e7|", b"e58|"], []

    def answer(path):
        status, body = ordinary(path)
        asked.extend([path] if "quarry" in path else [])
        if "falters" in conduct and path in asked[:2]:
            return 204, b""
        if "quarry" not in path or "ignores" in conduct:
            return status, body
        kept = [line for line in body.splitlines(True) if line.startswith((b"#", *blasts))]
        return (status, b"".join(kept)) if conduct == "selects" else (400, b"Unknown parameter")

    download_events(serve(answer), tmp_path / "a.txt", start=START, end=END, **BOX)
    lost = {event[2] for event in events} - set(
        read_catalog(tmp_path / "a.txt").events["magnitude"]
    )
    assert lost == ({events[7][2], events[58][2]} if conduct == "selects" else set())
    assert ("no event types" in capsys.readouterr().err) == (conduct != "selects")


def test_a_service_that_refuses_all_but_the_shortest_periods_is_given_up(serve, tmp_path):
    asked = []

    def answer(path):
        query = dict(parse_qsl(urlsplit(path).query))
        start, end = (datetime.fromisoformat(query[key]) for key in ("starttime", "endtime"))
        asked.append(path)
        return (204 if end - start <= timedelta(seconds=3) else 413), b""

    with pytest.raises(transfer.TransferError, match="413"):
        download_events(serve(answer), tmp_path / "a", start=START, end=datetime(2020, 1, 1), **BOX)
    assert len(asked) < 500


def test_ids_that_are_only_row_numbers_lose_no_event():
    events = EventText.parse(HEADER + "1|2000-01-01T00:00:00|-40|175|10|||||ML|3||\n")
    events.add(EventText.parse(HEADER + "1|2000-02-01T00:00:00|-40|175|10|||||ML|4||\n"))
    assert len(events) == 2
