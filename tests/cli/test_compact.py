"""What the default method promises beyond a valid fit: few sites, structure, the same bits."""

import math
from fractions import Fraction

import numpy as np
import pytest
from layers import COUNTIES, assert_fits, coordinates, features_of, grid_rings, turned, write_layer
from scipy.spatial import Voronoi, cKDTree

EFFORTS = ["fast", "normal", "best"]


def voronoi_rings(generators):
    """The cells within the square 0..100; mirror images make its sides Voronoi edges."""
    images = [
        generators * flip + shift
        for flip, shift in [
            ((-1, 1), (0, 0)),
            ((-1, 1), (200, 0)),
            ((1, -1), (0, 0)),
            ((1, -1), (0, 200)),
        ]
    ]
    diagram = Voronoi(np.vstack([generators, *images]))
    return [
        [tuple(diagram.vertices[v].tolist()) for v in diagram.regions[region]]
        for region in diagram.point_region[: len(generators)]
    ]


GENERATORS = np.random.default_rng(5).uniform(0, 100, (120, 2))


def test_more_effort_gives_fewer_sites(fit):
    west = ["-spat", "-84", "35", "-82.5", "36"]
    ratios = [fit(COUNTIES, *west, "--effort", e)[0]["sites_per_edge"] for e in EFFORTS]
    assert ratios[0] > ratios[1] > ratios[2]
    assert ratios[1] < 1.7
    assert ratios[2] < 1.45


def test_the_sentinels_alone_take_what_the_paper_takes(fit):
    assert 4 <= fit(COUNTIES, "--method", "sentinel")[0]["sites_per_edge"] <= 4.5


@pytest.mark.parametrize("flags", [[], ["--metric", "sphere"], ["--outside", "drop"]])
def test_threads_do_not_change_the_sites(fit, flags):
    dense = ["-segmentize", "0.02", "--convexify", "--effort", "fast"]
    results = [coordinates(fit(COUNTIES, *dense, *flags, "--threads", n)[1]) for n in (1, 2, 5)]
    assert len(results[0]) > 3000
    assert np.array_equal(results[0], results[1])
    assert np.array_equal(results[0], results[2])


@pytest.mark.parametrize("effort", EFFORTS)
def test_a_voronoi_diagram_gives_back_its_generators(fit, effort):
    report, sites = fit(voronoi_rings(GENERATORS), "--outside", "drop", "--effort", effort)
    assert report["is_voronoi"]
    found = coordinates(sorted(sites, key=lambda site: int(site["name"])))
    assert found == pytest.approx(GENERATORS, abs=1e-7)


def test_a_rounded_diagram_is_recognised_when_the_tolerance_covers_it(fit):
    rounded = [[(round(x, 4), round(y, 4)) for x, y in ring] for ring in voronoi_rings(GENERATORS)]
    assert not fit(rounded, "--effort", "fast")[0]["is_voronoi"]
    report, _ = fit(rounded, "--tolerance", "0.0002", "--outside", "drop")
    assert report["is_voronoi"]
    assert report["sites"] == len(GENERATORS)


@pytest.mark.parametrize("tolerance", ["0.2", "0.5"])
def test_a_wide_tolerance_keeps_a_diagram_with_shorter_edges(fit, tolerance):
    report, _ = fit(voronoi_rings(GENERATORS), "--tolerance", tolerance, "--effort", "fast")
    assert report["is_voronoi"]


@pytest.mark.parametrize(
    "xs", [range(0, 130, 10), [0, 10, 21, 30, 41, 50, 59, 70, 80, 91, 100, 110, 121]]
)
def test_a_grid_takes_a_site_per_cell_and_per_border_edge(fit, xs):
    report, _ = fit(grid_rings(xs, range(0, 70, 7)), "--effort", "fast")
    assert report["sites"] == 12 * 9 + 2 * (12 + 9)


