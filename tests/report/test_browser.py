import json
import os
import shutil
from importlib.util import find_spec

import pytest

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


@pytest.fixture
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (chromium and driver and find_spec("selenium")):
        stop = pytest.fail if os.environ.get("EEPAS_REQUIRE_ALL_TESTS") else pytest.skip
        stop("the browser test needs chromium and chromedriver on PATH, and selenium")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in FLAGS:
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        chrome.implicitly_wait(20)
        yield chrome


def requests_of(page, browser):
    messages = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    sent = (each["params"] for each in messages if each["method"] == "Network.requestWillBeSent")
    return {each["request"]["url"] for each in sent if each["documentURL"] == page}


def test_the_page_works_on_a_phone_with_no_network(reported, browser):
    from selenium.webdriver import Keys

    phone = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    page = (reported.folder / "report.html").as_uri()
    browser.get(page)
    canvas = browser.find_element("css selector", "canvas[aria-label]")  # labelled once drawn

    def shown():
        picture = browser.execute_script("return arguments[0].toDataURL()", canvas)
        return browser.find_element("id", "window-summary").text[:10], picture

    first = shown()
    browser.find_element("id", "later").click()
    second = shown()
    assert (first[0], second[0]) == ("2010-01-01", "2011-01-01")
    assert first[1] != second[1]
    canvas.send_keys(Keys.LEFT, Keys.LEFT)
    assert shown() == first
    browser.find_element("id", "window").send_keys(Keys.RIGHT)
    assert shown() == second
    browser.find_element("css selector", "input[value=ratio]").click()
    assert shown()[1] != second[1]

    browser.execute_script("for (const part of document.querySelectorAll('details')) part.open = 1")
    root = browser.find_element("tag name", "html")
    assert root.get_property("scrollWidth") == root.get_property("clientWidth") <= 360
    assert browser.execute_script("return [...document.images].every((each) => each.naturalWidth)")
    assert browser.get_log("browser") == []
    assert {url for url in requests_of(page, browser) if not url.startswith("data:")} == {page}
