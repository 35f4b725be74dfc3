"""advisory.html in a browser: on phones, and in print."""

import json
import re
from contextlib import chdir
from datetime import datetime, timedelta

import pandas as pd
import pytest
import yaml
from report.browsing import (
    DESKTOP,
    PHONE,
    SMALL_PHONE,
    browser,  # noqa: F401
    is_on_screen,
    printed,
    scrolls_sideways,
    visit,
)

from eepas_app.advisory.agency import PLACEHOLDER, read_agency
from eepas_app.advisory.figures import COLOURS
from eepas_app.advisory.wording import Wording, rounded
from eepas_app.commands import main
from eepas_catalog import clock

# ruff: noqa: F811 (each test takes the imported fixture)

ENGLISH = read_agency(None)
WORDS = Wording(ENGLISH.phrases, None)
chance, percent = WORDS.chance, WORDS.percent_only
ADVICE = ["<i>Не</i> входите в дома. " * 8] * 4


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)"
    return [" ".join(text.split()) for text in page.execute_script(script, selector)]


def foreign(phrase):
    """With Cyrillic letters in place of all but those of its placeholders."""
    if isinstance(phrase, list):
        return [foreign(each) for each in phrase]
    parts = PLACEHOLDER.split(phrase)
    return "".join(
        f"{{{part}}}" if number % 2 else re.sub("[A-Za-z]", "з", part)
        for number, part in enumerate(parts)
    )


