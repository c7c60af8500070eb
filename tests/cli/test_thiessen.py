"""vorofit thiessen: the layer that it writes, judged with OGR's own distances and areas."""

import json
import math
import os
import shutil
import subprocess
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from checkout import blocks_of
from layers import BLOCKS, COUNTIES, polygon, read_layer, write_layer
from osgeo import ogr

WALKER = COUNTIES.parent / "walker"


def box(west, south, east, north):
    return polygon([(west, south), (east, south), (east, north), (west, north)])


def layer(name, texts, epsg=32617):
    return write_layer(name, [(wkt, {"n": i}) for i, wkt in enumerate(texts)], epsg=epsg)


def point(x, y):
    return ogr.CreateGeometryFromWkt(f"POINT ({float(x)!r} {float(y)!r})")


def rings_of(shape):
    return [ring.GetPoints() for part in ogr.ForceToMultiPolygon(shape.Clone()) for ring in part]


def owner_at(rows, x, y):
    (row,) = [row for row in rows if row["geometry"].Intersects(point(x, y))]
    return row["src_fid"]


@pytest.fixture
def thiessen(vorofit):
    def run(*arguments):
        done = vorofit("thiessen", "-overwrite", "--report", "r.json", "areas.gpkg", *arguments)
        run.report, run.said = json.loads(Path("r.json").read_text()), done.stderr
        rows = read_layer("areas.gpkg")
        assert all(row["geometry"].IsValid() for row in rows) and run.report["verified"]
        return rows

    return run


@pytest.mark.parametrize("name", ["wells", "rivers"])
def test_zones_are_tiled_by_the_ground_of_the_nearest(thiessen, name):
    rows = thiessen(WALKER / f"{name}.shp", WALKER / "zones.shp")
    features, zones = read_layer(WALKER / f"{name}.shp"), read_layer(WALKER / "zones.shp")
    assert list(rows[0])[:4] == ["src_fid", "zone_fid", "area", "share"]
    assert len({(row["src_fid"], row["zone_fid"]) for row in rows}) == len(rows)
    for row in rows:
        assert row["name"] == features[row["src_fid"]]["name"]
        assert row["featureid"] == zones[row["zone_fid"]]["featureid"]
        assert row["area"] == pytest.approx(row["geometry"].Area(), rel=1e-6)
        for x, y in rings_of(row["geometry"])[0][::7]:
            distances = [feature["geometry"].Distance(point(x, y)) for feature in features]
            assert distances[row["src_fid"]] <= min(distances) + 2 * thiessen.report["tolerance"]
    for zone in zones:
        own = [row for row in rows if row["zone_fid"] == zone["FID"]]
        assert sum(row["share"] for row in own) == pytest.approx(1, abs=1e-12)
        assert sum(row["area"] for row in own) == pytest.approx(zone["geometry"].Area(), rel=1e-9)
        vertices = {xy for row in own for ring in rings_of(row["geometry"]) for xy in ring}
        assert vertices >= {xy for ring in rings_of(zone["geometry"]) for xy in ring}


@pytest.mark.parametrize("flags", [[], ["--inside"]])
def test_neighbours_share_their_vertices_across_zones(thiessen, blocks, flags):
    places = np.random.default_rng(1).uniform(0, 1000, (30, 2)) + np.array([500000, 4000000])
    rows = thiessen(layer("p.gpkg", [point(*xy).ExportToWkt() for xy in places]), blocks, *flags)
    rings = [ring for row in rows for ring in rings_of(row["geometry"])]
    edges = Counter(edge for ring in rings for edge in zip(ring, ring[1:]))
    outer = sum(math.dist(a, b) for a, b in edges if (b, a) not in edges)
    west, east, north = (ogr.CreateGeometryFromWkt(wkt) for wkt, _ in BLOCKS)
    assert outer == pytest.approx(west.Union(east).Union(north).Boundary().Length())
    assert max(edges.values()) == 1


def test_inside_counts_only_a_zones_own_features(thiessen):
    zones = layer("z.gpkg", [box(0, 0, 10, 10), box(10, 0, 20, 10), box(20, 0, 30, 10)])
    houses = layer("h.gpkg", [box(1, 1, 2, 9), box(10, 1, 12, 9)])  # one wall is on the border
    rows = thiessen(houses, zones, "--inside")
    found = [(row["src_fid"], row["zone_fid"], row["share"], row["n"]) for row in rows]
    assert found == [(1, 1, 1, 0), (2, 2, 1, 1), (None, 3, 1, None)]
    shares = [row["share"] for row in thiessen(houses, zones)]
    assert shares == pytest.approx([0.6, 0.4, 1, 1])


