"""Heaps: polygons that all overlap, as buffers round shops do."""

import math
import random

import numpy as np
import pytest
from layers import coordinates, features_of, read_layer, write_layer

SQUARE, DISC = 4, 16  # corners


def write_heap(count, corners, spread=0.1):
    """Regular polygons that share a place. Returns their rings, as an array, and their radii."""
    rng = random.Random(count)
    angles = (np.arange(corners) + 0.5) * 2 * math.pi / corners
    unit = np.column_stack([np.cos(angles), np.sin(angles)])
    radii = np.array([rng.uniform(1.4, 1.4 + spread) for _ in range(count)])
    rings = np.array([unit * r + (10 + rng.random(), 45 + rng.random()) for r in radii])
    write_layer("heap.gpkg", features_of(rings.tolist()))
    return rings, radii


def owner(rings, priority, place):
    along, to_place = np.roll(rings, -1, axis=1) - rings, place - rings
    is_left = along[..., 0] * to_place[..., 1] > along[..., 1] * to_place[..., 0]
    holders = np.flatnonzero(is_left.all(axis=1))
    return str(holders[priority[holders].argmin()]) if len(holders) else None


@pytest.mark.parametrize(
    ("count", "corners", "rule", "flags"),
    [
        (1200, SQUARE, "smallest", []),
        (200, DISC, "first", ["--outside=drop"]),
        (200, SQUARE, "last", ["--noder=geos"]),
        (200, SQUARE, "smallest", ["--tolerance=auto"]),
    ],
)
def test_each_place_goes_to_the_polygon_that_the_rule_picks(vorofit, count, corners, rule, flags):
    rings, radii = write_heap(count, corners)
    limit = f"--max-edges={count * 60}"  # they cross in more places than that
    vorofit("sites.gpkg", "heap.gpkg", "--overlap", rule, "--effort=fast", limit, *flags)
    priority = {"smallest": radii, "first": np.arange(count), "last": -np.arange(count)}[rule]
    sites = read_layer("sites.gpkg")
    xy = coordinates(sites)
    for place in np.random.default_rng(1).uniform((8.5, 43.5), (12.5, 47.5), (300, 2)):
        expected = owner(rings, priority, place)
        if expected is not None or "--outside=drop" not in flags:
            assert sites[((xy - place) ** 2).sum(axis=1).argmin()]["name"] == expected


@pytest.mark.parametrize("metric", ["plane", "sphere"])
def test_few_of_equal_polygons_show_and_an_enclave_survives(vorofit, metric):
    """In order of latitude, or of their areas on the sphere, a strip of each would show."""
    rings, _ = write_heap(200, SQUARE, spread=0)
    rings = rings[rings[:, 0, 1].argsort()]
    enclave = (rings[0] - rings[0].mean(axis=0)) / 2 + (10.5, 45.5)
    write_layer("equal.gpkg", features_of([*rings.tolist() * 2, enclave.tolist()]), epsg=4326)
    tolerance = "20m" if metric == "sphere" else "1e-6"
    vorofit(
        "sites.gpkg", "equal.gpkg", "--metric", metric, "--effort=fast", "--tolerance", tolerance
    )
    shown = sorted({int(row["name"]) for row in read_layer("sites.gpkg") if row["name"]})
    assert len(shown) < 100
    assert shown[-1] == 400
    assert shown[-2] < 200  # no second copy


@pytest.mark.parametrize("flags", [[], ["--inside"]])
def test_each_zone_of_a_heap_is_shared_out_whole(vorofit, flags):
    rings, _ = write_heap(200, SQUARE)
    write_layer("two.gpkg", [(f"POINT ({x} 45.5)", {"n": 0}) for x in (10.25, 10.75)])
    vorofit("thiessen", "areas.gpkg", "two.gpkg", "heap.gpkg", *flags)
    rows = read_layer("areas.gpkg")
    assert [(row["zone_fid"], row["src_fid"]) for row in rows] == [
        (zone + 1, point) for zone in range(200) for point in (1, 2)
    ]
    west, east = rings[..., 0].min(axis=1), rings[..., 0].max(axis=1)
    assert [row["share"] for row in rows[::2]] == pytest.approx((10.5 - west) / (east - west))


def test_a_heap_is_extended_from_its_rim(vorofit):
    rings, _ = write_heap(200, SQUARE)  # they cross in some 40,000 places
    flags = ["--extend=0.1", "--tolerance=0.001", "--effort=fast", "--max-edges=20000"]
    vorofit("sites.gpkg", "heap.gpkg", *flags)
    sites = read_layer("sites.gpkg")
    eastmost = rings[..., 0].max(axis=1).argmax()
    rim = np.array([rings[eastmost, :, 0].max(), rings[eastmost, :, 1].mean()])
    for beyond, expected in [(0.09, str(eastmost)), (0.11, None)]:
        nearest = ((coordinates(sites) - rim - (beyond, 0)) ** 2).sum(axis=1).argmin()
        assert sites[nearest]["name"] == expected


def test_a_mesh_keeps_a_wall_but_not_the_specks_of_covered_zones(vorofit):
    rings, _ = write_heap(400, SQUARE, spread=0)
    wall = [(10, 45.5), (11, 45.5), (11, 45.505), (10, 45.505)]
    write_layer("zones.gpkg", features_of([*rings.tolist(), wall]))
    vorofit("mesh", "mesh.gpkg", "zones.gpkg", "--size=0.2")
    cells = read_layer("mesh.gpkg", "cells")
    in_wall = [cell["geometry"].Area() for cell in cells if cell["name"] == "400"]
    assert sum(in_wall) == pytest.approx(0.005, rel=0.01)
    assert len(cells) < 2000  # the sizes ask for 260


def test_a_mesh_keeps_every_zone_that_is_only_nested(vorofit):
    angles = np.arange(32) * math.pi / 16
    radii = [*np.arange(1, 41), 40.2]  # the last shows by less than the tolerance
    rings = [np.column_stack([r * np.cos(angles), r * np.sin(angles)]).tolist() for r in radii]
    write_layer("zones.gpkg", features_of(rings))
    vorofit("mesh", "mesh.gpkg", "zones.gpkg", "--size=4")
    assert len({cell["name"] for cell in read_layer("mesh.gpkg", "cells")}) == 41


def test_a_heap_is_refused_if_overlaps_are_errors(vorofit):
    write_heap(400, SQUARE)
    assert " overlap at " in vorofit("no.gpkg", "heap.gpkg", "--overlap=error", code=1).stderr
