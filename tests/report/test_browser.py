"""The map, driven as a reader would drive it, and held against the Parquet files."""

import json
import re
import shlex
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from report.browsing import (
    DESKTOP,
    LAPTOP,
    PHONE,
    SMALL_PHONE,
    browser,  # noqa: F401
    is_on_screen,
    printed,
    scrolls_sideways,
    visit,
)
from studies import write_study

from eepas_app.commands import main
from eepas_app.report import maps
from eepas_core import read_forecast
from eepas_core.models.base.query import Query
from eepas_core.models.spatial.cells import polygon_cells
from eepas_core.region.grid import Grid

# ruff: noqa: F811 (each test takes the imported fixture)

SHOWN = 0.012  # 0.7% from packing, and 0.5% from writing three digits
CTRL = 2  # among the modifiers of an input event
UNFOLD = "for (const part of document.querySelectorAll('main details')) part.open = true"


class Page:
    def __init__(self, browser, report, size=DESKTOP):
        self.browser, self.url = browser, (report.folder / "report.html").as_uri()
        visit(browser, report.folder / "report.html", size)
        self.map = browser.find_element("css selector", "canvas[aria-label]")  # once it is drawn
        self.data = json.loads(re.search('id="explorer-data">(.*?)</script>', report.html)[1])

    def __getitem__(self, name):
        return self.browser.find_element("id", name)

    def choose(self, **values):
        script = """for (const [id, value] of Object.entries(arguments[0])) {
            const control = Object.assign(document.getElementById(id), {value});
            control.dispatchEvent(new Event("change", {bubbles: true}));
        }"""
        self.browser.execute_script(script, values)

    def choose_town(self, name):
        option = self["town"].find_element("xpath", f".//option[.='{name}']")
        self.choose(town=option.get_attribute("value"))

    def click(self, point):
        self.drag(point, point)

    def why(self):
        """By component: its share, and the date, magnitude and share of each listed earthquake."""
        found = {}
        for group in self["why"].find_elements("tag name", "tbody"):
            heading, *rows = group.text.replace("under 0.1", "0").splitlines()
            listed = (re.fullmatch(r"\d (\S+) (\S+) \d+ km (\S+)%", row) for row in rows[:-1])
            earthquakes = [(row[1], float(row[2]), float(row[3])) for row in listed]
            found[group.get_attribute("class")] = float(heading.split()[-1][:-1]), earthquakes
        return found

    def point_of(self, longitude, latitude):
        """On the screen, while the whole frame is shown."""
        frame = self.data["frame"]
        box = self.browser.execute_script("return arguments[0].getBoundingClientRect()", self.map)
        east = (longitude - frame["west"]) % 360 / (frame["east"] - frame["west"])
        south = (frame["north"] - latitude) / (frame["north"] - frame["south"])
        return box["x"] + east * box["width"], box["y"] + south * box["height"]

    def mouse(self, kind, point, **more):
        event = {"type": f"mouse{kind}", "x": point[0], "y": point[1]}
        self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", event | more)

    def tip_at(self, point):
        self.mouse("Moved", point)
        return self["tip"].text

    def drag(self, start, end):
        self.mouse("Pressed", start, button="left", clickCount=1)
        self.mouse("Moved", end, button="left", buttons=1)
        self.mouse("Released", end, button="left", clickCount=1)

    def touch(self, *steps):
        """Each step has the point of each finger."""
        for number, points in enumerate([*steps, []]):
            kind = "touchStart" if number == 0 else "touchMove" if points else "touchEnd"
            fingers = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(points)]
            event = {"type": kind, "touchPoints": fingers}
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)


def number(text):
    plain = text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", ","))
    return float(re.sub("^10-", "1e-", plain).replace("×10", "e"))


def values_in(text):
    """The expected number, the chance and the ratio."""
    expected, rare, chance, ratio = re.search(
        r"expects: (\S+)\nChance \(Poisson\): (1 in )?([^%\n]+)%?\nRatio.*: (\S+)", text
    ).groups()
    return number(expected), 1 / number(chance) if rare else number(chance) / 100, number(ratio)


