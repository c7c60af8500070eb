"""The HTML plot of Thiessen areas, in Chromium."""

from pathlib import Path

from osgeo import ogr
from pages import Page, run, start

TOWN = Path(__file__).parents[2] / "sample_data" / "town"


def test_the_card_and_the_colours_follow_the_areas(tmp_path):
    layers = [tmp_path / "a.gpkg", TOWN / "buildings.geojson", TOWN / "blocks.geojson"]
    run("thiessen", *layers, "--inside", "--plot", tmp_path / "a.html")
    dataset = ogr.Open(str(layers[0]))
    areas, colours = list(dataset[0]), set()
    with start("chromium", tmp_path / "profile") as browser:
        page = Page(browser, tmp_path / "a.html")
        assert page.pairs("#summary")["areas"] == "13"
        for x in range(300, 1280, 70):
            colours.add(tuple(page.colour(x, 440)))
            place, tip = page.hover(x, 440)
            point = ogr.CreateGeometryFromWkt("POINT ({} {})".format(*place))
            if min(area.geometry().Boundary().Distance(point) for area in areas) < 0.5:
                continue
            under = [area for area in areas if area.geometry().Contains(point)]
            assert page.find("#card").is_displayed() == (len(under) == 1)
            for area in under:
                assert tip["block"] == area["block"]
                assert tip["number"] == str(area["number"] or "null")
    assert len(colours) > 4
