"""vorofit mesh on untidy borders and lines: what moves, what stays, and how many cells it takes."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from layers import polygon, write_layer
from meshes import ORIGIN, assert_meshes, rows_of, shapes_of, write_lines, write_points
from shapely.geometry import LineString, Point
from shapely.ops import polygonize, unary_union


def box(x, y, width, height):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


SQUARE = box(0, 0, 1000, 1000)


def zones_of(*polygons):
    return [(polygon(*rings, origin=tuple(ORIGIN.tolist()), scale=1), {}) for rings in polygons]


def halves(border):
    return zones_of([[(0, 0), *border, (0, 1000)]], [[(1000, 0), (1000, 1000), *border[::-1]]])


STAIRS = halves([(300 + 4 * ((i + 1) // 2), 10 * (i // 2)) for i in range(201)])


@pytest.fixture
def mesh(vorofit):
    def run(features, *flags, code=0):
        Path("zones.gpkg").unlink(missing_ok=True)
        path = write_layer("zones.gpkg", features)
        flags = ("-overwrite", "--report", "report.json", *flags)
        done = vorofit("mesh", "mesh.gpkg", path, *flags, code=code)
        report = {} if code else json.loads(Path("report.json").read_text())
        return {**report.get("mesh", {}), "T": report.get("tolerance"), "said": done.stderr}

    return run


def asked(size):
    return 1e6 / (0.866 * size**2)


def area_of(fid):
    return sum(cell["cell_area"] for cell in rows_of("cells") if cell["src_fid"] == fid)


def test_a_border_of_pixels_takes_the_cells_that_the_size_asks_for(mesh):
    made = mesh(STAIRS, "--size", 60)
    assert made["cells"] < 1.2 * asked(60) and made["T"] <= 6
    west = unary_union([cell["geometry"] for cell in rows_of("cells") if cell["src_fid"] == 1])
    assert west.hausdorff_distance(shapes_of(STAIRS)[1]) <= made["T"]
    assert west.area == pytest.approx(shapes_of(STAIRS)[1].area, rel=0.002)


def test_coarse_clean_borders_stay_exact(mesh):
    island = box(200, 200, 60, 60)
    zones = zones_of([SQUARE, island], [island])
    made = mesh(zones, "--size", 100)
    assert made["T"] < 0.1 and made["changed_area"] < 1e-3
    assert_meshes(rows_of("cells"), shapes_of(zones))


def test_a_wall_keeps_its_thickness_and_a_speck_of_a_zone_its_cell(mesh):
    speck = [(200, 200), (200.3, 200), (200.1, 200.2)]
    zones = zones_of(
        [box(0, 0, 500, 1000), speck],
        [box(500, 0, 2.5, 1000)],
        [box(502.5, 0, 497.5, 1000)],
        [speck],
    )
    made = mesh(zones, "--size", 100)
    assert area_of(2) == pytest.approx(2500, rel=1e-6) and area_of(4) > 0
    assert made["cells"] < 4 * asked(100)


def test_gaps_and_overlaps_between_neighbours_close(mesh):
    west = [(0, 0), (500, 0), (501, 300), (499.5, 600), (500, 1000), (0, 1000)]
    made = mesh(zones_of([west], [box(500.2, 0, 499.8, 1000)]), "--size", 100)
    whole = unary_union([cell["geometry"] for cell in rows_of("cells")])
    assert whole.geom_type == "Polygon" and not whole.interiors
    assert made["cells"] < 1.3 * asked(100)


@pytest.mark.parametrize("flags", [(), ("--tolerance", 5)])
@pytest.mark.parametrize("miss", [-1, 1])
def test_barriers_that_nearly_meet_are_tight(mesh, miss, flags):
    faults = write_lines("f.gpkg", [(500, 0), (500, 1000 + miss)], [(0, 400), (500 + miss, 400)])
    made = mesh(zones_of([SQUARE]), "--size", 100, "--lines", faults, *flags)
    assert len(list(polygonize([face["geometry"] for face in rows_of("faces")]))) == 3
    assert made["cells"] < 1.3 * asked(100)


def test_lines_beside_a_border_become_one_with_it(mesh):
    faults = write_lines("f.gpkg", [(501, 100), (502, 900)], [(499, 100), (498.5, 900)])
    made = mesh(halves([(500, 0), (500, 1000)]), "--size", 100, "--lines", faults)
    cells, faces = rows_of("cells"), rows_of("faces")
    first, second = (
        {(face["cell_no"], face["other_no"]) for face in faces if face["line_fid"] == fid}
        for fid in (1, 2)
    )
    assert first and first == second and made["cells"] < 1.3 * asked(100)
    assert all(cells[a - 1]["src_fid"] != cells[b - 1]["src_fid"] for a, b in first)


def test_the_notice_names_the_cause_its_place_and_a_tolerance_that_helps(mesh):
    stairs = [(500 + 2 * (i % 2), 700 + 2 * i) for i in range(50)]
    zones = halves([(500, 0), *stairs, (500, 1000)])
    made = mesh(zones, "--size", 100, "--tolerance", 0.1)
    found = re.search(r"parts of the zones.*\((.+), (.+)\).*--tolerance ([\d.]+)", made["said"])
    assert Point(float(found[1]), float(found[2])).distance(Point(ORIGIN + (500, 750))) < 60
    assert mesh(zones, "--size", 100, "--tolerance", found[3])["cells"] < made["cells"] / 2

    wells = write_points("wells.gpkg", (200, 200), (700, 300), (300, 800))
    made = mesh(zones, "--size", 100, "--keep-points", wells, "--point-size", 0.5)
    assert made["cells"] > 5 * asked(100) and "cause" not in made["said"]


def test_too_many_cells_round_wells_are_refused_before_the_work(mesh):
    wells = write_points("wells.gpkg", *np.random.default_rng(1).uniform(0, 1000, (500, 2)))
    flags = ("--keep-points", wells, "--point-size", 0.001, "--growth", 1.01, "-progress")
    said = mesh(zones_of([SQUARE]), "--size", 100, *flags, code=1)["said"]
    assert "--growth" in said and "--max-sites" in said and "progress: fit" not in said


@pytest.mark.parametrize("wanted", [60, 700])
def test_cells_finds_a_size_of_which_the_others_are_shares(mesh, wanted):
    flags = ("--keep-points", write_points("wells.gpkg", (800, 300)), "--point-size")
    made = mesh(STAIRS, "--cells", wanted, *flags, "25%")
    assert made["cells"] == pytest.approx(wanted, rel=0.05)
    size = float(re.search(r"found: --size (.+)", made["said"])[1])
    assert mesh(STAIRS, "--size", size, *flags, size / 4)["cells"] == made["cells"]


def test_a_number_of_cells_that_no_size_gives_is_refused(mesh):
    assert "the nearest is" in mesh(STAIRS, "--cells", 50, "--border-size", 20, code=1)["said"]
    assert "only one" in mesh(STAIRS, "--cells", 50, "--size", 20, code=2)["said"]
    assert "--size takes" in mesh(STAIRS, "--size", "20%", code=2)["said"]


def test_a_bent_wall_leaves_its_neighbours_their_size(mesh):
    wall = LineString([(250, 200), (450, 400), (500, 750), (800, 850)])
    ring = wall.buffer(1.25, cap_style=2, join_style=2).exterior.coords[:-1]
    made = mesh(zones_of([SQUARE, ring], [ring]), "--size", 100)
    assert made["cells"] < 4 * asked(100) and area_of(2) == pytest.approx(2.5 * wall.length)
    assert min(cell["cell_area"] for cell in rows_of("cells") if cell["src_fid"] == 1) > 86.6


def test_no_border_passes_a_well(mesh):
    """The teeth are far finer than the cells, and those of both zones hold wells."""
    random = np.random.default_rng(1)
    border = [(500 + random.uniform(-3, 3), 2 * i) for i in range(501)]
    wells = [(x + random.uniform(-1, 1), y) for x, y in border[5:-5:8]]
    made = mesh(halves(border), "--size", 100, "--keep-points", write_points("wells.gpkg", *wells))
    drawn = shapes_of(halves(border))
    cells = {cell["cell_no"]: cell["geometry"] for cell in rows_of("cells")}
    west = unary_union([cell["geometry"] for cell in rows_of("cells") if cell["src_fid"] == 1])
    points = rows_of("points")
    assert len(points) == len(wells)
    for point in points:
        is_west = west.contains(cells[point["cell_no"]].centroid)
        assert is_west == drawn[1].contains(point["geometry"])
    assert "another zone" not in made["said"] and made["small_cells"] == 0


@pytest.mark.parametrize("line", [[(100, 200), (900, 800)], [(300, 100), (700, 900)]])
def test_a_line_across_a_wall_leaves_small_cells_only_in_the_wall(mesh, line):
    zones = zones_of([box(0, 0, 500, 1000)], [box(500, 0, 2.5, 1000)], [box(502.5, 0, 497.5, 1000)])
    made = mesh(zones, "--size", 100, "--lines", write_lines("faults.gpkg", line))
    small = [cell for cell in rows_of("cells") if cell["cell_area"] < 0.866 * 10**2]
    assert {cell["src_fid"] for cell in small} <= {2}
    assert area_of(2) == pytest.approx(2500, rel=1e-6)
    assert made["cells"] < 3 * asked(100) and made["T"] <= 10
