"""vorofit mesh --rivers: which reach flows into which, and their beds."""

from pathlib import Path

import numpy as np
import pytest
from meshes import ORIGIN, rows_of, write_lines, write_raster
from shapely.geometry import LineString, Point

# From the north to the south, where the ground is lowest. The trunk is drawn first.
TRUNK = [(450, 500), (480, 260), (430, -50)]
WEST, EAST = [(120, 930), (300, 700), (450, 500)], [(900, 950), (640, 640), (450, 500)]


def bumpy(x, y):
    return 0.05 * (y - ORIGIN[1]) + 4 * np.sin(y / 25) + 50


@pytest.fixture
def mesh(vorofit, blocks):
    def run(rivers, *flags):
        lines = write_lines("rivers.gpkg", *rivers)
        flags = ("-overwrite", blocks, "--size", 100, "--river-size", 40, "--rivers", lines, *flags)
        notices = vorofit("mesh", "mesh.gpkg", *flags).stderr
        reaches = rows_of("reaches")
        assert [reach["reach_id"] for reach in reaches] == list(range(1, len(reaches) + 1))
        assert all((reach["to_reach"] or np.inf) > reach["reach_id"] for reach in reaches)
        return reaches, notices

    return run


def steps(reaches):
    return [(reach, reaches[reach["to_reach"] - 1]) for reach in reaches if reach["to_reach"]]


def receivers(reaches):
    pairs = {(reach["river_fid"], to["river_fid"]) for reach, to in steps(reaches)}
    return {river: to for river, to in pairs if river != to}


def outlets(reaches):
    return [reach["river_fid"] for reach in reaches if reach["to_reach"] is None]


def gaps(reaches):
    return [Point(a["geometry"].coords[-1]).distance(b["geometry"]) for a, b in steps(reaches)]


def test_water_runs_through_confluences_to_one_outlet(mesh):
    reaches, _ = mesh([TRUNK, WEST, EAST, [(800, 300), (465, 380)]])
    assert receivers(reaches) == {2: 1, 3: 1, 4: 1} and outlets(reaches) == [1]
    assert max(gaps(reaches)) < 1e-6 and "bed" not in reaches[0]
    trunk = [reach["reach_no"] for reach in reaches if reach["river_fid"] == 1]
    assert trunk == list(range(1, len(trunk) + 1))


def test_ends_that_nearly_meet_are_joined(mesh):
    short, long, far = [(800, 300), (467, 380)], [(100, 200), (470, 150)], [(800, 100), (490, 90)]
    west, east = [*WEST[:2], (449, 501)], [*EAST[:2], (449.5, 501.5)]
    reaches, _ = mesh([TRUNK, west, east, short, long, far])
    assert sorted(outlets(reaches)) == [1, 6] and 1 < max(gaps(reaches)) < 10


def test_a_river_carries_on_beyond_a_culvert_but_not_into_a_spring_behind_it(mesh):
    upper, lower = [(100, 500), (300, 500)], [(330, 500), (600, 500)]
    assert receivers(mesh([upper, lower, [(590, 470), (590, 200)]])[0]) == {1: 2}


def test_rivers_that_end_together_are_both_outlets(mesh):
    assert sorted(outlets(mesh([WEST, EAST])[0])) == [1, 2]


def test_a_loop_is_cut_and_a_fork_goes_straight_on(mesh):
    loop = [[(100, 100), (300, 100), (300, 300)], [(300, 300), (100, 300), (100, 100)]]
    fork = [[(700, 900), (700, 600)], [(700, 600), (900, 500)], [(700, 600), (720, 200)]]
    reaches, _ = mesh(loop + fork)
    assert len(outlets(reaches)) == 3 and receivers(reaches)[3] == 5


def test_water_that_leaves_the_mesh_may_come_back(mesh):
    away, outside, back = (
        [(200, 580), (-50, 550)],
        [(-50, 550), (-50, 500)],
        [(-50, 500), (200, 90)],
    )
    reaches, _ = mesh([back, outside, away])
    assert receivers(reaches) == {3: 1} and outlets(reaches) == [1]


