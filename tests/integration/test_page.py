"""The HTML plot in Chromium and Firefox."""

import csv
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr
from pages import Page, run, start
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from shapely import wkt
from shapely.ops import unary_union

SAMPLES = Path(__file__).parents[2] / "sample_data"
MARKUP = "</script><img src=x onerror=\"document.title='ran'\"> <!-- &amp; \\ 日本"
FIELD = "<i>name</i>"
FIGURES = ("compactness", "drift", "area_ratio", "shortest_face")
WHITE = (255, 255, 255, 255)


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def browser(request, tmp_path_factory):
    driver = start(request.param, tmp_path_factory.mktemp("profile"))
    yield driver
    driver.quit()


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
    assert typical["0"] != typical["1"] and WHITE not in typical.values()


def test_markup_in_attributes_stays_text(browser, tmp_path):
    two_fields(tmp_path)
    run("plot", tmp_path / "stored.html", tmp_path / "sites.gpkg", tmp_path / "fields.geojson")
    for name in ("fit.html", "stored.html"):
        page = Page(browser, tmp_path / name)
        tip = page.hover(500, 400)[1]
        assert page.find("#tip").is_displayed()
        assert tip[FIELD] == MARKUP and tip["big"] == "9007199254740993"
        assert page.hover(1000, 400)[1]["big"] == "null"
        assert not page.find_all("img, i")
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
    page.wait(lambda: last.rect["y"] + last.rect["height"] <= bottom)
    page.find("#card-close").click()
    assert page.hover(1100, 410)[1]["src_fid"] == "1"
    page.click(1100, 400)
    page.find("#map").send_keys(Keys.ESCAPE)
    assert not page.find("#card").is_displayed()


def test_on_a_phone_a_tap_may_slip_and_the_card_hides_no_button(browser, tmp_path):
    page = Page(browser, two_fields(tmp_path, more=MANY_FIELDS), size=(390, 720))
    assert not page.find("#summary").is_displayed()
    for x, y, fid in [(290, 320, "1"), (100, 400, "0")]:
        page.touch((x, y), (x + 1, y), (x + 4, y + 3))
        page.wait(lambda f=fid: page.pairs("#tip").get("src_fid") == f)
        on_top = browser.execute_script("return document.elementFromPoint(...arguments).id", x, y)
        assert on_top == "map"
        for button in ("#zoom-in", "#zoom-out", "#zoom-all", "#card-close", "summary"):
            assert page.is_on_top(button), button


@pytest.mark.parametrize("size", [None, (390, 720)])
def test_a_long_name_wraps_and_leaves_room_for_the_values(browser, tmp_path, size):
    name = "hydraulic_conductivity_of_the_second_layer"
    page = Page(browser, two_fields(tmp_path, more={name: "Quaternary alluvium"}), size)
    page.click(*((100, 400) if size else (500, 400)))
    term = next(term for term in page.find_all("#tip dt") if term.text == name)
    value = next(value for value in page.find_all("#tip dd") if "alluvium" in value.text)
    assert term.rect["height"] > 30 and value.rect["width"] > 120


def test_the_keyboard_alone_reads_a_place(browser, tmp_path):
    page = Page(browser, two_fields(tmp_path))
    page.press(Keys.TAB)
    assert page.find("#keys").is_displayed()
    page.press(Keys.ENTER)
    assert page.pairs("#tip")["src_fid"] == "0" and 10 < page.place()[0] < 14
    page.press(Keys.ARROW_RIGHT * 3)
    assert page.pairs("#tip")[FIELD] == "east" and 14 < page.place()[0] < 18
    page.press(Keys.ESCAPE)
    assert not page.find("#card").is_displayed()


def test_a_kept_point_shows_its_attributes_and_its_area(browser, tmp_path):
    (tmp_path / "towns.csv").write_text("lon,lat,town\n11,52,Aue\n13,52,Berg\n16,52,Celle\n")
    two_fields(tmp_path, "--keep-points", tmp_path / "towns.csv", "--metric", "plane")
    run("plot", tmp_path / "stored.html", tmp_path / "sites.gpkg", tmp_path / "fields.geojson")
    for name in ("fit.html", "stored.html"):
        page = Page(browser, tmp_path / name)
        probes = page.pixels_of([(x, y) for x in (11.3, 12.7, 16.3) for y in (50.4, 53.6)])
        aue, outside = page.pixels_of([(11, 52), (14, 54.8)])
        page.hover(*outside)
        plain = page.colours(probes)
        assert page.hover(*aue)[1]["town"] == "Aue"
        assert page.find("#card-title").text == "Kept point"
        change = abs(page.colours(probes) - plain).max(axis=1)
        assert min(change[:2]) > 20 and max(change[2:]) == 0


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
        assert tuple(page.colour(*beyond)) == WHITE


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


def test_the_manuals_picture(browser, tmp_path):
    run(tmp_path / "sites.gpkg", SAMPLES / "counties.shp", "--plot", tmp_path / "fit.html")
    page = Page(browser, tmp_path / "fit.html")
    page.toggle("circles")
    page.scroll(850, 380, -640)
    assert page.hover(760, 300)[1]["name"] == "Moore"
    page.keep_picture("page")


