"""The HTML plot in headless Chromium, driven as a user would drive it."""

import csv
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
from selenium.webdriver.common.keys import Keys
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
        return self.place(), self.pairs("#tip")

    def place(self):
        return np.array(self.find("#place").text.replace(",", "").split(), dtype=float)

    def click(self, x, y):
        actions = ActionBuilder(self.browser, duration=0)
        actions.pointer_action.move_to_location(x, y).click()
        actions.perform()

    def touch(self, *places):
        steps = [("touchStart", places[:1]), *(("touchMove", [p]) for p in places[1:])]
        for kind, points in [*steps, ("touchEnd", [])]:
            event = {"type": kind, "touchPoints": [{"x": x, "y": y} for x, y in points]}
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)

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


def two_fields(folder, *flags, more=None):
    """A page of two polygons that share the meridian 14, from latitude 50 to 54."""
    rings = [[[x, 50], [x + 4, 50], [x + 4, 54], [x, 54], [x, 50]] for x in (10, 14)]
    values = [{FIELD: MARKUP, "big": 2**53 + 1, **(more or {})}, {FIELD: "east", "big": None}]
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
    tolerance = page.pairs("#summary")["tolerance"]
    assert tolerance == "100 m" if metric == "sphere" else tolerance.endswith(" degrees")
    page.toggle("circles")
    colours = {}
    for x in range(270, 1290, 40):
        for y in (260, 460):
            (lon, lat), tip = page.hover(x, y)
            assert 50.1 < lat < 53.9
            if min(abs(lon - border) for border in (10, 14, 18)) > 0.05:
                expected = "0" if 10 < lon < 14 else "1" if 14 < lon < 18 else None
                assert tip.get("src_fid") == expected
                assert (page.find("#card-title").text == "In no polygon") == (expected is None)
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


MANY_FIELDS = {f"field_{i}": 21.9 for i in range(60)}


def test_a_click_pins_the_card_to_scroll_and_close_it(browser, tmp_path):
    two_fields(tmp_path, more=MANY_FIELDS)
    subprocess.run(["ogr2ogr", tmp_path / "padded.shp", tmp_path / "fields.geojson"], check=True)
    run(tmp_path / "padded.gpkg", tmp_path / "padded.shp", "--plot", tmp_path / "padded.html")
    page = Page(browser, tmp_path / "padded.html")
    assert page.hover(500, 400)[1]["field_59"] == "21.9"
    assert page.find("#card-more").is_displayed()
    page.click(500, 400)
    assert page.hover(1100, 400)[1]["src_fid"] == "0"

    card, last = page.find("#card").rect, page.find("#tip dd:last-child")
    bottom = card["y"] + card["height"]
    assert last.rect["y"] > bottom
    page.scroll(int(card["x"] + 50), int(card["y"] + 100), 2000)
    WebDriverWait(browser, 10, 0.05).until(lambda _: last.rect["y"] + last.rect["height"] <= bottom)
    page.find("#card-close").click()
    assert page.hover(1100, 400)[1]["src_fid"] == "1"
    page.click(1100, 400)
    page.find("#map").send_keys(Keys.ESCAPE)
    assert not page.find("#card").is_displayed()


@pytest.fixture
def phone(browser):
    screen = {"width": 390, "height": 720, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    yield browser
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_on_a_phone_a_tap_may_slip_and_its_place_stays_in_view(phone, tmp_path):
    page = Page(phone, two_fields(tmp_path, more=MANY_FIELDS))
    assert not page.find("#summary").is_displayed()
    for x, y, fid in [(100, 320, "0"), (290, 400, "1")]:
        page.touch((x, y), (x + 1, y), (x + 4, y + 3))
        WebDriverWait(phone, 10, 0.05).until(
            lambda _, f=fid: page.pairs("#tip").get("src_fid") == f
        )
        assert page.find("#card").is_displayed()
        on_top = phone.execute_script("return document.elementFromPoint(...arguments).id", x, y)
        assert on_top == "map"


def test_the_sphere_ends_at_the_poles_and_the_antimeridian(browser, tmp_path):
    ring = [[-180, -90], [180, -90], [180, 90], [0, 90], [0, 0], [-180, 0], [-180, -90]]
    (tmp_path / "most.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    flags = ["--metric", "sphere", "--tolerance", "10km", "--plot", tmp_path / "most.html"]
    run(tmp_path / "most.gpkg", tmp_path / "most.geojson", *flags)
    page = Page(browser, tmp_path / "most.html")
    page.find("#zoom-out").click()
    page.settle()
    assert page.hover(850, 420)[1]["src_fid"] == "0"
    for beyond in [(850, 700), (850, 60), (1200, 420), (350, 420)]:
        assert len(page.hover(*beyond)[0]) == 0 and not page.find("#card").is_displayed()
        assert tuple(page.colour(*beyond)) == (255, 255, 255, 255)


def test_the_footer_follows_keys_and_buttons(browser, tmp_path):
    page = Page(browser, two_fields(tmp_path))
    before = page.hover(900, 300)[0]
    page.find("#map").send_keys(Keys.ARROW_RIGHT)
    after = page.place()
    assert after[0] > before[0] + 0.1 and page.hover(900, 300)[0] == pytest.approx(after)
    page.find("#zoom-in").click()
    assert len(page.place()) == 0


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


def test_a_mesh_names_the_cell_and_its_grade(browser, tmp_path):
    walker = Path(__file__).parents[2] / "sample_data" / "walker"
    flags = ("--size", "600", "--rivers", walker / "rivers.shp", "--colour-by", "drift")
    outputs = (tmp_path / "mesh.csv", "--plot", tmp_path / "mesh.html")
    run("mesh", *outputs, walker / "zones.shp", *flags)
    _, tip = Page(browser, tmp_path / "mesh.html").hover(800, 400)
    cell = list(csv.DictReader((tmp_path / "mesh.csv").open()))[int(tip["cell_no"]) - 1]
    site = [float(cell["site_x"]), float(cell["site_y"])]
    assert np.allclose(np.array(tip["site"].split(), float), site, rtol=0, atol=1e-6)
    assert (tip["drift"] == "under 0.05") == (float(cell["drift"]) <= 0.05)