def test_tiny_reaches_go_to_their_neighbours_with_their_length(mesh):
    """The first begins and ends a centimetre past a border, and the second is no longer."""
    rivers = [[(300, 699.99), (300, 600), (400.01, 600)], [(400.01, 600), (400.02, 600)]]
    rivers += [[(400.02, 600), (800, 500)]]
    reaches, _ = mesh(rivers, "--lines", write_lines("l.gpkg", [(200, 699.98), (380, 699.98)],
                                                     [(400, 500), (400, 690)]))  # fmt: skip
    lengths = [reach["length"] for reach in reaches]
    assert min(lengths) > 0.1 and outlets(reaches) == [3]
    assert sum(lengths) == pytest.approx(sum(LineString(line).length for line in rivers), abs=1e-5)


def test_beds_fall_all_the_way_and_stay_near_the_ground(mesh):
    dem = write_raster("dem.tif", bumpy, pixel=10, size=130)
    reaches, notices = mesh([TRUNK, WEST, EAST], "--top", dem, "--bottoms", "top-1,0")
    cells = rows_of("cells")
    top = {reach["reach_id"]: cells[reach["cell_no"] - 1]["top"] for reach in reaches}
    assert any(top[to["reach_id"]] > top[reach["reach_id"]] + 1 for reach, to in steps(reaches))
    for reach, to in steps(reaches):
        fall = (reach["bed"] - to["bed"]) / ((reach["length"] + to["length"]) / 2)
        assert fall > 0 and reach["slope"] == pytest.approx(fall)
    cuts = np.array([top[reach["reach_id"]] - reach["bed"] for reach in reaches])
    assert cuts.min() == 0 and cuts.max() < 9 and "turned" not in notices
    assert [reach["bed_layer"] for reach in reaches] == np.where(cuts < 1, 1, 2).tolist()


def test_beds_fall_on_flat_ground_too(mesh):
    reaches, notices = mesh([TRUNK, WEST], "--top", 10)
    assert all(reach["bed"] > to["bed"] > 9.8 for reach, to in steps(reaches))
    assert np.allclose([reach["slope"] for reach in reaches], 1e-4) and "turned" not in notices


def test_rivers_that_are_drawn_uphill_are_turned_and_named(mesh):
    """The fourth is too short to tell, and the fifth leaves the mesh."""
    dem = write_raster("dem.tif", bumpy, pixel=10, size=130)
    link = [(455, 520), (450, 500)]
    rivers = [TRUNK[:2], [*WEST[:2], link[0]], EAST, link, TRUNK[1:]]
    flags = ("--top", dem, "--bottoms", "top-10")
    drawn = [line if i in (0, 2) else line[::-1] for i, line in enumerate(rivers)]
    reaches, notices = mesh(drawn, *flags)
    assert "drawn against the fall of --top: FID 2, 4, 5\n" in notices
    assert receivers(reaches) == {2: 4, 4: 1, 3: 1, 1: 5} and outlets(reaches) == [5]
    assert max(gaps(reaches)) < 1e-6 and "sinks" not in notices
    cells = rows_of("cells")
    assert all(cells[r["cell_no"] - 1]["geometry"].buffer(1).covers(r["geometry"]) for r in reaches)


def test_a_slight_rise_between_steep_banks_does_not_dam_a_river(mesh):
    def valley(x, y):
        north = y - ORIGIN[1]
        return 50 + np.maximum(0.2 * (north - 400), 0.02 * (400 - north)) + 0.3 * abs(x - 500300)

    upper, lower = [(300, 620), (300, 400)], [(300, 400), (300, 50)]
    reaches, notices = mesh(
        [upper, lower], "--top", write_raster("dem.tif", valley, pixel=10, size=130)
    )
    assert outlets(reaches) == [2] and "turned" not in notices
    Path("rivers.gpkg").unlink()
    assert "turned" in mesh([lower], "--top", "dem.tif")[1]


def test_a_bed_below_the_model_is_named(mesh):
    dem = write_raster("dem.tif", bumpy, pixel=10, size=130)
    reaches, notices = mesh([TRUNK], "--top", dem, "--bottoms", "top-1")
    assert "below the lowest layer in 1 feature of --rivers: FID 1\n" in notices
    assert {reach["bed_layer"] for reach in reaches} == {1, None}
