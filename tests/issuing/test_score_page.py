"""score.html in a browser: on a phone, and in print."""

import shutil
from pathlib import Path

import pytest
from report.browsing import (
    SMALL_PHONE,
    browser,  # noqa: F401
    is_on_screen,
    printed,
    scrolls_sideways,
    visit,
)

from eepas_app.commands import main
from eepas_app.issuing.archive import FORECAST_FILE, issue_folders

# ruff: noqa: F811 (each test takes the imported fixture)


def scored(browser, agency):
    score = agency.eepas("score")
    visit(browser, Path(score["page"]).absolute(), SMALL_PHONE)
    return score


def text(browser, name):
    return browser.find_element("id", name).text


def keep_only(agency, day):
    for folder in issue_folders(agency.archive, FORECAST_FILE):
        if not folder.name.startswith(day):
            shutil.rmtree(folder)


def test_a_phone_gets_the_verdict_first_and_paper_gets_every_cell(browser, agency, tmp_path):
    prospective, _ = scored(browser, agency)["series"]

    (headline,) = browser.find_elements("css selector", "#verdicts h2")
    assert "12 forecasts issued in advance" in headline.text and is_on_screen(headline)
    assert f"where {prospective['evaluation']['observed']} came" in text(browser, "verdicts")
    assert "PPE" not in text(browser, "verdicts") and "1 forecast issued late" in text(
        browser, "series-2"
    )
    assert "Not scored yet: 1 window" in text(browser, "archive")
    assert "16 January 2010" in text(browser, "archive")
    terms = {each.text.lower() for each in browser.find_elements("css selector", "#terms b")}
    assert terms > {"window", "issue", "series", "prospective", "target", "gain", "ppe", "p-value"}
    assert not scrolls_sideways(browser)
    for result in browser.find_elements("css selector", "td:is(.better, .unclear, .untested)"):
        assert result.rect["x"] + result.rect["width"] <= SMALL_PHONE[0]

    paper = "".join("".join(printed(browser, tmp_path)).split())
    rows = browser.execute_script("""return [...document.querySelectorAll("tr")]
        .map((row) => row.textContent.replace(/\\s/g, ""))""")
    assert len(rows) > 30 and [row for row in rows if row not in paper] == []
    assert all(one["issued"].replace("T", "") in paper for one in prospective["issues"])


@pytest.mark.parametrize(
    ("day", "verdict"),
    [
        ("2010-01-15", "No forecast can be scored yet"),
        ("2010-01-09", "No forecast that was issued in advance"),
        ("2010-01-02", "A test of 1 forecast issued in advance has no result yet"),
    ],
    ids=["unfinished", "retrospective", "no target"],
)
def test_the_verdict_claims_nothing_without_a_prospective_target(browser, agency, day, verdict):
    keep_only(agency, day)
    scored(browser, agency)
    assert text(browser, "verdicts").startswith(verdict)


def test_the_reference_alone_is_scored_with_no_gain(browser, agency):
    keep_only(agency, "no day")
    agency.eepas("forecast --days 1 --start 2010-01-11 --models ppe --formats parquet")
    scored(browser, agency)
    assert "Only PPE was issued" in text(browser, "series-1")


def test_the_terminal_gives_the_verdict_and_other_models_on_request(agency, capsys):
    keep_only(agency, "2010-01-11")
    for flags, has_ppe in (([], False), (["--all-models"], True)):
        assert main(["score", *flags]) == 0
        said = capsys.readouterr().out
        assert "test of 1 forecast issued in advance" in said and "\n  Ensemble" in said
        assert ("\n  PPE" in said) == has_ppe