def place_in(text):
    latitude, south, longitude, west = re.search(r"([\d.]+)°(S?)N? ([\d.]+)°(W?)", text).groups()
    return float(longitude) * (-1 if west else 1), float(latitude) * (-1 if south else 1)


def centre(grid, pixel):
    return grid.lon_min[pixel] + grid.cell_degrees / 2, grid.lat_min[pixel] + grid.cell_degrees / 2


def test_the_values_shown_are_those_of_the_parquet_files(browser, reported, results):
    page, random = Page(browser, reported), np.random.default_rng(1)
    files = {name: [*results.window_files[name], results.next_files[name]] for name in results.fits}
    for model in results.fits:
        for window, threshold in ((6, 0), (random.integers(6), random.integers(1, 30))):
            page.choose(model=model, window=int(window), threshold=int(threshold))
            own, long_term = (read_forecast(files[name][window]) for name in (model, "smoothing"))
            rates, usual = (each.rates[:, threshold:].sum(axis=1) for each in (own, long_term))
            assert f"{own.start} to {own.end}" in page["shown"].text
            total = number(re.search(r"expects (\S+)", page["total"].text)[1])
            assert total == pytest.approx(rates.sum(), rel=0.005)
            for pixel in (rates.argmax(), random.integers(len(rates))):
                tip = page.tip_at(page.point_of(*centre(own.grid, pixel)))
                expected, chance, ratio = values_in(tip)
                assert place_in(tip) == pytest.approx(centre(own.grid, pixel))
                assert expected == pytest.approx(rates[pixel], rel=SHOWN)
                assert chance == pytest.approx(-np.expm1(-rates[pixel]), rel=SHOWN)
                assert ratio == pytest.approx(rates[pixel] / usual[pixel], rel=2 * SHOWN)


def test_an_earthquake_gives_its_date_and_size(browser, reported, results):
    page, windows = Page(browser, reported), results.evaluation.windows
    target = min(results.evaluation.targets, key=lambda target: target.magnitude)
    window = next(n for n, window in enumerate(windows) if target.time < window.end)
    page.choose(window=window)
    tip = page.tip_at(page.point_of(target.longitude, target.latitude))
    assert tip.startswith(f"M {target.magnitude:.1f} on {target.time[:10]}")
    assert page["total"].text.endswith(f"; {windows[window].observed} came.")


def pixel_query(data, forecast, pixel, threshold=0):
    corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) * 0.05
    place = np.c_[list(centre(forecast.grid, pixel))]
    ring = np.column_stack(data.regions.projection.to_km(*corners + place))
    window = data.spans([(forecast.start, forecast.end)])
    return Query(window, polygon_cells([[ring]]), forecast.grid.magnitude_edges[threshold:])


def added_by_each(model, name, query, count):
    """By component: what each of the catalog's earthquakes adds to the query's one cell."""
    if name == "eepas":
        return {"precursors": model.by_precursor(query)}
    return {
        kind: np.bincount(each.rows, each.expected * each.sources.mass_in(query.cells), count)
        for kind, each in model.influences(query.windows, query.edges).items()
    }


