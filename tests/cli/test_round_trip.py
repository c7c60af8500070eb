"""Other programs' Voronoi diagrams of the sites: GEOS through Shapely, and Qhull through SciPy."""

import shutil

import numpy as np
import pytest
from layers import COUNTIES, coordinates, features_of, grid_rings, turned, write_layer
from scipy.spatial import Delaunay, Voronoi, cKDTree
from shapely.geometry import MultiPoint, Polygon
from shapely.ops import unary_union, voronoi_diagram

BELOW = [(0, 0), (0, -300), (1000, -300), (1000, 0)]


def framed(sites, reach=2):
    xy = coordinates(sites)
    centre, size = (xy.min(axis=0) + xy.max(axis=0)) / 2, np.ptp(xy, axis=0).max()
    frame = centre + reach * size * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    return np.vstack([xy, frame])


def lost_by_qhull(sites):
    return sum(len(Delaunay(framed(sites, reach)).coplanar) for reach in (2, 10))


def geos_cells(sites):
    cells = list(voronoi_diagram(MultiPoint(coordinates(sites))).geoms)
    assert len(cells) == len(sites)
    assert all(cell.is_valid for cell in cells)
    return cells


def assert_comes_back(sites, rings):
    assert lost_by_qhull(sites) == 0
    assert_geos_rebuilds(sites, rings)


def assert_geos_rebuilds(sites, rings):
    cells = geos_cells(sites)
    inner_points = [np.mean(cell.exterior.coords[:-1], axis=0) for cell in cells]
    names = [sites[i]["name"] for i in cKDTree(coordinates(sites)).query(inner_points)[1]]
    wrong = sum(
        unary_union([cell for cell, name in zip(cells, names) if name == str(i)])
        .symmetric_difference(Polygon(ring))
        .area
        for i, ring in enumerate(rings)
    )
    assert wrong < 1e-6 * sum(Polygon(ring).area for ring in rings)


def with_gap(width, length):
    """Two blocks whose common border parts for a thin triangle."""
    gap = [(400, 0), (400 + length / 2, width), (400 + length, 0)]
    return [turned(BELOW), turned([(0, 0), *gap, (1000, 0), (1000, 300), (0, 300)])]


def with_channel(west, east):
    """Two blocks and a polygon between them, of these widths at its ends."""
    channel = [(0, 0), (1000, 0), (1000, east), (0, west)]
    return [turned(r) for r in (BELOW, [(0, west), (1000, east), (1000, 300), (0, 300)], channel)]


@pytest.mark.parametrize("method", ["compact", "sentinel"])
def test_geos_rebuilds_a_turned_grid_by_default(fit, method):
    rings = grid_rings(range(0, 200, 10), range(0, 200, 10))
    assert_geos_rebuilds(fit(rings, "--method", method)[1], rings)


@pytest.mark.parametrize("flags", [[], ["--effort", "fast"], ["--convexify"], ["--threads", "3"]])
def test_robust_widens_by_no_more_than_the_sliver_that_qhull_cannot_see(fit, flags):
    rings = with_gap(1e-6, 1)
    plain, sites = fit(rings, *flags)
    assert lost_by_qhull(sites) > 0
    robust, sites = fit(rings, "--robust", *flags)
    assert_comes_back(sites, rings)
    assert plain["tolerance"] < robust["tolerance"] <= 1.2e-6
    assert f"to {robust['tolerance']:.3g}" in robust["stderr"]


def test_the_widened_tolerance_is_stored_and_is_needed(fit, vorofit):
    report, _ = fit(with_gap(1e-5, 1), "--robust")
    vorofit("verify", "sites.gpkg", "rings.gpkg")
    narrower = 0.8 * report["tolerance"]
    done = vorofit("verify", "--tolerance", narrower, "sites.gpkg", "rings.gpkg", code=None)
    assert done.returncode != 0
    assert "lies" in done.stdout + done.stderr


def test_robust_leaves_a_speck_that_does_no_harm(fit):
    rings = with_gap(1e-6, 1)
    corner = [(1000, 300 - 5e-5), (1000 - 5e-5, 300)]
    rings[1][5:6] = turned(corner)
    assert fit(rings, "--robust")[0]["tolerance"] <= 1.2e-6


@pytest.mark.parametrize("width", [1e-2, 4e-3])
def test_robust_keeps_a_thin_channel_and_breaks_its_ties(fit, width):
    rings = with_channel(width, width)
    report, sites = fit(rings, "--robust")
    assert_comes_back(sites, rings)
    assert "2" in {site["name"] for site in sites}
    assert report["tolerance"] < width / 100


def test_robust_closes_a_hairline_and_names_it(fit):
    rings = with_channel(1e-6, 2e-6)
    report, sites = fit(rings, "--robust")
    assert_comes_back(sites, rings)
    assert len(sites) < 50
    assert report["tolerance"] < 3e-6
    assert report["stderr"].count("no site names 1 feature") == 1


@pytest.mark.parametrize("mouth", [1e-3, 1e-2, 0.2])
def test_robust_copes_with_the_tip_of_a_wedge(fit, mouth):
    rings = with_channel(0, mouth)
    rings[2].pop()
    report, sites = fit(rings, "--robust")
    assert lost_by_qhull(sites) == 0
    geos_cells(sites)
    assert report["tolerance"] < 2e-3