@pytest.fixture(scope="module")
def coming(issued, tmp_path_factory):
    """An agency's page, translated, for a week that is still to come, with 30 towns."""
    office = tmp_path_factory.mktemp("agency")
    agency = {
        "name": "Слузба <з>",
        "link": "https://example.org/?a=1&b=2",
        "time_zone": "Asia/Kathmandu",
        "language": "ru",
        "advice": ADVICE,
        "phrases": {key: foreign(phrase) for key, phrase in ENGLISH.phrases.items()},
    }
    (office / "agency.yaml").write_text(yaml.safe_dump(agency))
    towns = {
        "name": [f"Город {number}" for number in range(30)],
        "lon": [issued.mainshock["longitude"] + 0.2 * (n % 6 - 2) for n in range(30)],
        "lat": [issued.mainshock["latitude"] + 0.15 * (n // 6 - 2) for n in range(30)],
    }
    pd.DataFrame(towns).to_csv(office / "towns.csv", index=False)
    words = ["--start", issued.start, "--places", "towns.csv", "--agency", "agency.yaml"]
    events = issued.events.iloc[:, :5].copy()
    events.loc[issued.mainshock.name, "magnitude"] = 6.5
    times = pd.date_range(issued.mainshock["time"], issued.start, periods=62)[1:-1]
    aftershocks = events.loc[[issued.mainshock.name] * 60].assign(time=times, magnitude=4.0)
    events = pd.concat([events[events["time"] < issued.start], aftershocks])
    events.to_csv(office / "simulated.csv", index=False)
    words += ["--catalog", "simulated.csv"]
    with chdir(office), pytest.MonkeyPatch.context() as patch:
        now = datetime.fromisoformat(issued.start) - timedelta(minutes=5)
        patch.setattr(clock, "now", lambda: now)
        assert main(["aftershocks", str(issued.saved_model), *words]) == 0
    (page,) = office.rglob("advisory.html")
    return page


@pytest.mark.parametrize("size", [SMALL_PHONE, PHONE, DESKTOP])
def test_the_table_shows_the_files_numbers_on_any_screen(browser, issued, size):
    visit(browser, issued.folder / "advisory.html", size)
    assert not scrolls_sideways(browser)
    for column, window in enumerate(issued.record["forecast"], 1):
        *cells, larger = texts(browser, f"#table tbody td:nth-of-type({column})")
        assert larger == chance(window["aboveMainshockMag"]["probability"])
        for cell, row in zip(cells, window["bins"], strict=True):
            low, high = rounded(row["p95minimum"]), rounded(row["p95maximum"])
            likely = f"{low:,g} to {high:,g}" if high else "none expected"
            assert cell.startswith(f"{chance(row['probability'])} {likely} average")
    overflowing = (
        "return [...document.querySelectorAll('td')].some(td => td.scrollWidth > td.clientWidth)"
    )
    assert not browser.execute_script(overflowing)


def test_the_first_screen_has_the_towns_and_the_advice_and_the_map_precedes_the_table(
    browser, issued
):
    visit(browser, issued.folder / "advisory.html", PHONE)
    towns = issued.record["shaking"]["towns"]
    assert sorted(texts(browser, "#towns > table tr:has(td)")) == sorted(
        f"{town['name']} {percent(town['probability'])}* {percent(town['ordinaryWeek'])}*"
        for town in towns
    )
    assert sorted(texts(browser, "#map .town")) == ["<b>Port</b> & $x^$", "Centre"]
    found = {name: browser.find_element("id", name) for name in ("towns", "advice", "map", "table")}
    assert is_on_screen(found["towns"]) and is_on_screen(found["advice"])
    assert found["map"].rect["y"] < found["table"].rect["y"]


def test_the_map_shades_each_town_by_its_chance(browser, coming):
    visit(browser, coming, PHONE)
    script = """const shades = [...document.querySelectorAll("#shades path")];
        return [...document.querySelectorAll("#map .town")].map(name => {
            const {cx, cy} = name.previousElementSibling;
            const at = new DOMPoint(cx.baseVal.value, cy.baseVal.value);
            return [name.textContent, shades.filter(shade => shade.isPointInFill(at)).length] })"""
    shaded = dict(browser.execute_script(script))
    assert len(shaded) >= 8 and len(set(shaded.values())) > 1
    for town in json.loads(coming.with_suffix(".json").read_text())["shaking"]["towns"]:
        fewest, most = (
            sum(factor * town["probability"] >= level for level in COLOURS) for factor in (0.9, 1.1)
        )
        assert fewest <= shaded.get(town["name"], fewest) <= most


def test_it_says_what_and_when_in_plain_words_and_needs_no_other_file(browser, issued):
    visit(browser, issued.folder / "advisory.html", PHONE)
    (page,) = texts(browser, "body")
    start = pd.Timestamp(issued.start)
    assert page.startswith("SIMULATED catalog") and "already over" in page and "at Centre" in page
    assert f"From {start.day} {start:%B %Y, %H:%M} UTC" in page
    assert not re.search(r"\d{4}-\d\d-\d\d|EEPAS|PPE", page)
    week = issued.record["forecast"][1]["bins"][2]["probability"]
    assert f"magnitude 5 or more in the zone is {chance(week)}" in texts(browser, "#headline")[0]
    assert "from magnitude 2.5 up" in texts(browser, "#recorded")[0]
    assert not texts(browser, "script, img, [href]:not([href^='#'], [href^='data:'])")


def test_an_agency_translates_the_whole_page_of_a_coming_week(browser, issued, coming):
    visit(browser, coming, PHONE)
    assert not scrolls_sideways(browser)
    (page,) = texts(browser, "body")
    page += browser.title + "".join(re.findall('(?:label|heading)="(.*?)"', coming.read_text()))
    names = "i https example org a b UTC Ensemble small Asia Kathmandu"
    assert set(re.findall("[A-Za-z]+", page)) == set(names.split())
    assert not any(foreign(ENGLISH.phrases[f"{each}_is_over"]) in page for each in ("day", "week"))
    local = pd.Timestamp(issued.start) + pd.Timedelta("5h45min")
    assert f"{local:%Y, %H:%M} UTC+5:45" in texts(browser, "#headline")[0]
    assert texts(browser, "#agency, #advice li") == ["Слузба <з>", *map(str.strip, ADVICE)]
    link = browser.find_element("css selector", "#advice a")
    assert link.get_attribute("href") == "https://example.org/?a=1&b=2"
    assert len(texts(browser, "#towns > table tr:has(td)")) == 8
    assert is_on_screen(browser.find_element("css selector", "#towns > table"))
    assert len(texts(browser, "#towns details tr:has(td)")) == 30
    assert read_agency(coming.with_name("agency.yaml")).advice == ADVICE


def test_it_prints_on_one_sheet_with_its_last_column(browser, issued, coming, tmp_path):
    visit(browser, issued.folder / "advisory.html")
    ordinary = texts(browser, "td.ordinary, td.usual")
    (sheet,) = printed(browser, tmp_path)
    sheet = " ".join(sheet.split())
    assert "Next year Ordinary week" in sheet and "Time zone: UTC" in sheet
    assert len(ordinary) == 8 and all(cell in sheet for cell in ordinary)
    visit(browser, coming)
    assert len(printed(browser, tmp_path)) == 1


def test_a_scenario_anywhere_is_labelled_and_names_its_towns(browser, tmp_path):
    """With no study, and across 180°."""
    (tmp_path / "agency.yaml").write_text("town_names: {Labasa: Lambasa}")
    with chdir(tmp_path):
        words = "aftershocks world --lon 179.99 --lat -16.6 --magnitude 6.5 --agency agency.yaml"
        assert main(words.split()) == 0
    (page,) = tmp_path.glob("results/world/scenarios/*/advisory.html")
    visit(browser, page, PHONE)
    assert texts(browser, "body")[0].startswith("SCENARIO") and browser.title.startswith("SCENARIO")
    assert not texts(browser, ".cautions, #recorded, #so-far")
    assert "Lambasa" in texts(browser, "#map .town") and "UTC+12" in texts(browser, "#headline")[0]
    assert len(texts(browser, "#towns > table tr:has(td)")) >= 5
    assert is_on_screen(browser.find_element("id", "towns"))
    assert "SCENARIO" in json.loads(page.with_suffix(".json").read_text())["injectableText"]
    assert len(printed(browser, tmp_path)) == 1
