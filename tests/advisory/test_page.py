"""advisory.html in a browser: on phones, and in print."""

import pandas as pd
import pytest
from report.browsing import (
    DESKTOP,
    PHONE,
    SMALL_PHONE,
    browser,  # noqa: F401
    printed,
    scrolls_sideways,
    visit,
)

from eepas_app.advisory.wording import chance, utc
from eepas_core.answers.wording import count_range

# ruff: noqa: F811 (each test takes the imported fixture)


def texts(page, selector):
    return [" ".join(each.text.split()) for each in page.find_elements("css selector", selector)]


@pytest.mark.parametrize("size", [SMALL_PHONE, PHONE, DESKTOP])
def test_the_table_shows_the_files_numbers_on_any_screen(browser, issued, size):
    visit(browser, issued.folder / "advisory.html", size)
    assert not scrolls_sideways(browser)
    for column, window in enumerate(issued.record["forecast"], 1):
        *cells, larger = texts(browser, f"tbody td:nth-of-type({column})")
        assert larger == chance(window["aboveMainshockMag"]["probability"])
        for cell, row in zip(cells, window["bins"], strict=True):
            likely = count_range([row["p95minimum"], row["p95maximum"]])
            assert cell.startswith(f"{chance(row['probability'])} {likely} average")
    overflowing = (
        "return [...document.querySelectorAll('td')].some(td => td.scrollWidth > td.clientWidth)"
    )
    assert not browser.execute_script(overflowing)


def test_it_says_what_and_when_and_needs_no_other_file(browser, issued):
    visit(browser, issued.folder / "advisory.html", PHONE)
    (page,) = texts(browser, "body")
    assert page.startswith("SIMULATED catalog") and "already over" in page
    assert f"{utc(pd.Timestamp(issued.start))}, 1 day after it" in page
    assert "In an ordinary week it is" in page and "How such forecasts have done" in page
    assert "at Centre" in page and "It includes Centre, <b>Port</b> & $x^$." in page
    images = browser.find_elements("tag name", "img")
    assert len(images) == 2 and all(image.get_property("naturalWidth") for image in images)
    assert all(image.get_attribute("src").startswith("data:") for image in images)


def test_it_prints_on_one_sheet_with_its_last_column(browser, issued, tmp_path):
    visit(browser, issued.folder / "advisory.html")
    ordinary = texts(browser, "td.ordinary")
    more_cautions = """const list = document.querySelector(".cautions");
        list.innerHTML += ("<li>" + "A long caution. ".repeat(12)).repeat(3)"""
    browser.execute_script(more_cautions)
    (sheet,) = printed(browser, tmp_path)
    sheet = " ".join(sheet.split())
    assert "Next year Ordinary week" in sheet and "All times are in UTC" in sheet
    assert len(ordinary) == 6 and all(cell in sheet for cell in ordinary)