@pytest.fixture(scope="module")
def mesh(tmp_path_factory):
    """A folder with a mesh's layers as CSV, the page of --plot, and that of `vorofit plot`."""
    folder, walker = tmp_path_factory.mktemp("mesh"), SAMPLES / "walker"
    flags = ["--size", "200", "--tolerance", "10", "--colour-by", "drift"]
    flags += ["--rivers", walker / "rivers.shp", "--river-size", "100"]
    flags += ["--keep-points", walker / "wells.shp", "--point-size", "25"]
    run("mesh", folder / "mesh.csv", walker / "zones.shp", "--plot", folder / "made.html", *flags)
    run("plot", folder / "stored.html", folder / "mesh.csv")
    return folder


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def go_to(page, cell_no):
    page.find("#cell-no").clear()
    page.find("#cell-no").send_keys(cell_no, Keys.ENTER)
    page.settle()
    return page.pairs("#tip")


@pytest.mark.parametrize("name", ["made.html", "stored.html"])
def test_a_cell_gives_its_figures_zone_well_and_reach(browser, mesh, name):
    page, cells = Page(browser, mesh / name), rows_of(mesh / "mesh.csv")
    well = next(cell for cell in cells if cell["point_fid"])
    tip = go_to(page, well["cell_no"])
    assert page.texts("#tip h3")[:2] == ["Zone", "Well"] and tip["point_fid"] == well["point_fid"]
    assert tip["name"].startswith("W")

    reach = rows_of(mesh / "mesh_reaches.csv")[-1]
    cell, tip = cells[int(reach["cell_no"]) - 1], go_to(page, reach["cell_no"])
    assert tip["river_fid"] == reach["river_fid"] and tip["src_fid"] == cell["src_fid"]
    assert float(tip["length"]) == pytest.approx(float(reach["length"]), rel=1e-3)
    for figure in FIGURES:
        assert float(tip[figure]) == pytest.approx(float(cell[figure]), rel=1e-3)

    page.press(Keys.ESCAPE)
    place, tip = page.hover(650, 400)
    assert tip["cell_no"] == cell["cell_no"] and page.in_view() < len(cells) / 4
    assert place == pytest.approx([float(cell["site_x"]), float(cell["site_y"])], abs=3)
    go_to(page, str(len(cells) + 1))
    assert "None of" in page.find("#cell-no").get_property("validationMessage")


def test_lists_lead_to_the_worst_and_the_smallest_cells(browser, mesh):
    page, cells = Page(browser, mesh / "made.html"), rows_of(mesh / "mesh.csv")
    for shown, figure, sign in [
        ("#worst", "drift", -1),
        ("#worst", "compactness", 1),
        ("#smallest", "cell_area", 1),
    ]:
        if figure == "compactness":
            Select(page.find("#colouring")).select_by_visible_text(figure)
        first = sorted(cells, key=lambda cell, f=figure, s=sign: s * float(cell[f]))[:6]
        values = [float(text) for text in page.texts(f"{shown} .count")]
        assert values == pytest.approx([float(cell[figure]) for cell in first], rel=1e-3)
        button = page.find(f"{shown} button")
        button.send_keys(Keys.ENTER)
        page.settle()
        assert button.text.split()[1] == page.pairs("#tip")["cell_no"]
        assert float(page.pairs("#tip")[figure]) == values[0]


def test_the_legend_counts_the_cells_of_each_colour(browser, mesh):
    page, cells = Page(browser, mesh / "made.html"), rows_of(mesh / "mesh.csv")

    def legend():
        counts = [int(text.replace(",", "")) for text in page.texts("#key .count")]
        assert sum(counts) == len(cells)
        return dict(zip(page.texts("#key .name"), counts))

    assert legend()["0.1 to 0.2"] == sum(0.1 < float(cell["drift"]) <= 0.2 for cell in cells)
    best = min(cells, key=lambda cell: float(cell["drift"]))
    go_to(page, best["cell_no"])
    page.press(Keys.ESCAPE)
    swatch = page.find("#key .swatch").value_of_css_property("background-color")
    assert "{}, {}, {}".format(*page.colour(660, 410)) in swatch
    Select(page.find("#colouring")).select_by_visible_text("zone")
    for name, count in legend().items():
        assert count == sum(cell["src_fid"] == name.split()[0] for cell in cells)


@pytest.mark.parametrize("name", ["made.html", "stored.html"])
def test_the_first_picture_has_wells_and_rivers_and_nothing_outside(browser, mesh, name):
    page = Page(browser, mesh / name)
    assert page.find("#well-count").text == "10"
    first = page.picture()
    for layer in ("kept", "rivers"):
        page.toggle(layer)
        assert page.picture() != first, layer
        page.toggle(layer)

    layer = ogr.Open(str(SAMPLES / "walker" / "zones.shp"))
    zones = unary_union([wkt.loads(f.geometry().ExportToWkt()) for f in layer.GetLayer()])
    rings = [zones.buffer(distance).exterior for distance in (60, 200)]
    outside = page.pixels_of(
        [ring.interpolate(t / 200, True).coords[0] for ring in rings for t in range(200)]
    )
    outside = [(x, y) for x, y in outside if 260 < x < 1240 and 0 < y < 760]
    page.hover(*outside[0])
    assert not page.find("#card").is_displayed()
    assert len(outside) > 300 and (page.colours(outside) == WHITE).all()
    if name == "made.html":
        page.hover(*page.pixels_of([zones.centroid.coords[0]])[0])
        page.keep_picture("mesh-page")
