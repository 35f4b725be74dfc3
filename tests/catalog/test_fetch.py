"""A download is kept as wide as the studies that read it. The service's events are simulated."""

from datetime import datetime
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from studies import run_here, write_study

from eepas_app.workflow.plan import Plan
from eepas_core import InputError, read_catalog
from eepas_core.artefacts import read_json
from eepas_core.pipeline.layout import Layout

EVENTS = [
    (datetime(year, 1, 1), longitude, magnitude)
    for year in range(1960, 2021, 5)
    for longitude in (-22, -19)
    for magnitude in (1.6, 3.0)
]


class Service:
    def __init__(self, serve):
        self.asked, self.extra_column, self.down = [], "", False
        self.url = serve(self.answer)

    def answer(self, path):
        if self.down:
            return 404, b""
        query = dict(parse_qsl(urlsplit(path).query))
        start, end = (datetime.fromisoformat(query[key]) for key in ("starttime", "endtime"))
        self.asked.append((start.year, end.year))
        header = f"#EventID|Time|Latitude|Longitude|Depth/km{self.extra_column}|Magnitude\n"
        return 200, (
            header
            + "".join(
                f"e{n}|{time.isoformat()}|-40|{lon}|10{'|' * bool(self.extra_column)}|{m}\n"
                for n, (time, lon, m) in enumerate(EVENTS)
                if start <= time <= end
                and float(query["minlongitude"]) <= lon <= float(query["maxlongitude"])
                and m >= float(query["minmagnitude"])
            )
        ).encode()

    def run(self, *changes):
        """Plan the study, and do its download if it has one. The events that are then on disk."""
        source = {"simulate": None, "path": "events.txt", "fdsn": self.url, "end": "2010-06-01"}
        write_study(Path(), {"catalog": source, "models": []}, *changes)
        self.asked.clear()
        for download in Plan(["study.yaml"], {}, Layout()).downloads.values():
            run_here(Path(), f"results/{download.study.study}/download.json")
        return self.on_disk()

    def on_disk(self):
        catalog = read_catalog("events.txt")
        assert catalog.summary["rows_read"] == len(catalog.events)
        return sorted(catalog.events[["time", "longitude", "magnitude"]].itertuples(index=False))


@pytest.fixture
def service(serve, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Service(serve)


def events(first=1970, last=2010, east=-22, smallest=3):
    return sorted(
        e for e in EVENTS if first <= e[0].year <= last and e[1] <= east and e[2] >= smallest
    )


def test_the_same_or_a_narrower_study_fetches_nothing(service):
    assert service.run() == events()
    for changes in ({}, {"periods": {"start": "1980"}, "magnitudes": {"m0": 2.95}}):
        assert service.run(changes) == events() and not service.asked


def test_a_longer_period_fetches_only_the_missing_years(service):
    service.run()
    longer = {"periods": {"start": "1960"}, "catalog": {"end": "2016"}}
    assert service.run(longer) == events(1960, 2015)
    assert service.asked == [(1960, 1970), (2009, 2016)]  # from weeks before the last event
    assert service.run(longer, {"catalog": {"end": None}}) == events(1960, 2020)
    assert [first for first, _ in service.asked] == [2014]
    service.run(longer, {"catalog": {"end": None}, "periods": {"testing_end": "2020"}})
    assert not service.asked  # it ran on to the present


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"magnitudes": {"m0": 1.95}}, events(smallest=1.6)),
        ({"regions": {"margin_km": 300}, "periods": {"start": "1965"}}, events(1965, east=-19)),
    ],
)
def test_a_wider_region_or_a_lower_m0_is_fetched_whole(service, changes, expected):
    service.run()
    assert service.run(changes) == expected


def test_a_service_that_has_changed_its_columns_is_fetched_whole(service):
    service.run()
    service.extra_column = "|Author"
    assert service.run({"periods": {"start": "1960"}}) == events(1960)


def test_a_failed_extension_leaves_the_download_and_is_tried_again(service):
    service.run()
    longer, service.down = {"periods": {"start": "1960"}}, True
    with pytest.raises(AssertionError, match=r"Error: .*404"):
        service.run(longer)
    assert service.on_disk() == events()
    service.down = False
    assert service.run(longer) == events(1960)


def test_a_sweep_makes_one_download_for_its_widest_study(service):
    assert service.run({"sweep": {"magnitudes.m0": [1.95, 2.95]}}) == events(smallest=1.6)
    with pytest.raises(InputError, match=r"its own `catalog\.path`"):
        service.run({"sweep": {"catalog.fdsn": [service.url, f"{service.url}?catalog=b"]}})


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_users_own_file_is_never_overwritten(service, is_edited):
    service.run()
    file = Path("events.txt")
    if is_edited:
        file.write_text("".join(file.read_text().splitlines(True)[:-1]))
    else:
        Path("events.txt.download.json").unlink()
    before = file.read_bytes()
    service.run({"magnitudes": {"m0": 1.95}})
    run_here(Path(), "results/small/catalog.json")
    assert file.read_bytes() == before and not service.asked
    assert "used as it is" in " ".join(read_json("results/small/catalog.json")["warnings"])