def test_nested_zones_each_get_all_their_ground(thiessen):
    zones = layer("z.gpkg", [box(0, 0, 100, 100), box(40, 0, 80, 50)])
    rows = thiessen(layer("p.gpkg", ["POINT (0 50)", "POINT (100 50)"]), zones)
    assert [row["area"] for row in rows] == pytest.approx([5000, 5000, 500, 1500])


def test_a_border_between_a_vertex_and_an_edge_is_a_parabola(thiessen):
    shapes = layer("l.gpkg", ["LINESTRING (-50 0,50 0)", "LINESTRING (0 2,0 2.000001)"])
    zone = layer("z.gpkg", [box(-1, 0, 1, 2)])
    rows = thiessen(shapes, zone, "--tolerance", "0.01mm")
    assert rows[0]["area"] == pytest.approx(2 + 1 / 6, abs=2e-5)  # under y = 1 + x^2 / 4


def test_where_areas_end(thiessen):
    points = layer("p.gpkg", ["MULTIPOINT ((0 0),(0 100))", "MULTIPOINT ((100 0))"])
    assert sum(row["area"] for row in thiessen(points)) == pytest.approx(120 * 120)
    rows = thiessen(points, "--max-distance", "0.01km")
    assert [row["area"] for row in rows] == pytest.approx([200 * math.pi, 100 * math.pi], rel=1e-4)
    assert [row["zone_fid"] for row in rows] == [None, None]
    rows = thiessen(points, layer("z.gpkg", [box(0, 0, 50, 50)]), "--max-distance", 10)
    assert [row["src_fid"] for row in rows] == [1, None]
    assert rows[1]["share"] == pytest.approx(1 - math.pi / 100, rel=1e-5)


def test_a_polygons_area_holds_it(thiessen):
    texts = [box(0, 0, 4, 4), box(4, 1, 6, 2), box(6, 2, 7, 9)]
    rows = thiessen(layer("b.gpkg", texts))
    for row, wkt in zip(rows, texts, strict=True):
        assert row["geometry"].Contains(ogr.CreateGeometryFromWkt(wkt))


def test_degrees_are_measured_on_the_ground(thiessen):
    Path("p.csv").write_text("lon,lat\n179,70\n-170,70\n175,73\n0,-89\n")
    zones = layer("z.gpkg", [box(-180, -90, 180, 90)], epsg=4326)
    rows = thiessen("p.csv", zones, "--tolerance", "100m")
    assert owner_at(rows, -179, 70) == 1 and owner_at(rows, 174, 70) == 1
    assert owner_at(rows, 0, 89.9) == 3 and owner_at(rows, 179, -89.9) == 4
    assert sum(row["area"] for row in rows) == pytest.approx(510065621724088, rel=1e-9)  # WGS 84
    rows = thiessen("p.csv", "--max-distance", "100km")
    assert rows[0]["geometry"].GetGeometryCount() == 2
    assert [row["area"] for row in rows] == pytest.approx([math.pi * 1e10] * 4, rel=0.01)
    assert owner_at(thiessen("p.csv", zones, "--metric", "plane"), -179, 70) == 2


def test_features_in_one_place_are_named(thiessen):
    rows = thiessen(layer("p.gpkg", ["POINT (0 0)", "POINT (5 5)", "POINT (0 0)"]))
    assert len(rows) == 2 and "FID 3 (at 1)" in thiessen.said
    assert thiessen.report["thiessen"]["hidden_fids"] == [3]
    for twin in ("LINESTRING (0 0,1 1)", box(0, 0, 1, 1)):
        thiessen(layer(f"{twin[0]}.gpkg", [twin, twin]))
        assert thiessen.report["thiessen"]["hidden_fids"] == [2]


