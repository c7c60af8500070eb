"""vorofit mesh: wells and rivers as people place them."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from layers import polygon, write_layer
from meshes import ORIGIN, placed, rows_of, site_of, spacing_near, write_lines, write_points
from shapely.geometry import LineString
from shapely.ops import polygonize, unary_union

WEST = [(0, 0), (480, 0), (520, 1000), (0, 1000)]
EAST = [(480, 0), (1000, 0), (1000, 1000), (520, 1000)]


@pytest.fixture
def mesh(vorofit):
    """Meshes two zones that meet at (500, 500); returns the cells and the messages."""

    def run(*flags, rings=(WEST, EAST), zones=None):
        Path("zones.gpkg").unlink(missing_ok=True)
        zones = zones or write_layer(
            "zones.gpkg", [(polygon((ORIGIN + ring).tolist()), {}) for ring in rings]
        )
        done = vorofit("mesh", "-overwrite", "mesh.gpkg", zones, "--size", 100, *flags)
        return rows_of("cells"), done.stderr

    return run


@pytest.mark.parametrize("x", [500, 500.3, 470, 570, 0])
def test_a_well_by_a_border_gets_a_cell_of_its_size_on_its_own_side(mesh, x):
    flags = ("--keep-points", write_points("wells.gpkg", (x, 500)))
    assert len(mesh(*flags)[0]) < 140
    cells, _ = mesh(*flags, "--point-size", 40)
    (well,) = rows_of("points")
    cell = cells[well["cell_no"] - 1]
    assert cell["point_fid"] == well["point_fid"] == 1
    assert cell["geometry"].distance(well["geometry"]) < 1e-6
    assert x == 500 or cell["src_fid"] == 1 + (x > 500)
    assert well["distance"] == pytest.approx(site_of(cell).distance(well["geometry"]))
    assert well["distance"] < 25
    assert spacing_near([cell], site_of(cell)) == pytest.approx(40, rel=0.3)


def test_the_plot_marks_wells_where_they_were_given(mesh):
    wells = write_points("wells.gpkg", (499, 500), (501, 500), (499, 503))
    mesh("--keep-points", wells, "--plot", "mesh.svg")
    rings = ElementTree.parse("mesh.svg").find(".//*[@id='kept']")
    columns = [float(ring.get("cx")) for ring in rings]
    assert len(columns) == 3 and 0 < np.ptp(columns) < 5


def test_a_well_whose_zone_the_tolerance_took_is_named(mesh):
    speck = [(200, 200), (201, 200), (200, 201)]
    flags = ("--keep-points", write_points("wells.gpkg", (200.2, 200.2), (500, 500)))
    zones = write_layer(
        "specked.gpkg",
        [
            (polygon(*rings, origin=ORIGIN.tolist()), {})
            for rings in ([WEST, speck], [EAST], [speck])
        ],
    )
    _, said = mesh(*flags, "--tolerance", 5, zones=zones)
    assert "now in another zone" in said and "avoids that: FID 1\n" in said


def test_wells_on_both_sides_of_a_fault_stay_there(mesh):
    fault = write_lines("faults.gpkg", [(100, 300), (400, 300)])
    wells = write_points("wells.gpkg", (250, 299), (250, 301))
    mesh("--lines", fault, "--keep-points", wells)
    barriers = [
        {face["cell_no"], face["other_no"]} for face in rows_of("faces") if face["line_fid"]
    ]
    assert {well["cell_no"] for well in rows_of("points")} in barriers


def test_a_fault_that_ends_at_the_tip_of_a_notch_stays_tight(mesh):
    notched = [(0, 0), (1000, 0), (1000, 1000), (501, 1000), (500, 960), (499, 1000), (0, 1000)]
    fault = write_lines("faults.gpkg", [(500, 0), (500, 960)])
    mesh("--lines", fault, rings=[notched])
    faces = rows_of("faces")
    barrier = unary_union([face["geometry"] for face in faces if face["line_fid"]])
    rim = unary_union([face["geometry"] for face in faces if not face["other_no"]])
    assert len(list(polygonize(barrier.union(rim)))) == 2


def test_close_wells_share_a_cell_and_every_one_is_listed(mesh):
    def write(path, *wells):
        return write_layer(path, [(placed("POINT", place), fields) for place, fields in wells])

    pumping = write("a.gpkg", ((300, 300), {"q": -100}), ((300, 300), {"q": -200}))
    others = write("b.gpkg", ((303, 304), {"name": "near"}), ((-300, 0), {"name": "outside"}))
    cells, said = mesh("--keep-points", pumping, "--keep-points", others)
    (cell,) = (cell for cell in cells if cell["point_fid"] is not None)
    assert site_of(cell).coords[0] == tuple(ORIGIN + 300)
    assert spacing_near([cell], site_of(cell)) == pytest.approx(100, rel=0.15)
    fields = ("layer_no", "cell_no", "distance", "q", "name")
    assert [[point[field] for field in fields] for point in rows_of("points")] == [
        [1, cell["cell_no"], 0, -100, None],
        [1, cell["cell_no"], 0, -200, None],
        [2, cell["cell_no"], 5, None, "near"],
        [2, None, None, None, "outside"],
    ]
    assert "points: 3 of 4 in cells" in said and "outside the mesh: FID 3" in said


@pytest.mark.parametrize("flags", [(), ("--tolerance", 5)])
@pytest.mark.parametrize("goes_on", [[], [(-400, 1300)]])
def test_the_reaches_of_a_river_on_the_bank_add_up(mesh, flags, goes_on):
    bank = [(3 * np.sin(y / 30), y) for y in range(0, 1001, 10)]
    river = write_lines("rivers.gpkg", bank + goes_on)
    cells, _ = mesh("--rivers", river, *flags, rings=[[(1000, 0), (1000, 1000), *bank[::-1]]])
    reaches = rows_of("reaches")
    extra = sum(reach["length"] for reach in reaches) - LineString(bank).length
    assert -1e-6 < extra < (10 if goes_on else 1e-6)
    assert all(
        cells[r["cell_no"] - 1]["geometry"].buffer(10).covers(r["geometry"]) for r in reaches
    )


def test_a_river_that_weaves_along_an_exact_border_counts_whole(mesh):
    weaving = [(0.5 * (-1) ** i, 100 * i) for i in range(1, 10)]
    mesh("--rivers", write_lines("rivers.gpkg", weaving, [(-200, 50), (200, 50)]))
    for fid, length in {1: LineString(weaving).length, 2: 200}.items():
        reaches = [reach for reach in rows_of("reaches") if reach["river_fid"] == fid]
        assert sum(reach["length"] for reach in reaches) == pytest.approx(length)


def test_overwriting_spares_a_layer_of_the_users_own_points(vorofit, blocks):
    write_layer("model.gpkg", [(placed("POINT", (100, 100)), {})], name="points")
    done = vorofit("mesh", "-overwrite", "model.gpkg", blocks, "--size", 200, code=1)
    assert "-nln" in done.stderr and len(rows_of("points", "model.gpkg")) == 1


def test_a_polygon_is_no_river(vorofit, blocks):
    lake = write_layer("lake.gpkg", [(polygon((ORIGIN + WEST).tolist()), {})])
    said = vorofit("mesh", "mesh.gpkg", blocks, "--size", 100, "--rivers", lake, code=1).stderr
    assert "feature 1 of 'lake.gpkg' is a polygon" in said and "--overlay" in said
