"""An agency's file, and the numbers and times that are written by it."""

from datetime import UTC, datetime
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest
from studies import ROOT

from eepas_app.advisory.agency import read_agency
from eepas_app.advisory.wording import Wording
from eepas_core import InputError

ENGLISH = Wording(read_agency(None).phrases, UTC)


def agency_of(folder, text, encoding="utf-8"):
    (folder / "agency.yaml").write_text(text, encoding)
    return read_agency(folder / "agency.yaml")


def test_no_chance_is_written_as_certain_or_impossible():
    chances = [ENGLISH.chance(each) for each in (1, 0.512, 0.0013, 0.00012, 0)]
    assert chances == ["over 99%", "51%", "0.13%", "1 in 8,000", "under 1 in a million"]
    at_towns = [ENGLISH.percent_only(each) for each in (1, 0.044, 0.00096, 0)]
    assert at_towns == ["over 99%", "4.4%", "0.1%", "under 0.001%"]


@pytest.mark.parametrize(
    ("ends", "text"),
    [([167, 2204], "170 to 2,200"), ([3, 47], "3 to 47"), ([0, 0], "none expected")],
)
def test_a_range_has_two_figures_as_its_average_has(ends, text):
    count = SimpleNamespace(central=lambda level: ends, mean=782.4)
    assert (ENGLISH.likely_range(count), ENGLISH.average(count)) == (text, "780")


@pytest.mark.parametrize(
    ("zone", "utc", "text"),
    [
        ("Europe/Rome", "2016-10-30T00:30", "30 October 2016, 02:30 CEST"),
        ("Europe/Rome", "2016-10-30T01:30", "30 October 2016, 02:30 CET"),
        ("America/Santiago", "2010-03-01T01:00", "28 February 2010, 22:00 UTC−3"),
        ("Asia/Kathmandu", "2015-04-25T06:11", "25 April 2015, 11:56 UTC+5:45"),
    ],
)
def test_a_time_is_in_words_and_in_its_zone(zone, utc, text):
    assert Wording(ENGLISH.phrases, ZoneInfo(zone)).time(utc) == text


def test_the_spanish_example_translates_everything():
    agency = read_agency(ROOT / "examples/agency_es.yaml")
    words = Wording(agency.phrases, agency.time_zone)
    assert not agency.warnings
    assert words.time(datetime(2010, 2, 27, 6, 34)) == "27 de febrero de 2010, 03:34 UTC−3"
    assert [words.chance(each) for each in (0.025, 0.0001)] == ["2,5 %", "1 en 10.000"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_partial_file_keeps_the_rest_and_names_what_stays_in_english(tmp_path, encoding):
    text = """
name: Jordskjelvtjenesten på Sør
language: no
time_zone: -08:00
link:
advice: |
  Gå ut.
  Vent.
phrases:
  time: "{hour12}.{minute} {half_day}, {date}"
"""
    agency = agency_of(tmp_path, text, encoding)
    assert (agency.name[-6:], agency.language, agency.link) == ("på Sør", "no", None)
    assert agency.advice == ["Gå ut.", "Vent."] and "decimal_mark" in agency.warnings[0]
    assert Wording(agency.phrases, agency.time_zone).time("2020-01-01T08:05") == (
        "12.05 am, 1 January 2020"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("timezone: UTC", "Did you mean `time_zone`"),
        ("time_zone: Europe/Atlantis", "like Europe/Rome"),
        ("link: example.org", "begins with https://"),
        ("link: 'javascript:void(0)'", "begins with https://"),
        ("language: Italiano", "Give its code"),
        ("advice:\n  - Note: keep calm", "Put it in quotes"),
        ("phrases: hello", "`key: text`"),
        ("phrases:\n  titel: Hallo", "Did you mean `title`"),
        ("phrases:\n  at_town: {town}", "Put it in quotes"),
        ("phrases:\n  at_town: a {città}", "unknown {città}"),
        ("phrases:\n  range: da {low}", "lacks {high}"),
        ("phrases:\n  time: '{date} {hour12}:{minute}'", "lacks {half_day}"),
        ("phrases:\n  months: [gennaio]", "must list 12"),
        ("name: a\nname: b", "line 2"),
        ("", "agency.yaml beside any advisory"),
    ],
)
def test_a_bad_file_gets_a_short_error(tmp_path, text, message):
    with pytest.raises(InputError) as raised:
        agency_of(tmp_path, text)
    assert message in str(raised.value) and str(raised.value).startswith(str(tmp_path))
