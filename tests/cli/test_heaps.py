"""Heaps: polygons that all overlap, as buffers round shops do."""

import math
import random

import numpy as np
import pytest
from layers import coordinates, features_of, read_layer, write_layer

SQUARE, DISC = 4, 16  # corners


def write_heap(count, corners, epsg=32617):
    """Regular polygons that share a place. Returns their rings, as an array, and their radii."""
    rng = random.Random(count)
    angles = (np.arange(corners) + 0.5) * 2 * math.pi / corners
    unit = np.column_stack([np.cos(angles), np.sin(angles)])
    radii = np.array([rng.uniform(1.4, 1.5) for _ in range(count)])
    rings = np.array([unit * r + (10 + rng.random(), 45 + rng.random()) for r in radii])
    write_layer("heap.gpkg", features_of(rings.tolist()), epsg=epsg)
    return rings, radii


def owner(rings, priority, place):
    along, to_place = np.roll(rings, -1, axis=1) - rings, place - rings
    is_left = along[..., 0] * to_place[..., 1] > along[..., 1] * to_place[..., 0]
    holders = np.flatnonzero(is_left.all(axis=1))
    return str(holders[priority[holders].argmin()]) if len(holders) else None


@pytest.mark.parametrize(
    ("count", "corners", "rule"),
    [(1200, SQUARE, "smallest"), (400, DISC, "first"), (400, SQUARE, "last")],
)
def test_each_place_goes_to_the_polygon_that_the_rule_picks(vorofit, count, corners, rule):
    rings, radii = write_heap(count, corners)
    vorofit("sites.gpkg", "heap.gpkg", "--overlap", rule)
    priority = {"smallest": radii, "first": np.arange(count), "last": -np.arange(count)}[rule]
    sites = read_layer("sites.gpkg")
    xy = coordinates(sites)
    for place in np.random.default_rng(1).uniform((8.5, 43.5), (12.5, 47.5), (500, 2)):
        nearest = ((xy - place) ** 2).sum(axis=1).argmin()
        assert sites[nearest]["name"] == owner(rings, priority, place)


@pytest.mark.parametrize(
    ("epsg", "arguments"),
    [
        (4326, ["--metric=sphere", "--tolerance=100m"]),
        (32617, ["--outside=drop"]),
        (32617, ["--tolerance=auto"]),
        (32617, ["mesh", "--size=0.3"]),
    ],
)
def test_hidden_crossings_do_not_count_against_the_limit(vorofit, epsg, arguments):
    write_heap(400, SQUARE, epsg)  # they cross in some 150,000 places
    assert "verified" in vorofit(*arguments, "out.gpkg", "heap.gpkg", "--max-edges=30000").stderr


def test_a_heap_is_refused_if_overlaps_are_errors(vorofit):
    write_heap(400, SQUARE)
    assert " overlap at " in vorofit("no.gpkg", "heap.gpkg", "--overlap=error", code=1).stderr
