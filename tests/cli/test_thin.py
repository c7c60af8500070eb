"""Thinning, as users see it: what a wide tolerance buys, and what it must leave alone."""

import math

import numpy as np
import pytest
from layers import COUNTIES, coordinates, features_of, grid_rings, read_layer, turned, write_layer
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint, Point, Polygon
from shapely.ops import voronoi_diagram

WEST = ["-spat", "-84", "35", "-82", "36.5"]


def wavy(x, y, radius):
    angles = np.linspace(0, 2 * math.pi, 120, endpoint=False)
    radii = radius * (1 + 0.15 * np.sin(5 * angles) + 0.05 * np.sin(17 * angles))
    return list(zip((x + radii * np.cos(angles)).tolist(), (y + radii * np.sin(angles)).tolist()))


def test_threads_do_not_change_the_sites_and_geos_gets_their_cells(fit):
    fits = [fit(COUNTIES, "--tolerance", "0.01", "--threads", n) for n in (1, 3)]
    report, sites = fits[0]
    assert np.array_equal(coordinates(sites), coordinates(fits[1][1]))
    assert report["graph"]["edges"] > 700  # enough for several tiles
    assert report["sites"] < 1.1 * report["graph"]["edges"]
    assert report["deviation"] > 0.95 * report["tolerance"]
    assert len({site["cell_id"] for site in sites}) == report["graph"]["faces"]
    cells = voronoi_diagram(MultiPoint(coordinates(sites))).geoms
    assert len(cells) == len(sites)
    assert all(cell.is_valid for cell in cells)


def test_an_enclave_drawn_on_top_keeps_its_ground(fit):
    """The promise alone would let the polygon below have it."""
    rings = [wavy(0, 0, 100), wavy(10, 0, 30)]
    report, sites = fit(rings, "--tolerance", "2")
    assert report["sites"] < 1.2 * report["graph"]["edges"]
    core = np.array(Polygon(rings[1]).buffer(-2.01).exterior.coords)
    assert {sites[i]["name"] for i in cKDTree(coordinates(sites)).query(core)[1]} == {"1"}


def test_a_grid_keeps_its_centres_beside_a_polygon_that_is_thinned(fit):
    steps = [0, 10, 20, 30, 40]
    cells = [turned(ring) for ring in grid_rings(steps, steps)]
    _, sites = fit([*cells, turned(wavy(100, 20, 40))], "--tolerance", "1")
    for number, ring in enumerate(cells):
        (centre,) = coordinates([site for site in sites if site["name"] == str(number)])
        assert Point(centre).distance(Polygon(ring).centroid) < 1e-3


@pytest.mark.parametrize("flags", [["0.01"], ["1.2km", "--metric", "sphere"]])
def test_the_promise_survives_a_format_that_rounds(vorofit, flags):
    rounding = ["-lco", "COORDINATE_PRECISION=5"]
    notices = vorofit("sites.geojson", COUNTIES, *WEST, *rounding, "--tolerance", *flags).stderr
    assert "again" not in notices
    vorofit("verify", "sites.geojson", COUNTIES, *WEST, "--tolerance", *flags)
    vorofit("fast.gpkg", COUNTIES, *WEST, "--effort", "fast", "--tolerance", *flags)
    assert len(read_layer("sites.geojson")) < 0.8 * len(read_layer("fast.gpkg"))


def test_hairlines_keep_their_sites_when_the_outside_has_none(fit):
    block = [(0, 0), (900, 0), (900, 100), (0, 100)]
    ledge = [(120, 100), (570, 100), (570, 100.8), (120, 100.8)]
    hairline = [(0, 200), (900, 200), (900, 200 + 1e-8), (0, 200 + 1e-8)]
    _, sites = fit([block, ledge, hairline], "--tolerance", "1", "--outside", "drop")
    along = [(x, 200) for x in range(0, 901, 50)]
    assert {sites[i]["name"] for i in cKDTree(coordinates(sites)).query(along)[1]} == {"2"}


def on_sphere(lonlat):
    lon, lat = np.radians(lonlat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def test_no_polygon_gains_ground_across_180_degrees(fit):
    """The islands' capes all but touch the meridian. The probes are 2 km past it: within T on the
    sphere, but at the other end of the map."""
    rings = [wavy(0, y, 0.1 + (y + 20) / 130) for y in range(-20, 20)]
    rings = [[(x + 179.999 - max(ring)[0], y) for x, y in ring] for ring in rings]
    source = write_layer("capes.gpkg", features_of(rings), epsg=4326)
    probes = on_sphere([(-179.985, y) for y in np.linspace(-21, 20, 4000)])

    def ashore(effort):
        _, sites = fit(source, "--metric", "sphere", "--tolerance", "5km", "--effort", effort)
        nearest = cKDTree(on_sphere(coordinates(sites))).query(probes)[1]
        return sum(sites[i]["name"] is not None for i in nearest)

    assert ashore("normal") <= ashore("fast")