def test_a_table_is_read_as_it_was_typed_and_moved_to_the_zones(thiessen, blocks):
    text = "name;Lat;Lon\nA;36,145;80,999 W\nB;36,15;80,99 W\nC;n/a;\n;;\nD;37;80 W\n"
    Path("g.csv").write_text(text)
    rows = thiessen("g.csv", blocks, "-select", "name", "--zones-where", "name <> 'north'")
    assert {row["name"] for row in rows} == {"A", "B"}
    assert {row["name_1"] for row in rows} == {"west", "east"}
    assert "skipped 1 feature with no coordinates" in thiessen.said
    assert rows[0]["geometry"].GetSpatialReference().GetAuthorityCode(None) == "32617"
    for flags in (["-where", "name = 'B'"], ["-spat", -80.995, 36, -80.5, 37]):
        assert {row["name"] for row in thiessen("g.csv", blocks, *flags)} == {"B"}


def test_layers_of_one_dataset_are_named(vorofit, blocks):
    write_layer(blocks, [("POINT (500100 4000100)", {})], name="wells")
    assert "--features-layer" in vorofit("thiessen", "a.gpkg", blocks, blocks, code=1).stderr
    vorofit("thiessen", "-update", blocks, blocks, blocks, "--features-layer", "wells")
    assert [row["share"] for row in read_layer(blocks, "areas")] == [1, 1, 1]


@pytest.mark.parametrize(
    ("features", "arguments", "code", "said"),
    [
        ("x,y\n4000100,500100\n", ["blocks.gpkg"], 1, "swapped"),
        ("x,y\n-80.999,36.145\n", ["blocks.gpkg"], 1, "-s_srs EPSG:4326"),
        ('WKT\n"LINESTRING (-81 36,-80 37)"\n', ["blocks.gpkg"], 1, "-s_srs"),
        ("x,y\n?,?\n", [], 1, "no row has coordinates"),
        ("x,y\n1,2\n", ["--inside"], 2, "needs zones"),
        ("x,y\n1,2\n", ["--zones-where", "a=1"], 2, "needs ZONES"),
        ("x,y\n1,2\n", ["--tolerance", "auto"], 2, "give a length"),
        ("x,y\n1,2\n", ["--max-distance", "5", "--max-edges", "99"], 1, "--tolerance"),
        ('WKT\n"POINT (1 2)"\n', ["f.csv"], 1, "the zones come last"),
    ],
)
def test_mistakes_are_named(vorofit, blocks, features, arguments, code, said):
    Path("f.csv").write_text(features)
    assert said in vorofit("thiessen", "a.gpkg", "f.csv", *arguments, code=code).stderr
    assert not Path("a.gpkg").exists()


def test_no_input_is_replaced(vorofit, blocks):
    points = layer("p.geojson", ["POINT (500100 4000100)"])
    before = blocks.read_bytes(), points.read_bytes()
    vorofit("thiessen", "-overwrite", points, points, blocks, code=1)
    vorofit("thiessen", "-overwrite", "-nln", "blocks", blocks, points, blocks, code=1)
    assert before == (blocks.read_bytes(), points.read_bytes())


def test_the_plot_has_each_area_with_its_row(vorofit, blocks):
    wells = [("POINT (500100 4000100)", {"who": "<b>&"}), ("POINT (500900 4000300)", {"who": "x"})]
    vorofit("thiessen", "a.gpkg", write_layer("w.gpkg", wells), blocks, "--plot", "a.svg")
    cells, rows = ElementTree.parse("a.svg").find(".//*[@id='cells']"), read_layer("a.gpkg")
    titles = [dict(line.split(": ") for line in area[0].text.splitlines()) for area in cells]
    assert [(t["who"], t["name"]) for t in titles] == [(row["who"], row["name"]) for row in rows]
    fills = {(row["who"], area.get("fill")) for row, area in zip(rows, cells)}
    assert len(fills) == len({fill for _, fill in fills}) == 2


def test_the_manual(command, tmp_path):
    shutil.copytree(COUNTIES.parent, tmp_path, dirs_exist_ok=True)
    path = f"{Path(command).parent}{os.pathsep}{os.environ['PATH']}"
    script = "".join(blocks_of("guides/thiessen.md", "sh"))
    environment = {**os.environ, "PATH": path}
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, check=True)
    means = [round(float(row["rain"]), 6) for row in read_layer(tmp_path / "rainfall.csv")]
    assert len(means) == 21 and min(means) >= 780 and max(means) <= 1040 and len(set(means)) > 3
    plots = read_layer(tmp_path / "plots.gpkg")
    assert [row["number"] for row in plots] == [*range(1, 13), None]