def test_a_grid_inside_a_larger_layer_keeps_one_site_per_cell(fit):
    rings = grid_rings(range(0, 130, 10), range(0, 130, 10))
    skyline = [(x, 120 + 9 + 7 * math.sin(x)) for x in range(120, -1, -8)]
    rings.append(turned([*((x, 120) for x in range(0, 130, 10)), *skyline]))
    report, sites = fit(rings, "--effort", "fast")
    assert not report["is_voronoi"]
    counts = np.bincount([int(site["name"]) for site in sites if site["name"]])
    assert (counts[:144] == 1).sum() >= 9 * 12  # the rows at the seam need more
    assert_fits(sites, features_of(rings))


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize(("near", "far"), [(10, 10), (0.01, 0.01), (0, 0.2)])
def test_a_narrow_channel_costs_no_more_than_a_wide_one(fit, effort, near, far):
    below = [(0, 0), (0, -300), (1000, -300), (1000, 0)]
    above = [(0, near), (1000, far), (1000, 300), (0, 300)]
    between = list(dict.fromkeys([(0, 0), (1000, 0), (1000, far), (0, near)]))
    assert fit([turned(r) for r in (below, between, above)], "--effort", effort)[0]["sites"] <= 40


@pytest.mark.parametrize("width", [1e-1, 1e-2, 1e-3, 1e-4])
def test_a_needle_does_not_reach_past_its_tip(fit, width):
    needle = turned([(0, 0), (1000, 0), (1000, -50), (1100, 0), (1000, 50), (1000, width)])
    report, sites = fit([needle])
    beyond = turned([(-report["tolerance"] * 2.0**k, 0) for k in range(1, 30)])
    # In fractions: so near the axis, the ranges of far sites differ by less than a double shows.
    exact = np.vectorize(Fraction)
    ranges = ((exact(beyond)[:, None] - exact(coordinates(sites))) ** 2).sum(axis=2)
    assert all(sites[i]["name"] is None for i in ranges.argmin(axis=1))


def test_many_edges_at_one_vertex(fit):
    rim = [(math.cos(a), math.sin(a)) for a in np.linspace(0, 2 * math.pi, 2000, endpoint=False)]
    slices = [[(0, 0), a, b] for a, b in zip(rim, rim[1:] + rim[:1])]
    assert fit(slices, "--effort", "fast")[0]["sites_per_edge"] <= 4.5


def test_islands_need_few_sites_when_the_outside_is_dropped(fit):
    shore = [(3 * math.cos(a), 2 * math.sin(a)) for a in np.linspace(0, 6, 40)]
    islands = [[(x + 20 * i, y + 7 * (i % 2)) for x, y in shore] for i in range(5)]
    report, sites = fit(islands, "--outside", "drop")
    assert report["sites"] <= 10
    for i, island in enumerate(islands):
        assert {sites[k]["name"] for k in cKDTree(coordinates(sites)).query(island)[1]} == {str(i)}


def test_a_wider_tolerance_buys_sites(fit):
    counts = [
        fit(COUNTIES, "--effort", "fast", "--tolerance", t)[0]["sites"]
        for t in ("1m", "1km", "3km", "10km")
    ]
    assert counts == sorted(counts, reverse=True)
    assert counts[-1] < counts[0] / 2


def test_the_site_limit_counts_the_final_sites(fit, vorofit):
    count = fit(COUNTIES, "--effort", "fast")[0]["sites"]
    assert fit(COUNTIES, "--effort", "fast", "--max-sites", count)[0]["sites"] == count
    done = vorofit("--effort", "fast", "--max-sites", count - 1, "other.gpkg", COUNTIES, code=1)
    assert "--max-sites" in done.stderr


def test_an_absurd_largest_distance_is_refused_before_any_work(vorofit):
    road = write_layer("road.gpkg", [("LINESTRING (0 0,1000 0,1000 1000)", {})])
    done = vorofit("--max-distance", "1e-5", "sites.gpkg", road, code=1)
    assert "borders alone" in done.stderr