@pytest.mark.parametrize(
    ("name", "threshold"), [("ensemble", 0), ("etas", 7), ("eepas", 0), ("eepas", 12)]
)
def test_why_explains_the_rate_that_is_shown(browser, reported, results, small, name, threshold):
    page, forecast = Page(browser, reported), read_forecast(results.next_files[name])
    rates, catalog = forecast.rates[:, threshold:].sum(axis=1), small.data.catalog
    model = small.forecaster(name)
    page.choose(model=name, threshold=threshold)
    for pixel in (rates.argmax(), rates.argsort()[len(rates) // 2]):
        query = pixel_query(small.data, forecast, pixel, threshold)
        page.click(page.point_of(*centre(forecast.grid, pixel)))
        shown, components = page.why(), model.components(query)

        assert shown.keys() == components.keys()
        for kind, rate in components.items():
            assert shown[kind][0] == pytest.approx(100 * rate.item() / rates[pixel], abs=1.5)
        for kind, added in added_by_each(model, name, query, len(catalog)).items():
            listed, shares = shown[kind][1], 100 * np.sort(added)[::-1] / rates[pixel]
            assert len(listed) >= np.count_nonzero(shares[:4] > 0.3)
            assert [row[2] for row in listed] == pytest.approx(
                shares[: len(listed)], rel=0.06, abs=0.06
            )
            if listed and shares[0] > 1.1 * shares[1]:
                strongest = catalog.iloc[added.argmax()]
                assert listed[0][0] == str(strongest["time"].date())
                assert listed[0][1] == pytest.approx(strongest["magnitude"], abs=0.006)


def test_a_past_window_names_and_marks_no_later_earthquake(browser, reported, results):
    page, forecast = Page(browser, reported), read_forecast(results.next_files[results.lead])
    hottest = page.point_of(*centre(forecast.grid, forecast.rates.sum(axis=1).argmax()))
    count_marks = """const { width, height } = arguments[0];
        const copy = new OffscreenCanvas(width, height).getContext("2d");
        copy.drawImage(arguments[0], 0, 0);
        const pixels = copy.getImageData(0, 0, width, height).data;
        return pixels.filter((red, i) => i % 4 === 0 && pixels[i + 1] === 99
            && red === 0 && pixels[i + 2] === 155).length"""  # in the precursors' blue
    page.click(hottest)
    assert "Adds most" in page["tip"].text
    assert browser.execute_script(count_marks, page.map) > 0

    page.choose(window=0)

    said = page.tip_at((hottest[0] + 1, hottest[1])) + page["place"].text
    assert "Adds most" not in said and "--start 2010-01-01" in said
    assert max(re.findall(r"\d{4}-\d\d-\d\d", said)) <= results.evaluation.windows[0].end
    assert browser.execute_script(count_marks, page.map) == 0


@pytest.mark.parametrize("name", ["small", "small+m0_2.45"], ids=["alone", "in a sweep"])
def test_the_command_offered_for_a_past_window_explains_it(
    browser, report, results, finished_study, name, tmp_path, monkeypatch, capsys
):
    page = Page(browser, report(setup=replace(results.setup, name=name)))
    forecast = read_forecast(results.window_files["eepas"][2])
    page.choose(model="eepas", window=2, threshold=5)
    page.click(page.point_of(*centre(forecast.grid, forecast.rates.sum(axis=1).argmax())))
    program, *words = shlex.split(page["why"].find_element("tag name", "code").text)
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / name).symlink_to(finished_study)
    monkeypatch.chdir(write_study(tmp_path))

    assert program == "eepas" and main([*words, "--json"]) == 0

    answer = json.loads(capsys.readouterr().out)
    assert (answer["start"], answer["end"]) == (forecast.start, forecast.end)
    shown = values_in(page["readout"].text)[0]
    assert answer["why"] and answer["expected"]["eepas"] == pytest.approx(shown, rel=0.05)


def test_every_table_and_folded_section_is_printed_whole(browser, reported, results, tmp_path):
    Page(browser, reported)
    sheets = ["".join(sheet.split()) for sheet in printed(browser, tmp_path)]
    folded = browser.execute_script("return document.querySelectorAll('details[open]').length")
    browser.execute_script(UNFOLD)
    rows, paragraphs = browser.execute_script("""
        const texts = (elements) => [...elements].map((each) => each.innerText.replace(/\\s/g, ""));
        return [
            [...document.querySelectorAll(".scrolls tr")].map((row) => texts(row.cells)),
            texts(document.querySelectorAll("details p")),
        ]""")
    paper = "".join(sheets)

    assert len(rows) > 100 and len(paragraphs) > 2 and folded <= 1
    assert [row for row in rows if "".join(row) not in paper] == []  # so with its last column
    assert [text for text in paragraphs if text[:20] not in paper] == []
    assert f"{100 * results.outlook.probability[results.lead]:.2g}%chance" in sheets[0]
    first_images = ["pdfimages", "-list", "-l", "1", tmp_path / "printed.pdf"]
    assert re.search(rb"\n +1 +0 image", subprocess.check_output(first_images))  # the map


@pytest.mark.parametrize("size", [SMALL_PHONE, LAPTOP])
def test_the_first_screen_gives_the_chance_in_plain_words(browser, reported, results, size):
    page = Page(browser, reported, size)
    headline = page["outlook"].find_element("tag name", "h2")
    assert headline.text.startswith(f"{100 * results.outlook.probability[results.lead]:.2g}% ch")
    assert headline.text.endswith("in the year from 1 January 2016")
    status = page["outlook"].find_element("css selector", "[data-status]:not([hidden])")
    assert "already over" in status.text
    assert is_on_screen(headline) and is_on_screen(status)
    assert not re.search(r"\bPPE\b|\bgain|target", page["outlook"].text + page["verdict"].text)


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        ("2016-01-01", "2999-01-01", "That period has begun"),
        ("2998-01-01", "2999-01-01", "\nThe f"),
    ],
)
def test_a_window_is_judged_by_the_day_of_reading(browser, report, results, start, end, words):
    outlook = results.outlook.model_copy(update={"start": start, "end": end})
    provenance = results.provenance.model_copy(update={"written": "3000-01-01T00:00:00+00:00"})
    page = Page(browser, report(outlook=outlook, provenance=provenance))
    assert words in page["outlook"].text and "over" not in page["outlook"].text.split("region")[1]


