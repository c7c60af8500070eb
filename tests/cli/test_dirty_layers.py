"""Layers with needles, hairlines, noise and fans: one attempt, and few sites or a notice."""

import itertools
import math
import re

import numpy as np
import pytest
from layers import COUNTIES, assert_fits, coordinates, features_of, polygon, turned, write_layer

NOTICE = re.compile(r"(slivers.*) take (\d+)% .* near \((.*), (.*)\); --tolerance ([\d.e-]+)")


def in_utm(ring):
    return [(500000 + x, 5400000 + y) for x, y in turned(ring)]


def parcels(noise, street=0):
    """Plots of 20 by 30 m, each with its own copy of its corners."""
    random = np.random.default_rng(1)
    box = np.array([(0, 0), (20, 0), (20, 30), (0, 30)])
    return [
        in_utm((box + (20 * i, (30 + street) * k) + random.normal(0, noise, (4, 2))).tolist())
        for i, k in itertools.product(range(8), range(6))
    ]


def pie(slices):
    angles = np.sort(np.random.default_rng(2).uniform(0, 2 * math.pi, slices))
    rim = [(1000 * math.cos(a), 1000 * math.sin(a)) for a in angles]
    return [in_utm([(0, 0), a, b]) for a, b in itertools.pairwise([*rim, rim[0]])]


@pytest.mark.parametrize("effort", ["fast", "normal", "best"])
@pytest.mark.parametrize("noder", ["native", "geos"])
def test_a_needle_takes_one_attempt(fit, noder, effort):
    notch = [(20.01, 20.01), (20, 20), (20.005, 20.0049997), (20, 19.9999994)]
    rings = [[*notch, (19.97, 19.98), (19.9, 20.1)]]
    report, sites = fit(rings, "--noder", noder, "--effort", effort)
    assert report["sites"] < 100
    assert_fits(sites, features_of(rings))


def test_sectors_that_meet_at_a_pole_take_one_attempt(fit):
    rings = [[(x, 80), (x + 45, 80), (x + 45, 90), (x, 90)] for x in range(-180, 180, 45)]
    source = write_layer("zones.gpkg", features_of(rings), epsg=4326)
    _, sites = fit(source, "--metric", "sphere", "--effort", "fast")
    assert {site["name"] for site in sites} == {None, *map(str, range(8))}


def test_an_island_thinner_than_the_tolerance_keeps_a_site_without_the_outside(fit):
    rings = [[(0, 0), (8, 0), (8, 8), (0, 8)], [(30, 0), (60, 0), (60, 0.0002)]]
    _, sites = fit(rings, "--outside", "drop", "--tolerance", "0.4")
    assert {site["name"] for site in sites} == {"0", "1"}


@pytest.mark.parametrize(("miss", "most_sites"), [(0.0004, 12), (0.0008, 12), (0.005, 60)])
def test_a_junction_that_misses_a_long_edge_takes_few_sites(fit, miss, most_sites):
    west, east, junction, south = (0, 0), (30000, 0), (11000, -miss), (11000, -9000)
    rings = [[west, east, (15000, 20000)], [west, south, junction], [junction, south, east]]
    report, _ = fit([in_utm(ring) for ring in rings])
    assert report["sites"] <= most_sites


@pytest.mark.parametrize("narrow_end", [0, 1.6, 3])
def test_a_hairline_that_widens_is_no_cliff(fit, narrow_end):
    tolerance = 1.04e-7
    below = [(0, 0), (0, -300), (1000, -300), (1000, 0)]
    above = [(0, narrow_end * tolerance), (1000, 8 * tolerance), (1000, 300), (0, 300)]
    report, _ = fit([turned(below), turned(above)], "--effort", "fast")
    assert report["tolerance"] == pytest.approx(tolerance, rel=0.01)
    assert report["sites"] < 1500


def test_a_notice_names_the_tolerance_that_auto_takes(fit, vorofit):
    rings = parcels(0.002)
    exact, _ = fit(rings)
    what, share, _, _, advised = NOTICE.search(exact["stderr"]).groups()
    assert what == "slivers between neighbours"
    assert int(share) > 25
    auto, sites = fit(rings, "--tolerance", "auto")
    assert 0.004 < auto["tolerance"] == float(advised) < 0.03
    assert auto["sites"] < exact["sites"] / 3
    assert not NOTICE.search(auto["stderr"])
    assert_fits(sites, features_of(rings), margin=0.03)
    vorofit("verify", "sites.gpkg", "rings.gpkg")


def test_auto_follows_the_noise_and_not_the_streets(fit):
    found = [
        fit(parcels(noise, street=3), "--tolerance", "auto", "--effort", "fast")[0]["tolerance"]
        for noise in (0.001, 0.004)
    ]
    assert found[1] == pytest.approx(4 * found[0], rel=0.25)
    assert found[1] < 0.06


@pytest.mark.parametrize("flags", [[], ["--metric", "sphere"]])
def test_auto_is_the_default_on_a_clean_layer(fit, flags):
    flags = [*flags, "--effort", "fast", "-spat", "-84", "35", "-82", "36"]
    plain, plain_sites = fit(COUNTIES, *flags)
    auto, auto_sites = fit(COUNTIES, *flags, "--tolerance", "auto")
    assert auto["tolerance"] == plain["tolerance"]
    assert np.array_equal(coordinates(auto_sites), coordinates(plain_sites))
    assert not NOTICE.search(plain["stderr"])


def test_a_notice_points_at_a_fan_and_its_advice_helps(fit):
    square = polygon(in_utm([(5000, 0), (9000, 0), (9000, 4000), (5000, 4000)]))
    source = write_layer("pie.gpkg", [*features_of(pie(150)), (square, {"name": "square"})])
    exact, _ = fit(source, "--effort", "fast")
    what, _, x, y, advised = NOTICE.search(exact["stderr"]).groups()
    assert what == "slivers or a fan of edges"
    assert math.dist((float(x), float(y)), (500000, 5400000)) < 1000
    assert fit(source, "--effort", "fast", "--tolerance", advised)[0]["sites"] < exact["sites"] / 2
