"""vorofit mesh: its flags, layers, summary and refusals."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from layers import BLOCKS, LONLAT_BLOCKS, layer_names, polygon, read_layer, write_layer
from meshes import (
    ORIGIN,
    assert_meshes,
    placed,
    rows_of,
    shapes_of,
    sides_of,
    site_of,
    spacing_near,
    write_lines,
    write_points,
)
from shapely import wkt
from shapely.geometry import LineString, Point
from shapely.ops import unary_union

ZONES = shapes_of(BLOCKS)
RIVER = [(60, 100), (300, 380), (700, 420), (900, 250)]
FAULT = [(200, 660), (560, 800), (600, 950)]
WELLS = [(180, 470), (700, 170)]
SVG = "{http://www.w3.org/2000/svg}"


def line(points):
    return wkt.loads(placed("LINESTRING", *points))


@pytest.fixture
def mesh(vorofit, blocks):
    """Meshes the blocks, or other zones; returns the cells, and the report with the messages."""

    def run(*flags, zones=blocks):
        done = vorofit("mesh", "-overwrite", "--report", "report.json", "mesh.gpkg", zones, *flags)
        report = json.loads(Path("report.json").read_text())
        return rows_of("cells"), {**report, "stderr": done.stderr}

    return run


@pytest.fixture
def extras(vorofit):
    return (
        *("--rivers", write_lines("rivers.gpkg", RIVER, RIVER[1:2] + [(100, 300)])),
        *("--lines", write_lines("faults.gpkg", FAULT, fids=[7])),
        *("--keep-points", write_points("wells.gpkg", *WELLS)),
    )


def test_the_layers_of_a_whole_model(mesh, extras):
    cells, report = mesh("--size", 60, *extras, "--river-size", 30, "--point-size", 15)
    assert layer_names("mesh.gpkg") == ["cells", "sites", "faces", "reaches", "points"]
    assert_meshes(cells, ZONES)
    assert all(cell["name"] == BLOCKS[cell["src_fid"] - 1][1]["name"] for cell in cells)
    for cell, site in zip(cells, rows_of("sites"), strict=True):
        assert site["geometry"] == site_of(cell)
        assert all(site[key] == cell[key] for key in ("cell_no", "src_fid", "point_fid"))

    wells = sorted((c for c in cells if c["point_fid"]), key=lambda cell: cell["point_fid"])
    assert [site_of(cell) for cell in wells] == [Point(ORIGIN + well) for well in WELLS]
    for cell in wells:
        assert cell["drift"] < 0.01 and cell["compactness"] > 0.89
        assert spacing_near([cell], site_of(cell)) == pytest.approx(15, rel=0.1)

    faces = rows_of("faces")
    on_fault = [face for face in faces if face["line_fid"] == 7]
    outer = [face for face in faces if face["other_no"] is None]
    assert len(on_fault) + len(outer) == len(faces) == report["mesh"]["faces"]
    assert unary_union([f["geometry"] for f in on_fault]).buffer(0.05).covers(line(FAULT))
    assert sum(face["length"] for face in on_fault) == pytest.approx(line(FAULT).length, rel=0.01)
    assert sum(f["length"] for f in outer) == pytest.approx(unary_union([*ZONES.values()]).length)
    for face in faces:
        side = tuple(face["geometry"].coords)
        assert side in sides_of(cells[face["cell_no"] - 1])
        assert not face["other_no"] or side[::-1] in sides_of(cells[face["other_no"] - 1])

    reaches = [reach for reach in rows_of("reaches") if reach["river_fid"] == 1]
    assert [reach["reach_no"] for reach in reaches] == list(range(1, len(reaches) + 1))
    along = 0
    for reach in reaches:
        start = Point(reach["geometry"].coords[0])
        assert line(RIVER).project(start) == pytest.approx(along, abs=1e-3)
        assert cells[reach["cell_no"] - 1]["geometry"].buffer(1e-6).covers(reach["geometry"])
        along += reach["length"]
    assert along == pytest.approx(line(RIVER).length)
    offsets = [site_of(cells[reach["cell_no"] - 1]).distance(line(RIVER)) for reach in reaches]
    assert np.median(offsets) < 0.01


def test_the_figures_of_quality_are_the_cells_own(mesh):
    cells, report = mesh("--size", 90)
    owner = {side: cell for cell in cells for side in sides_of(cell)}
    for cell in cells:
        shape = cell["geometry"]
        shared = [side for side in sides_of(cell) if side[::-1] in owner]
        ratios = [shape.area / owner[side[::-1]]["geometry"].area for side in shared]
        expected = {
            "cell_area": shape.area,
            "compactness": 4 * np.pi * shape.area / shape.length**2,
            "drift": shape.centroid.distance(site_of(cell)) / shape.area**0.5,
            "area_ratio": max(*ratios, 1 / min(ratios)),
            "shortest_face": min(LineString(side).length for side in shared) / shape.area**0.5,
        }
        assert {key: cell[key] for key in expected} == pytest.approx(expected, abs=1e-5)

    worst = min(cells, key=lambda cell: cell["compactness"])
    place = [report["mesh"][f"worst_{key}"] for key in ("cell_no", "x", "y")]
    assert place == [worst["cell_no"], worst["site_x"], worst["site_y"]]
    assert f"cell_no {place[0]} at ({place[1]:.10g}, {place[2]:.10g})" in report["stderr"]
    median = np.median([cell["compactness"] for cell in cells])
    assert report["compactness"]["p50"] == pytest.approx(median, abs=0.005)
    assert re.search(rf"compactness +{report['compactness']['p50']:.2f} ", report["stderr"])
    assert f"{len(cells)} cells, T = 0.04 m, verified" in report["stderr"]
    assert report["tolerance"] == pytest.approx(1e-8 * 4001100)


def test_sizes_take_units_and_any_thread_count_gives_the_same_bits(mesh, extras):
    cells, _ = mesh("--size", 50, *extras, "--line-size", 25, "--threads", 1)
    assert spacing_near(cells, Point(ORIGIN + (850, 550)), 80) == pytest.approx(50, rel=0.15)
    assert spacing_near(cells, line(FAULT), 0.1) == pytest.approx(25, rel=0.2)
    assert cells == mesh("--size", "0.05km", *extras, "--line-size", "2500cm", "--threads", 3)[0]


def test_a_lower_growth_grades_more_gently(mesh):
    flags = ("--size", 100, "--keep-points", write_points("w.gpkg", (720, 330)), "--point-size", 4)
    ring = Point(ORIGIN + (720, 330)).buffer(100).exterior
    for growth in (1.1, 1.25):
        cells, _ = mesh(*flags, *(["--growth", growth] if growth != 1.25 else []))
        assert spacing_near(cells, ring) == pytest.approx(4 + (growth - 1) * 100, rel=0.25)


def test_rivers_and_lines_that_miss_the_zones_are_named(mesh):
    far = [(5000, 0), (6000, 0)]
    _, report = mesh(
        *("--size", 100, "--rivers", write_lines("rivers.gpkg", RIVER, far)),
        *("--lines", write_lines("faults.gpkg", far, FAULT, fids=[7, 8])),
    )
    assert re.search(r"1 feature of --rivers outside the mesh: FID 2\n", report["stderr"])
    assert re.search(r"1 feature of --lines outside the mesh.*: FID 7\n", report["stderr"])


def test_a_field_gives_each_feature_of_any_layer_its_size(mesh):
    zones = [(text, {"h": size}) for (text, _), size in zip(BLOCKS, (25.0, None, 0.0))]
    river, fault, well = [(600, 150), (880, 200)], FAULT[1:], (800, 480)
    cells, _ = mesh(
        *("--size", 70, "--size-field", "h"),
        *("--rivers", write_layer("r.gpkg", [(placed("LINESTRING", *river), {"h": 20})])),
        *("--lines", write_layer("f.gpkg", [(placed("LINESTRING", *fault), {"H": "15"})])),
        *("--keep-points", write_layer("w.gpkg", [(placed("POINT", well), {"h": 8.0})])),
        zones=write_layer("zones.gpkg", zones),
    )
    places = {25: ZONES[1], 20: line(river), 15: line(fault), 8: Point(ORIGIN + well)}
    for size, place in places.items():
        assert spacing_near(cells, place, 0.1) == pytest.approx(size, rel=0.2)
    assert max(cell["cell_area"] for cell in cells) > 45**2


def test_holes_and_islands_and_the_sources_flags(mesh):
    square = np.array([(0, 0), (8, 0), (8, 8), (0, 8)])
    place = {"origin": (-81, 36), "scale": 0.001}
    features = [
        (polygon(square.tolist(), (square / 4 + 3).tolist(), **place), {"rock": "sand", "k": 5}),
        (polygon((square / 4 + (10, 0)).tolist(), **place), {"rock": "sand", "k": 7}),
        (polygon((square / 4 + (10, 5)).tolist(), **place), {"rock": "clay", "k": 1}),
    ]
    flags = ("-t_srs", "EPSG:32617", "-where", "rock = 'sand'", "-select", "k")
    cells, _ = mesh("--size", "80m", *flags, zones=write_layer("z.gpkg", features, epsg=4326))
    parts = sorted(unary_union([c["geometry"] for c in cells]).geoms, key=lambda part: part.area)
    assert [len(part.interiors) for part in parts] == [0, 1]
    assert parts[1].area == pytest.approx(15 * parts[0].area, rel=1e-3)
    assert {cell["k"] for cell in cells} == {5, 7} and "rock" not in cells[0]


def test_it_says_what_the_tolerance_changed(mesh):
    wiggle = [(500 + 4 * (-1) ** i, 25 * i) for i in range(41)]
    specks = [[(x, 100), (x + 2, 100), (x + 1, 102)] for x in range(50, 450, 30)]
    west = polygon([(0, 0), *wiggle, (0, 1000)], *specks)
    texts = [west, polygon([(1000, 0), (1000, 1000), *wiggle[::-1]]), *map(polygon, specks)]
    features = [(text, {}) for text in texts]
    path, zones = write_layer("zones.gpkg", features), shapes_of(features)

    cells, report = mesh("--size", 200, "--tolerance", "10m", zones=path)
    assert_meshes(cells, zones, 10)
    assert report["mesh"]["vanished_fids"] == list(range(3, len(texts) + 1))
    assert f"vanished: {len(specks)} zones" in report["stderr"] and "FID 3, 4" in report["stderr"]
    changed = sum(cell["geometry"].difference(zones[cell["src_fid"]]).area for cell in cells)
    assert report["mesh"]["changed_area"] == pytest.approx(changed, rel=0.1)
    said = re.search(r"changed zone: an area of about ([\d,]+) m2", report["stderr"])[1]
    assert int(said.replace(",", "")) == pytest.approx(changed, rel=0.1)
    assert "cause" not in report["stderr"]


def test_dirty_input_gives_a_mesh(mesh):
    place = {"origin": tuple(ORIGIN.tolist()), "scale": 100}
    bow_tie = polygon([(11, 0), (14, 3), (14, 0), (11, 3)], **place)
    overlap = polygon([(3, 2), (7, 2), (7, 4), (3, 4)], **place)
    zones = [*BLOCKS, BLOCKS[0], *((text, {"name": "odd"}) for text in (bow_tie, overlap, None))]
    wells = write_points("wells.gpkg", (100, 100), (100, 100), (400, 0), (-500, 0))
    rivers = write_lines("rivers.gpkg", [(-300, 300), (300, 300)], [(50, 50), (50, 50)])
    faults = write_lines("faults.gpkg", [(0, 600), (400, 700)], [(800, -200), (800, 300)])
    flags = ("--keep-points", wells, "--rivers", rivers, "--lines", faults)
    cells, report = mesh("--size", 80, *flags, zones=write_layer("zones.gpkg", zones))
    assert report["verified"] and report["repairs"]["invalid"] == 1
    area = unary_union([*ZONES.values()]).area + 300 * 300 / 2
    assert sum(cell["cell_area"] for cell in cells) == pytest.approx(area, rel=1e-3)
    assert sum(reach["length"] for reach in rows_of("reaches")) == pytest.approx(300, abs=0.1)
    assert report["mesh"]["kept_points"] == 3


def test_lines_of_several_layers_are_told_apart(mesh):
    layers = write_lines("a.gpkg", FAULT), write_lines("b.gpkg", RIVER)
    mesh("--size", 100, "--lines", layers[0], "--lines", layers[1])
    for number, points in enumerate((FAULT, RIVER), 1):
        faces = [face for face in rows_of("faces") if face["layer_no"] == number]
        assert sum(f["length"] for f in faces) == pytest.approx(line(points).length, rel=0.01)


def test_a_new_mesh_leaves_nothing_of_the_old(mesh, extras):
    mesh("--size", 150, *extras)
    assert rows_of("reaches")
    mesh("--size", 200)
    assert rows_of("reaches") == []


@pytest.mark.parametrize("suffix", ["shp", "geojson", "fgb"])
def test_a_format_of_one_layer_gets_a_file_for_each(vorofit, blocks, suffix):
    vorofit("mesh", f"m.{suffix}", blocks, "--size", 150, "-nln", "grid")
    cells = sorted(rows_of(0, f"m.{suffix}"), key=lambda cell: cell["cell_no"])
    assert_meshes(cells, ZONES)
    assert len(read_layer(f"m_sites.{suffix}")) == len(cells)
    assert read_layer(f"m_faces.{suffix}") and not read_layer(f"m_reaches.{suffix}")


def test_a_pipe_gets_the_cells_and_a_notice(vorofit, blocks):
    done = vorofit("mesh", "-", blocks, "--size", 200)
    assert json.loads(done.stdout)["name"] == "cells" and "only the cells" in done.stderr


def test_it_spares_the_other_layers_of_a_dataset(vorofit, blocks):
    write_lines(blocks, RIVER, name="reaches")
    done = vorofit("mesh", blocks, blocks, "blocks", "--size", 200, "-progress", code=1)
    assert "'reaches' exists" in done.stderr and "progress: fit" not in done.stderr
    flags = ("--size", 200, "--rivers", blocks, "--rivers-layer", "reaches", "-overwrite")
    assert "-nln" in vorofit("mesh", blocks, blocks, "blocks", *flags, code=1).stderr
    vorofit("mesh", blocks, blocks, "blocks", *flags, "-nln", "m")
    assert set(layer_names(blocks)) == {
        "blocks",
        "reaches",
        "m",
        "m_sites",
        "m_faces",
        "m_reaches",
        "m_points",
    }


def test_locate_finds_the_cell_of_an_observation(vorofit, mesh):
    cells, _ = mesh("--size", 100)
    points = write_points("points.gpkg", *RIVER)
    vorofit("locate", "found.gpkg", "mesh.gpkg", points, "--sites-layer", "sites")
    found = rows_of(0, "found.gpkg")
    assert len(found) == len(RIVER)
    assert all(cells[row["cell_no"] - 1]["geometry"].covers(row["geometry"]) for row in found)


def test_the_plot_colours_cells_by_zone_or_by_quality(mesh, extras):
    def groups():
        picture = ElementTree.parse("mesh.svg")
        assert {"rivers", "lines", "kept"} <= {element.get("id") for element in picture.iter()}
        return {
            group.findtext(f"{SVG}title"): sum(path.get("d", "").count("Z") for path in group)
            for group in picture.find(".//*[@id='cells']")
        }

    cells, _ = mesh("--size", 80, *extras, "--plot", "mesh.svg")
    assert groups()["src_fid: 1\nname: west"] == sum(cell["src_fid"] == 1 for cell in cells)
    mesh("--size", 80, *extras, "--plot", "mesh.svg", "--colour-by", "drift")
    assert groups()["drift: under 0.05"] == sum(cell["drift"] <= 0.05 for cell in cells)
    assert groups()["drift: 0.1 to 0.2"] == sum(0.1 < cell["drift"] <= 0.2 for cell in cells)


@pytest.mark.parametrize(
    "flags, code, remedy",
    [
        ("", 2, "needs --size"),
        ("--size 5parsec", 2, "--size"),
        ("--size 50 --growth 1", 2, "from 1.01 to 2"),
        ("--size 50 -t_srs EPSG:4326", 1, "-t_srs auto"),
        ("--size 1mm", 1, "--max-sites"),
        ("--size 5 --max-sites 1000", 1, "--max-sites"),
        ("--size 50 --size-field h", 1, "has a field 'h'"),
        ("--size 50 --size-field name", 1, "feature 1 has the name 'west'"),
        ("--size 50 --rivers wells.gpkg", 1, "--keep-points"),
        ("--size 50 --rivers-where fid=1", 2, "--rivers"),
    ],
)
def test_refusals_come_at_once_with_a_remedy(vorofit, blocks, flags, code, remedy):
    write_points("wells.gpkg", *WELLS)
    done = vorofit("mesh", "mesh.gpkg", blocks, "-progress", *flags.split(), code=code)
    assert remedy in done.stderr and "progress: fit" not in done.stderr
    assert not Path("mesh.gpkg").exists()


def test_zones_must_be_polygons_on_a_plane(vorofit):
    degrees = write_layer("degrees.gpkg", LONLAT_BLOCKS, epsg=4326)
    assert "-t_srs" in vorofit("mesh", "m.gpkg", degrees, "--size", "10km", code=1).stderr
    lines = write_lines("lines.gpkg", RIVER)
    assert "--rivers" in vorofit("mesh", "m.gpkg", lines, "--size", 50, code=1).stderr
    unnamed = write_layer("local.geojson", [(polygon([(0, 0), (900, 0), (0, 900)]), {})], epsg=None)
    assert "-a_srs" in vorofit("mesh", "m.gpkg", unnamed, "--size", 200, code=1).stderr
    vorofit("mesh", "m.gpkg", unnamed, "--size", 200, "-a_srs", "EPSG:32617")
