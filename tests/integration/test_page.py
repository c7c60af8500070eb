"""The HTML plot in headless Chromium, driven as a user would drive it."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

VOROFIT = os.environ.get("VOROFIT", Path(__file__).parents[2] / "build" / "vorofit")
MARKUP = "</script><img src=x onerror=\"document.title='ran'\"> <!-- &amp; \\ 日本"
FIELD = "<i>name</i>"
QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1300,900"
)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or shutil.which("chromium-browser")
    for flag in [*QUIET.split(), f"--user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    yield driver
    driver.quit()


class Page:
    def __init__(self, browser, path):
        self.browser = browser
        browser.get(path.as_uri())
        self.settle()

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def settle(self):
        canvas = self.find("#map")
        WebDriverWait(self.browser, 120, 0.05).until(
            lambda _: canvas.get_attribute("aria-busy") == "false"
        )
        assert not [line for line in self.browser.get_log("browser") if line["level"] == "SEVERE"]

    def pairs(self, selector):
        texts = self.browser.execute_script(
            "return [...arguments[0].children].map((e) => e.textContent)", self.find(selector)
        )
        return dict(zip(texts[::2], texts[1::2]))

    def hover(self, x, y):
        """The map's coordinates at a pixel, and what the page shows of the nearest site."""
        actions = ActionBuilder(self.browser, duration=0)
        actions.pointer_action.move_to_location(x, y)
        actions.perform()
        return np.array(self.find("#place").text.split(", "), dtype=float), self.pairs("#tip")

    def drag(self, start, end):
        actions = ActionBuilder(self.browser, duration=0)
        pointer = actions.pointer_action
        pointer.move_to_location(*start).pointer_down().move_to_location(*end).pointer_up()
        actions.perform()
        self.settle()

    def scroll(self, x, y, amount):
        origin = ScrollOrigin.from_viewport(x, y)
        webdriver.ActionChains(self.browser).scroll_from_origin(origin, 0, amount).perform()
        self.settle()

    def toggle(self, layer):
        self.find(f"input[name={layer}]").click()
        self.settle()

    def picture(self):
        return self.browser.execute_script("return arguments[0].toDataURL()", self.find("#map"))

    def colour(self, x, y):
        script = "return [...arguments[0].getContext('2d').getImageData(%d, %d, 1, 1).data]"
        return np.array(self.browser.execute_script(script % (x, y), self.find("#map")))

    def in_view(self):
        return int(self.find("#in-view").text.split()[0].replace(",", ""))


def run(*arguments):
    subprocess.run([VOROFIT, "-q", *arguments], check=True, timeout=300)


def two_fields(folder, *flags):
    """A page of two polygons that share the meridian 14, from latitude 50 to 54."""
    rings = [[[x, 50], [x + 4, 50], [x + 4, 54], [x, 54], [x, 50]] for x in (10, 14)]
    values = [{FIELD: MARKUP, "big": 2**53 + 1}, {FIELD: "east", "big": None}]
    features = [
        {"type": "Feature", "properties": v, "geometry": {"type": "Polygon", "coordinates": [r]}}
        for r, v in zip(rings, values)
    ]
    source = folder / "fields.geojson"
    source.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    run(folder / "sites.gpkg", source, "--plot", folder / "fit.html", *flags)
    return folder / "fit.html"


@pytest.mark.parametrize("metric", ["plane", "sphere"])
def test_hover_and_colours_follow_the_polygons(browser, tmp_path, metric):
    page = Page(browser, two_fields(tmp_path, "--metric", metric, "--tolerance", "100m"))
    assert page.pairs("#summary")["edges"] == "7"
    page.toggle("circles")
    colours = {}
    for x in range(270, 1290, 40):
        for y in (260, 460):
            (lon, lat), tip = page.hover(x, y)
            assert 50.1 < lat < 53.9
            if min(abs(lon - border) for border in (10, 14, 18)) > 0.05:
                expected = "0" if 10 < lon < 14 else "1" if 14 < lon < 18 else "null"
                assert tip["src_fid"] == expected
                colours.setdefault(expected, []).append(page.colour(x, y))
    typical = {fid: tuple(np.median(seen, axis=0)) for fid, seen in colours.items()}
    assert typical["0"] != typical["1"] and (255, 255, 255, 255) not in typical.values()