def test_robust_serves_lines(fit):
    ends = [turned([(0, 0), (1000, 0)]), turned([(0, 1e-6), (1000, 3e-6), (1000, 400)])]
    wkts = ["LINESTRING (" + ",".join(f"{x!r} {y!r}" for x, y in line) + ")" for line in ends]
    report, sites = fit(write_layer("roads.gpkg", [(wkt, {}) for wkt in wkts]), "--robust")
    assert lost_by_qhull(sites) == 0
    geos_cells(sites)
    assert report["tolerance"] < 1e-5


def test_robust_keeps_the_largest_distance(fit):
    rings = with_gap(1e-6, 1)
    _, sites = fit(rings, "--robust", "--max-distance", 40)
    assert_comes_back(sites, rings)
    places = turned(np.random.default_rng(1).uniform((0, -300), (1000, 300), (20000, 2)))
    assert cKDTree(coordinates(sites)).query(places)[0].max() <= 40


def test_robust_does_not_ruin_a_tiny_layer_far_from_the_origin(fit):
    rings = [[(5e5 + x / 1000, 6e6 + y / 1000) for x, y in ring] for ring in with_channel(100, 120)]
    report, sites = fit(rings, "--robust")
    assert "Qhull may still lose sites" in report["stderr"]
    assert report["tolerance"] < 1e-3
    assert {site["name"] for site in sites} == {"0", "1", "2", None}
    geos_cells(sites)


def test_robust_holds_in_a_format_that_rounds(vorofit):
    source = write_layer("rings.gpkg", features_of(with_gap(1e-5, 1)))
    done = vorofit("--robust", "--tolerance", 1e-6, "sites.gml", source)
    assert "widened" in done.stderr
    assert "verified" in done.stderr


def test_robust_refuses_past_the_limit_on_sites(vorofit):
    done = vorofit("--robust", "--effort", "fast", "--max-sites", 100, "s.gpkg", COUNTIES, code=1)
    assert "100" in done.stderr
    assert "--max-sites" in done.stderr


def test_robust_keeps_the_tolerance_where_it_can(fit):
    report, sites = fit(COUNTIES, "--effort", "fast", "--robust")
    assert report["tolerance"] == fit(COUNTIES, "--effort", "fast")[0]["tolerance"]
    assert lost_by_qhull(sites) == 0
    geos_cells(sites)


@pytest.mark.parametrize("square", [5, 7])
def test_the_halves_of_a_square_do_not_share_its_generator(fit, square):
    rings = grid_rings(range(5), range(5))
    a, b, c, d = rings.pop(square)
    rings += [[a, b, c], [c, d, a]]
    corners = [corner for ring in rings for corner in ring]
    moved = {p: np.random.default_rng(i).normal(p, 1e-11).tolist() for i, p in enumerate(corners)}
    _, sites = fit([[moved[p] for p in ring] for ring in rings], "--tolerance", 4e-3)
    xy = coordinates(sites)
    assert cKDTree(xy).query(xy, k=2)[0][:, 1].min() > 1e-7


def test_qhull_gets_the_many_cells_round_one_crossing_right(fit):
    lines = [
        "0.026435365967306147 -0.006653432079321884,0.00549043199855204 -0.042231832451685776",
        "0.03634983864741286 -0.02120212318209959,-0.004424040681554474 -0.027683141348908345",
        "0.013241220121841995 -0.044905297589944014,0.018684577844016018 -0.003979966941063965",
        "0.03566106532018247 -0.018269266007713635,-0.003735267354324278 -0.03061599852329417",
        "0.025188697523337356 -0.005976099042001105,0.006737100442520825 -0.04290916548900673",
        "0.02828643049714934 -0.007881872046813931,0.0036393674687088522 -0.04100339248419396",
        "0.024051856778144896 -0.04343465611211233,0.007873941187713307 -0.0054506084188954765",
    ]
    roads = write_layer("roads.gpkg", [(f"LINESTRING ({line})", {}) for line in lines])
    _, sites = fit(roads, "--robust")
    diagram = Voronoi(framed(sites))
    for region in diagram.point_region[: len(sites)]:
        assert Polygon(diagram.vertices[diagram.regions[region]]).is_valid


def test_robust_leaves_kept_points_where_they_are(fit):
    rings = with_gap(1e-6, 1)
    places = turned([(100, 50), (390, 2), (700, -120), (820, 200), (405, -30)])
    wells = write_layer("wells.gpkg", [(f"POINT ({x!r} {y!r})", {}) for x, y in places])
    assert lost_by_qhull(fit(rings, "--keep-points", wells)[1]) > 0
    report, sites = fit(rings, "--keep-points", wells, "--robust")
    assert_comes_back(sites, rings)
    kept = coordinates([site for site in sites if site["role"] == "kept"])
    assert sorted(map(tuple, kept)) == sorted(map(tuple, places))
    assert report["robust"] and report["tolerance"] < 2e-6


def test_robust_hardens_old_sites_and_then_keeps_them_all(fit):
    rings = grid_rings(range(2000, 3000, 190), range(0, 1000, 170)) + with_gap(1e-6, 1)
    _, plain = fit(rings)
    assert lost_by_qhull(plain) > 0
    shutil.copy("sites.gpkg", "old.gpkg")
    report, sites = fit(rings, "--reuse", "old.gpkg", "--robust")
    assert_comes_back(sites, rings)
    assert report["reuse"]["kept"] > len(plain) / 2
    shutil.copy("sites.gpkg", "old.gpkg")
    again, _ = fit(rings, "--reuse", "old.gpkg", "--robust", "--tolerance", report["tolerance"])
    assert again["reuse"] == {"kept": len(sites), "dropped": 0, "added": 0}
    assert again["robust"] and again["tolerance"] == report["tolerance"]
