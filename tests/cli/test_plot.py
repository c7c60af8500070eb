"""vorofit plot, --plot and --graph. The page's behaviour is tested in tests/integration."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from layers import BLOCKS, LONLAT_BLOCKS, coordinates, polygon, read_layer, write_layer
from osgeo import gdal, ogr

SVG = "{http://www.w3.org/2000/svg}"
MARKUP = '</title></script><script>alert(1)</script> & "é" <!--'


def group(path, name):
    return ElementTree.parse(path).find(f".//{SVG}g[@id='{name}']")


def subpaths(element):
    return [
        np.array(re.findall(r"[-\d.e]+", text.split("h")[0]), dtype=float).reshape(-1, 2)
        for path in element.iter(f"{SVG}path")
        for text in path.get("d").split("M")[1:]
    ]


def area(ring):
    x, y = ring.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


@pytest.mark.parametrize("metric", ["plane", "sphere"])
def test_cells_of_one_colour_make_up_each_polygon(vorofit, metric):
    write_layer("blocks.gpkg", LONLAT_BLOCKS, epsg=4326)
    vorofit("sites.gpkg", "blocks.gpkg", "--metric", metric)
    vorofit("plot", "fit.svg", "sites.gpkg", "blocks.gpkg")
    outside, *polygons = group("fit.svg", "cells")
    assert len({part.get("fill") for part in [outside, *polygons]}) == 4
    for cells, edges, (_, values) in zip(polygons, subpaths(group("fit.svg", "edges")), BLOCKS):
        assert cells.find(f"{SVG}title").text.endswith(f"name: {values['name']}")
        assert sum(map(area, subpaths(cells))) == pytest.approx(area(edges), rel=2e-3)
    assert len(subpaths(group("fit.svg", "sites"))) == len(read_layer("sites.gpkg"))
    assert group("fit.svg", "circles") is None


@pytest.mark.parametrize("method", ["compact", "sentinel", "naive", "sequential", "recursive"])
def test_circles_pass_through_sites_and_hold_none(vorofit, blocks, method):
    vorofit("sites.gpkg", blocks, "--method", method, "--plot", "fit.svg")
    sites = np.concatenate(subpaths(group("fit.svg", "sites")))
    circles = group("fit.svg", "circles")
    assert len(circles) >= 8
    for circle in circles:
        x, y, radius = (float(circle.get(key)) for key in ("cx", "cy", "r"))
        assert np.hypot(*(sites - (x, y)).T).min() == pytest.approx(radius, abs=0.03)
    assert f"method {method}" in "".join(group("fit.svg", "caption").itertext())


def test_markup_and_control_characters_stay_text(vorofit):
    write_layer("odd.gpkg", [(BLOCKS[0][0], {"<b>": MARKUP + "\x01"})], name="a<&>")
    vorofit("sites.gpkg", "odd.gpkg", "--plot", "fit.svg")
    title = group("fit.svg", "cells").find(f".//{SVG}title")
    assert title.text == f"src_fid: 1\n<b>: {MARKUP}\ufffd"
    vorofit("plot", "fit.html", "sites.gpkg", "odd.gpkg")
    page = Path("fit.html").read_text()
    scene = json.loads(re.search(r'id="scene">(.*?)</script>', page, re.DOTALL)[1])
    assert scene["title"] == "a<&>" and [MARKUP + "\x01"] in scene["rows"]
    assert "<script>alert" not in page and "<!--" not in page


@pytest.mark.parametrize("count", [1, 2, 5])
def test_any_points_can_be_plotted(vorofit, count):
    write_layer("towns.gpkg", [(f"POINT ({i} 7)", {"town": f"t{i}"}) for i in range(count)])
    vorofit("plot", "towns.svg", "towns.gpkg")
    titles = [title.text for title in group("towns.svg", "cells").iter(f"{SVG}title")]
    assert titles == [f"town: t{i}" for i in range(count)]
    assert len(subpaths(group("towns.svg", "cells"))) == count


def test_a_picture_is_replaced_only_on_request(vorofit, blocks):
    vorofit("sites.gpkg", blocks)
    Path("fit.svg").write_text("mine")
    assert "-overwrite" in vorofit("plot", "fit.svg", "sites.gpkg", code=1).stderr
    assert "-overwrite" in vorofit("more.gpkg", blocks, "--plot", "fit.svg", code=1).stderr
    assert ".svg or .html" in vorofit("plot", "fit.png", "sites.gpkg", code=2).stderr
    assert Path("fit.svg").read_text() == "mine" and not Path("more.gpkg").exists()
    vorofit("plot", "fit.svg", "sites.gpkg", "-overwrite")
    assert group("fit.svg", "edges") is None


def test_a_failed_run_leaves_the_side_files(vorofit, blocks, tmp_path):
    flags = ["--plot", "fit.html", "--graph", "graph.gpkg", "-overwrite"]
    vorofit("sites.gpkg", blocks, *flags)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    vorofit("sites.gpkg", blocks, *flags, "--max-sites", 3, code=1)
    vorofit("sites.gpkg", blocks, "--graph", "no/such/graph.gpkg", "-overwrite", code=1)
    vorofit("sites.gpkg", blocks, "--graph", "sites.gpkg", "-overwrite", code=2)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.fixture
def study():
    """The flags of a small mesh that has every layer."""
    zones = [(polygon(box(x, 0, x + 500, 600)), {"rock": f"r{x}"}) for x in (0, 500)]
    write_layer("zones.gpkg", zones)
    write_layer("fault.gpkg", [("LINESTRING (100 100, 300 500)", {})])
    write_layer("river.gpkg", [("LINESTRING (600 50, 900 550)", {})])
    write_layer("wells.gpkg", [("POINT (380 200)", {"well": "A"})])
    extras = ["--lines", "fault.gpkg", "--rivers", "river.gpkg", "--keep-points", "wells.gpkg"]
    return ["zones.gpkg", "--size", 80, *extras]


def drawn(path):
    names = ("cells", "cuts", "outline", "rivers", "lines", "kept")
    titles = [title.text.lower() for title in group(path, "cells").iter(f"{SVG}title")]
    return titles, [len(group(path, name)) + len(subpaths(group(path, name))) for name in names]


@pytest.mark.parametrize("flags", ["m.gpkg", "m.gpkg -nln aquifer", "m.shp", "m.csv", "m.geojson"])
def test_a_stored_mesh_is_drawn_as_it_was_when_made(vorofit, study, flags):
    path, *naming = flags.split()
    vorofit("mesh", path, *study, *naming, "--plot", "made.svg")
    vorofit("plot", "stored.svg", path)
    assert drawn("stored.svg") == drawn("made.svg")
    assert drawn("stored.svg")[0][0].endswith(("rock: r0", "rock: r500"))
    cells, outline = (subpaths(group("stored.svg", name)) for name in ("cells", "outline"))
    assert len(cells) == len(read_layer(path, (naming or ["cells"])[-1] if "gpkg" in path else 0))
    assert sum(map(area, cells)) == pytest.approx(np.ptp(np.vstack(outline), axis=0).prod(), 1e-4)


def test_a_stored_mesh_takes_a_source_a_filter_and_a_colouring(vorofit, study):
    vorofit("mesh", "m.gpkg", *study)
    flags = ["--sites-where", "rock = 'r0'", "--colour-by", "drift"]
    vorofit("plot", "part.svg", "m.gpkg", "zones.gpkg", *flags)
    drifts = [cell["drift"] for cell in read_layer("m.gpkg", "cells") if cell["rock"] == "r0"]
    assert len(subpaths(group("part.svg", "cells"))) == len(drifts)
    assert len(subpaths(group("part.svg", "edges"))) == 2
    legend = list(group("part.svg", "legend").itertext())
    assert f"under 0.05: {sum(drift <= 0.05 for drift in drifts)}" in legend

    gdal.VectorTranslate("moved.gpkg", "m.gpkg", dstSRS="EPSG:4326")
    assert "CRS that it was made in" in vorofit("plot", "x.svg", "moved.gpkg", code=1).stderr
    vorofit("mesh", "m.gpkg", *study, "-nln", "second", "-update")
    assert "--sites-layer: cells, second" in vorofit("plot", "x.svg", "m.gpkg", code=1).stderr
    vorofit("plot", "x.svg", "m.gpkg", "--sites-layer", "second")


def assert_faces_match(faces, features, slack=1e-9):
    assert all(face["geometry"].IsValid() for face in faces)
    for fid, (wkt, _) in enumerate(features, 1):
        shape = ogr.CreateGeometryFromWkt(wkt)
        own = [face["geometry"] for face in faces if face["src_fid"] == fid]
        for total in (
            sum(f.GetArea() for f in own),
            sum(f.Intersection(shape).Area() for f in own),
        ):
            assert total == pytest.approx(shape.GetArea(), rel=slack)


@pytest.mark.parametrize("flags", [[], ["--convexify"]])
def test_graph_has_the_faces_that_sites_name(vorofit, flags):
    touching_hole = [(0, 5), (3, 3), (3, 7)]
    features = [(polygon(box(0, 0, 10, 10), touching_hole, box(6, 6, 8, 8)), {})]
    features.append((polygon(box(10, 2, 14, 8)), {}))
    write_layer("in.gpkg", features)
    vorofit("sites.gpkg", "in.gpkg", "--graph", "graph.gpkg", *flags)
    faces = read_layer("graph.gpkg", "faces")
    assert_faces_match(faces, features)
    by_id = {face["cell_id"]: face for face in faces}
    for site in read_layer("sites.gpkg"):
        if site["src_fid"]:
            face = by_id[site["cell_id"]]
            assert face["geometry"].Contains(site["geometry"])
            hull = face["geometry"].ConvexHull().GetArea()
            assert not flags or hull == pytest.approx(face["geometry"].GetArea())
    repairs = [row for row in read_layer("graph.gpkg", "repairs") if row["kind"] == "t_junction"]
    assert sorted(coordinates(repairs).tolist()) == [[0, 5], [10, 2], [10, 8]]


def test_graph_in_a_format_of_one_layer(vorofit, blocks):
    vorofit("sites.gpkg", blocks, "--graph", "graph.shp")
    assert_faces_match(read_layer("graph.shp"), BLOCKS)
    assert read_layer("graph_repairs.shp") == []


def test_graph_on_the_sphere_is_cut_at_the_seam_and_covers_the_poles(vorofit):
    halves = ",".join(polygon(box(x, 0, x + 10, 10))[8:] for x in (170, -180))
    features = [
        (f"MULTIPOLYGON ({halves})", {}),
        (polygon(box(-180, -90, 180, -80)), {}),
        (polygon(box(20, 70, 60, 90)), {}),
        (polygon(box(-180, -40, 180, -30), box(0, -37, 5, -33)), {}),
    ]
    write_layer("world.gpkg", features, epsg=4326)
    flags = ["--metric", "sphere", "--tolerance", "2km", "--graph", "g.gpkg", "--plot", "fit.svg"]
    vorofit("sites.gpkg", "world.gpkg", *flags)
    faces = read_layer("g.gpkg", "faces")
    assert_faces_match(faces, features, slack=0.01)
    assert sum(face["geometry"].GetArea() for face in faces) == pytest.approx(360 * 180)
    assert subpaths(group("fit.svg", "circles"))
