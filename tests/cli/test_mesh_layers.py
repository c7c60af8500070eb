"""vorofit mesh: overlays, and the layers that refine."""

import numpy as np
import pytest
from layers import BLOCKS, polygon, write_layer
from meshes import ORIGIN, assert_meshes, placed, rows_of, shapes_of, spacing_near, write_lines
from shapely import wkt
from shapely.geometry import Point
from shapely.ops import unary_union

ZONES = shapes_of(BLOCKS)


def box(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north)]
    return polygon((ORIGIN + corners).tolist())


@pytest.fixture
def mesh(vorofit, blocks):
    def run(*flags):
        done = vorofit("mesh", "-overwrite", "mesh.gpkg", blocks, "--size", 80, *flags)
        return rows_of("cells"), done.stderr

    return run


def ground(cells, field, value):
    return unary_union([cell["geometry"] for cell in cells if cell[field] == value])


def test_each_cell_has_its_zone_and_a_polygon_of_each_overlay(mesh):
    pits = [
        (box(200, 150, 650, 450), {"name": "main", "depth": 40}),
        (box(300, 250, 500, 350), {"name": "sump", "depth": 60}),
        (box(5000, 0, 5100, 100), {"name": "far", "depth": 1}),
    ]
    use = [
        (box(-100, -100, 2000, 300), {"use": "farm"}),
        (box(-100, 300, 2000, 2000), {"use": "wood"}),
    ]
    flags = ("--overlay", write_layer("pits.gpkg", pits), "--overlay", write_layer("use.gpkg", use))
    cells, said = mesh(*flags, "--lines", write_lines("faults.gpkg", [(100, 700), (350, 750)]))
    assert_meshes(cells, ZONES, 8)
    assert all(cell["name"] == BLOCKS[cell["src_fid"] - 1][1]["name"] for cell in cells)
    found = {(cell["overlay_fid"], cell["name_1"], cell["depth"]) for cell in cells}
    assert found == {(1, "main", 40), (2, "sump", 60), (None, None, None)}
    assert {(cell["overlay2_fid"], cell["use"]) for cell in cells} == {(1, "farm"), (2, "wood")}
    main, sump, _ = shapes_of(pits).values()
    assert ground(cells, "depth", 60).hausdorff_distance(sump) < 8
    assert ground(cells, "depth", 40).symmetric_difference(main - sump).area < 0.01 * main.area
    assert {face["line_fid"] for face in rows_of("faces") if face["other_no"]} == {1}
    assert "of --overlay outside the mesh" in said and "FID 3" in said


def test_an_overlay_drawn_beside_the_zones_borders_costs_no_cells(mesh):
    beside = [(zone.buffer(-0.7, join_style=2).wkt, {}) for zone in ZONES.values()]
    plain, _ = mesh()
    cells, _ = mesh("--overlay", write_layer("deep.gpkg", beside))
    assert len(cells) < 1.1 * len(plain)
    assert all(cell["overlay_fid"] == cell["src_fid"] for cell in cells)


def test_a_thin_overlay_stays(mesh):
    wall = box(100, 200, 800, 202)
    cells, _ = mesh("--overlay", write_layer("wall.gpkg", [(wall, {})]))
    assert ground(cells, "overlay_fid", 1).hausdorff_distance(wkt.loads(wall)) < 0.5


def test_polygons_lines_and_points_set_the_size_and_make_no_border(mesh):
    area, line = box(100, 100, 600, 400), placed("LINESTRING", (200, 850), (450, 900))
    point = placed("POINT", (800, 200))
    others = write_layer("others.gpkg", [(line, {"h": 0.0}), (point, {"h": 10.0})])
    cells, _ = mesh(
        *("--refine", write_layer("area.gpkg", [(area, {})]), "--refine-size", "0.025km"),
        *("--refine", others, "--refine-size", 20, "--size-field", "h"),
    )
    assert_meshes(cells, ZONES)
    for text, size in {area: 25, line: 20, point: 10}.items():
        assert spacing_near(cells, wkt.loads(text)) == pytest.approx(size, rel=0.15)
    assert spacing_near(cells, Point(ORIGIN + (850, 800)), 50) > 60
    inside = [cell for cell in cells if wkt.loads(area).contains(cell["geometry"])]
    assert np.median([cell["compactness"] for cell in inside]) > 0.89
    assert any(cell["geometry"].buffer(-3).intersects(wkt.loads(area).exterior) for cell in cells)
    assert not any(face["other_no"] for face in rows_of("faces"))


def test_an_overlay_may_have_its_own_size(mesh):
    pit = box(150, 150, 350, 350)
    cells, _ = mesh("--overlay", write_layer("pit.gpkg", [(pit, {"h": 20})]), "--size-field", "h")
    assert spacing_near(cells, wkt.loads(pit).buffer(-1)) == pytest.approx(20, rel=0.1)


@pytest.mark.parametrize(
    "flags, code, remedy",
    [
        ("--refine a.gpkg", 2, "needs --refine-size"),
        ("--refine a.gpkg --refine-size 10 --refine-size 20", 2, "one for each"),
        ("--refine a.gpkg --refine-size 1cm", 1, "take a larger --refine-size"),
        ("--refine a.gpkg --refine-size 80", 0, "has no effect"),
        ("--refine-size 10", 0, "no effect without --refine"),
        ("--overlay lines.gpkg", 1, "lines go with --lines"),
        ("--overlay a.gpkg --overlap error", 1, "features 1 and 2 overlap"),
        ("--overlay a.gpkg " * 17, 1, "at most 16"),
    ],
)
def test_mistakes_are_named(vorofit, blocks, flags, code, remedy):
    write_layer("a.gpkg", [(box(100, 100, 300, 300), {}), (box(200, 200, 400, 400), {})])
    write_lines("lines.gpkg", [(0, 0), (500, 500)])
    said = vorofit("mesh", "m.gpkg", blocks, "--size", 80, *flags.split(), code=code).stderr
    assert remedy in said