def test_the_legend_the_towns_and_the_readout(browser, report, on_grid):
    column, row = np.mgrid[:26, :10].reshape(2, -1) / 10
    grid = Grid(0.1, (12 + column).round(9), (41.5 + row).round(9), np.arange(5, 8.1, 0.5))
    page = Page(browser, report(**on_grid(grid, np.full(grid.shape, 1e-5))))

    page.choose(layer="ratio")
    assert " ".join(page["scale"].text.split()) == "0.1 or less 0.3 1 3 10 or more"
    x, y = page.point_of(12.48, 41.89)
    page.touch([(x + 30, y + 3)])  # the last letter of the name
    assert page["readout"].text.startswith("Rome\nPixel of 8 × 11 km at 41.85°N 12.45°E")
    page.click(page.point_of(13.45, 42.05))
    assert re.match(r"3\d km S of L'Aquila\nPixel of 8 × 11 km", page["readout"].text)
    assert page["tip"].is_displayed()
    page.choose_town("Rome")
    assert page["readout"].text.startswith("Rome\nPixel of 8 × 11 km at 41.85°N 12.45°E")
    assert not page["tip"].is_displayed()

    page.choose_town("Campobasso")
    assert page["readout"].text.startswith("Campobasso\nNo forecast: this lies outside")
    assert "not mean that the risk is low" in page.tip_at(page.point_of(11.95, 42))
    assert "Hatched: no forecast" in page["quantity"].text


def test_the_highest_rate_follows_the_window_and_the_model(browser, reported, results):
    page, seen = Page(browser, reported), set()
    page.choose(town="highest")
    for model, window in [("ensemble", n) for n in range(4)] + [("ppe", 3)]:
        page.choose(model=model, window=window)
        rates = read_forecast(results.window_files[model][window]).rates.sum(axis=1)
        assert values_in(page["readout"].text)[0] == pytest.approx(rates.max(), rel=SHOWN)
        seen.add(place_in(page["readout"].text))
    assert len(seen) > 1