def test_markup_in_attributes_stays_text(browser, tmp_path):
    two_fields(tmp_path)
    run("plot", tmp_path / "stored.html", tmp_path / "sites.gpkg", tmp_path / "fields.geojson")
    for name in ("fit.html", "stored.html"):
        page = Page(browser, tmp_path / name)
        tip = page.hover(500, 400)[1]
        assert page.find("#tip").is_displayed()
        assert tip[FIELD] == MARKUP and tip["big"] == "9007199254740993"
        assert page.hover(1000, 400)[1]["big"] == "null"
        assert not browser.find_elements(By.CSS_SELECTOR, "img, i")
        assert browser.title == "fields - vorofit"
        assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert not page.find("input[name=circles]").is_displayed()


def test_pan_zoom_and_reset(browser, tmp_path):
    page = Page(browser, two_fields(tmp_path))
    held, aside = page.hover(600, 300)[0], page.hover(900, 300)[0]
    page.drag((600, 300), (700, 380))
    assert page.hover(700, 380)[0] == pytest.approx(held, abs=0.01)
    page.scroll(700, 380, -480)
    assert page.hover(700, 380)[0] == pytest.approx(held, abs=0.01)
    assert page.hover(1000, 380)[0] - held == pytest.approx((aside - held) / 4, abs=0.02)
    page.find("#zoom-all").click()
    page.settle()
    assert page.hover(900, 300)[0] == pytest.approx(aside)
    page.find("#map").send_keys("+")
    page.settle()
    assert (page.hover(900, 300)[0] - page.hover(600, 300)[0])[0] == pytest.approx(
        (aside - held)[0] / 2, abs=0.02
    )


def test_each_switch_changes_the_picture_and_changes_it_back(browser, tmp_path):
    page = Page(browser, two_fields(tmp_path))
    first = page.picture()
    for layer in ("cells", "edges", "sites", "circles", "heat"):
        page.toggle(layer)
        assert page.picture() != first, layer
        assert page.find("#legend").is_displayed() == (layer == "heat")
        page.toggle(layer)
        assert page.picture() == first, layer


def test_half_a_million_sites(browser, tmp_path):
    """The page answers while it paints, finds the true nearest site, and shows the heat."""
    random = np.random.default_rng(1)
    xy = np.vstack([random.uniform(0, 1000, (450_000, 2)), random.normal(500, 20, (50_000, 2))])
    table = np.column_stack([xy, xy[:, 0] // 100 + 10 * (xy[:, 1] // 100)])
    np.savetxt(tmp_path / "many.csv", table, "%.17g", ",", header="x,y,src_fid", comments="")
    run("plot", tmp_path / "many.html", tmp_path / "many.csv")
    page = Page(browser, tmp_path / "many.html")
    assert page.in_view() == 500_000

    turns_while_painting = browser.execute_async_script("""
        const done = arguments[0], map = document.getElementById("map");
        document.querySelector("input[name=heat]").click();
        const turn = (count) =>
          map.getAttribute("aria-busy") === "true" ? setTimeout(turn, 0, count + 1) : done(count);
        turn(0);""")
    assert turns_while_painting > 5
    width, height = browser.execute_script("return [innerWidth, innerHeight]")
    middle = (width + 256) // 2, height // 2
    assert page.colour(*middle)[1] + 80 < page.colour(middle[0] + 200, middle[1])[1]

    page.scroll(*middle, -2400)
    assert 0 < page.in_view() < 500
    place, tip = page.hover(500, 300)
    site = np.array(tip["site"].split(), dtype=float)
    assert np.hypot(*(site - place)) <= np.hypot(*(xy - place).T).min() + 0.01