@pytest.mark.parametrize("size", [LAPTOP, (800, 600), SMALL_PHONE])
def test_a_small_screen_keeps_the_readout_and_the_links_in_reach(browser, reported, size):
    from selenium.webdriver import Keys

    page = Page(browser, reported, size)
    page.map.send_keys(Keys.RIGHT, Keys.UP)
    assert is_on_screen(page["readout"]) and is_on_screen(page.map)

    browser.execute_script(f"{UNFOLD}; scrollTo(0, document.body.scrollHeight)")
    assert not scrolls_sideways(browser)
    if page["menu"].is_displayed():
        page["menu"].find_element("tag name", "summary").click()
    links = browser.find_elements("css selector", "nav a[href='#tests']")
    next(filter(is_on_screen, links)).click()
    heading = page["tests"].find_element("tag name", "h2")
    on_top = """const box = arguments[0].getBoundingClientRect();
        return document.elementFromPoint(box.left + 5, box.top + 5)"""
    assert browser.execute_script(on_top, heading) == heading


def test_the_mouse_and_the_keys_zoom_and_pan(browser, reported):
    from selenium.webdriver import Keys

    page, here, east = Page(browser, reported), (-22.05, -40.25), (-21.65, -40.25)
    point, right = page.point_of(*here), page.point_of(*east)
    page.mouse("Wheel", point, deltaX=0, deltaY=-np.log(2) / 0.003, modifiers=CTRL)
    browser.find_element("css selector", "canvas.zoomed")
    assert place_in(page.tip_at(point)) == here
    assert place_in(page.tip_at(right)) == (-21.85, -40.25)
    page.drag(point, right)
    assert place_in(page.tip_at(right)) == here
    page.map.send_keys(Keys.SHIFT, Keys.RIGHT)
    assert place_in(page.tip_at(right))[0] > here[0]
    page.map.send_keys(Keys.HOME)
    assert place_in(page.tip_at(right)) == east

    page.click(point)
    page.map.send_keys(Keys.UP, Keys.RIGHT, "+", Keys.PAGE_UP)
    assert place_in(page["readout"].text) == (-21.95, -40.15)
    assert "zoomed" in page.map.get_attribute("class")
    assert page["shown"].text == "Window: 2015-01-01 to 2016-01-01"
    page["next"].click()
    assert page["shown"].text.startswith("Next window")


@pytest.mark.parametrize("turn", [-40, 40])
def test_the_wheel_scrolls_the_page_past_a_zoomed_map(browser, reported, turn):
    from selenium.webdriver.support.wait import WebDriverWait

    page = Page(browser, reported)
    page["zoom-in"].click()
    browser.execute_script("scrollTo(0, 60)")
    drawn = "return arguments[0].toDataURL()"
    before = browser.execute_script(drawn, page.map)
    page.mouse("Wheel", page.point_of(-22, -40.25), deltaX=0, deltaY=turn)
    WebDriverWait(browser, 20, 0.05).until(
        lambda _: browser.execute_script("return scrollY") == 60 + turn
    )
    assert browser.execute_script(drawn, page.map) == before


def test_a_phone_shows_the_dates_and_the_map_while_one_steps(browser, reported, results):
    page, heights = Page(browser, reported, SMALL_PHONE), set()
    browser.execute_script("arguments[0].scrollIntoView(false)", page["earlier"])
    for window in reversed(results.evaluation.windows):
        page["earlier"].click()
        assert page["dates"].text == f"Window: {window.start} to {window.end}"
        assert is_on_screen(page["dates"]) and is_on_screen(page.map)
        heights.add(page["earlier"].rect["y"])
    assert len(heights) == 1  # or the button would move from under the finger


@pytest.mark.parametrize("size", [SMALL_PHONE, DESKTOP])
def test_each_legend_has_open_ends_and_labels_that_do_not_touch(browser, reported, size):
    page = Page(browser, reported, size)
    for layer in ("rate", "ratio"):
        page.choose(layer=layer)
        labels = page["scale"].find_elements("tag name", "span")
        assert labels[0].text.endswith("or less") and labels[-1].text.endswith("or more")
        boxes = [label.rect for label in [*labels, page["zoom-in"]]]
        edges = [x for box in boxes for x in (box["x"], box["x"] + box["width"])]
        assert edges == sorted(edges) and edges[0] >= 0


def test_a_test_that_equals_another_is_shown_and_counted_once(browser, report, results):
    evaluation, lead = results.evaluation, results.lead
    failed = evaluation.tests[lead]["N"].model_copy(update={"result": "failed"})
    own = {
        key: t.model_copy(update={"result": "passed"}) for key, t in evaluation.tests[lead].items()
    }
    tests = evaluation.tests | {lead: own | {"N": failed, "negative_binomial_N": failed}}
    page = Page(browser, report(evaluation=evaluation.model_copy(update={"tests": tests})), PHONE)

    assert "failed 1 of 8 consistency tests" in page["verdict"].text
    gain, result, *_, count = page["scores"].find_elements("css selector", ".total td")
    assert count.get_property("textContent") == "1 of 8"
    assert "own variance\nsame as N" in page["tests"].text
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", gain)
    assert result.text in ("better", "not clear") and is_on_screen(result)


def test_the_page_works_by_touch_on_a_phone_with_no_network(browser, reported):
    page, here = Page(browser, reported, PHONE), (-22.05, -40.25)
    browser.execute_script("arguments[0].scrollIntoView()", page.map)
    x, y = page.point_of(*here)
    page.touch([(x, y)])
    assert place_in(page["readout"].text) == here
    page.touch(*([(x, y), (x + gap, y)] for gap in (40, 60, 80, 100)))
    browser.find_element("css selector", "canvas.zoomed")
    page.touch(*([(x - shift, y - shift)] for shift in (0, 20, 40, 60)))
    assert place_in(page.tip_at((x - 60, y - 60))) == here

    browser.execute_script(UNFOLD)
    assert browser.execute_script("return [...document.images].every((each) => each.naturalWidth)")
    log = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    sent = (each["params"] for each in log if each["method"] == "Network.requestWillBeSent")
    urls = {each["request"]["url"] for each in sent if each["documentURL"] == page.url}
    assert {url for url in urls if not url.startswith("data:")} == {page.url}


@pytest.mark.parametrize("most_cells", [maps.MOST_CELLS, 60])
def test_a_thin_region_across_the_antimeridian(browser, report, on_grid, monkeypatch, most_cells):
    """Its magnitudes follow no law, so that nothing is of low rank; and it may be coarsened."""
    monkeypatch.setattr(maps, "MOST_CELLS", most_cells)
    column, row = np.mgrid[:60, :4].reshape(2, -1) / 10
    longitude = ((177 + column + 180) % 360 - 180).round(9)
    grid = Grid(0.1, longitude, (row - 18.2).round(9), np.arange(5, 8.1, 0.5))
    rates = np.random.default_rng(1).lognormal(-9, 2, grid.shape)
    rates[-1] = 0
    page, is_coarse = Page(browser, report(**on_grid(grid, rates))), most_cells == 60

    page.choose(threshold=2)
    for pixel in (0, 29 * 4, 30 * 4 + 2):
        same_cell = (np.array([column, row]) + 0.01) // (0.2 if is_coarse else 0.1)
        pixels = (same_cell == same_cell[:, [pixel]]).all(axis=0)
        expected, _, _ = values_in(page.tip_at(page.point_of(*centre(grid, pixel))))
        assert expected == pytest.approx(rates[pixels, 2:].sum(axis=1).mean(), rel=SHOWN)
    assert ("next to none" in page.tip_at(page.point_of(*centre(grid, -1)))) != is_coarse
    assert ("averaged over 0.2°" in page["place"].text) == is_coarse
    page.choose_town("Suva")
    assert place_in(page["readout"].text) == pytest.approx((178.44, -18.13), abs=0.1)


def test_the_forecast_is_there_without_javascript(browser, reported):
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    try:
        browser.get((reported.folder / "report.html").as_uri())
        assert browser.find_element("css selector", "#still img").is_displayed()
        assert not browser.find_element("id", "map").is_displayed()
        assert "% chance" in browser.find_element("id", "outlook").text
    finally:
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
