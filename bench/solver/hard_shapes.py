"""Made layers on which a step of the fit could take far longer than their size suggests."""

from __future__ import annotations

import json
import math
import random
from collections.abc import Callable, Iterable
from pathlib import Path

from osgeo import ogr

Point = tuple[float, float]
Ring = list[Point]
Polygon = list[Ring]


def polar(radius: float, angle: float, centre: Point = (0, 0)) -> Point:
    return centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)


def circle(count: int, radius: float, centre: Point = (0, 0)) -> Ring:
    return [polar(radius, math.tau * i / count, centre) for i in range(count)]


def box(x: float, y: float, width: float, height: float) -> Ring:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def slices(rim: Ring) -> list[Polygon]:
    return [[[(0, 0), a, b]] for a, b in zip(rim, rim[1:] + rim[:1])]


def even_fan(edges: int, _: random.Random) -> list[Polygon]:
    return slices(circle(edges // 2, 50))


def uneven_fan(edges: int, chance: random.Random) -> list[Polygon]:
    return slices(sorted_rim(edges // 2, chance))


def sorted_rim(count: int, chance: random.Random) -> Ring:
    return [polar(50, a) for a in sorted(chance.uniform(0, math.tau) for _ in range(count))]


def roses(edges: int, chance: random.Random) -> list[Polygon]:
    """Diagrams of 36 equal wedges, each wedge of its own length."""
    step = math.tau / 36
    wedges = []
    for rose in range(edges // 108):
        centre = (120.0 * (rose % 20), 120.0 * (rose // 20))
        for i in range(36):
            length = chance.uniform(10, 50)
            wedges.append([[centre, *(polar(length, k * step, centre) for k in (i, (i + 1) % 36))]])
    return wedges


def star(edges: int, chance: random.Random) -> list[Polygon]:
    """One polygon of long, thin rays."""
    radii = (chance.uniform(40, 50) if i % 2 else chance.uniform(4, 5) for i in range(edges))
    return [[[polar(r, math.tau * i / edges) for i, r in enumerate(radii)]]]


def spiral(edges: int, _: random.Random) -> list[Polygon]:
    angles = [0.1 * i for i in range(edges // 2)]
    out = [polar(10 + a, a) for a in angles]
    return [[out + [polar(7 + a, a + 0.03) for a in reversed(angles)]]]


def comb(edges: int, chance: random.Random) -> list[Polygon]:
    """Teeth of different lengths, each some hundred times as long as it is wide."""
    ring: Ring = [(edges // 4 * 2, -1), (0, -1)]
    for x in range(0, edges // 4 * 2, 2):
        length = chance.uniform(200, 400)
        ring += [(x, length), (x + 1, length), (x + 1, 0), (x + 2, 0)]
    return [[ring]]


def strips(edges: int, chance: random.Random) -> list[Polygon]:
    """Long fields side by side, whose borders are not quite parallel."""
    ends = [(i + chance.uniform(0, 0.5), i + chance.uniform(0, 0.5)) for i in range(edges // 3)]
    return [[[(a, 0), (c, 0), (d, 500), (b, 500)]] for (a, b), (c, d) in zip(ends, ends[1:])]


def dense_ring(edges: int, chance: random.Random) -> list[Polygon]:
    """A circle whose vertices are a little out of line."""
    radii = (50 + chance.uniform(0, 10 / edges) for _ in range(edges))
    return [[[polar(r, math.tau * i / edges) for i, r in enumerate(radii)]]]


def nested_rings(edges: int, _: random.Random) -> list[Polygon]:
    rings = [circle(16, 10 + i) for i in range(edges // 16)]
    return [[outer, inner] for inner, outer in zip(rings, rings[1:])]


def islands(edges: int, chance: random.Random) -> list[Polygon]:
    side = math.isqrt(edges // 4)
    places = ((i % side + chance.uniform(0, 0.5), i // side) for i in range(side * side))
    return [[circle(4, chance.uniform(0.02, 0.2), place)] for place in places]


def sieve(edges: int, chance: random.Random) -> list[Polygon]:
    """One polygon with many holes."""
    side = math.isqrt(edges // 4) + 1
    return [[box(-1, -1, side + 1, side + 1), *(hole for (hole,) in islands(edges, chance))]]


def overlapping_discs(edges: int, chance: random.Random) -> list[Polygon]:
    """Buffers, each of which overlaps about ten others."""
    side = math.sqrt(edges / 32)
    places = ((chance.uniform(0, side), chance.uniform(0, side)) for _ in range(edges // 32))
    return [[circle(32, 0.9, place)] for place in places]


def pile(edges: int, chance: random.Random) -> list[Polygon]:
    """Squares that all overlap each other."""
    return [[box(chance.random(), chance.random(), 2, 2)] for _ in range(edges // 4)]


def buffers(edges: int, chance: random.Random) -> list[Polygon]:
    """Discs that all overlap each other, as buffers round the shops of one town do."""
    return [[circle(32, 1, (chance.random(), chance.random()))] for _ in range(edges // 32)]


def bricks(edges: int, chance: random.Random) -> list[Polygon]:
    """Rows that are grids, each shifted against the next."""
    side = math.isqrt(edges // 3)
    shifts = [chance.randrange(64) / 64 for _ in range(side)]
    return [[box(x + shifts[y], y, 1, 1)] for y in range(side) for x in range(side)]


def holed_grid(edges: int, chance: random.Random) -> list[Polygon]:
    """A grid in which every fifth square has a hole."""
    side = math.isqrt(edges // 3)
    cells = [[box(x, y, 1, 1)] for y in range(side) for x in range(side)]
    for cell in chance.sample(cells, len(cells) // 5):
        x, y = cell[0][0]
        centre = (x + chance.uniform(0.25, 0.75), y + chance.uniform(0.25, 0.75))
        cell.append(circle(5, 0.2, centre))
    return cells


def geojson_of(rings: Polygon) -> dict[str, object]:
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]] for ring in rings]}


def clip_to_coast(cells: Iterable[Ring], radius: float, chance: random.Random) -> list[Polygon]:
    """The parts of unit-sized cells within a ragged outline that has 30 edges to a unit."""
    count = int(200 * radius)
    waves = [(int(2.1**i), radius / 8 * 0.6**i, chance.uniform(0, math.tau)) for i in range(1, 11)]
    angles = (math.tau * i / count for i in range(count))
    coast = [polar(radius + sum(h * math.sin(n * a + p) for n, h, p in waves), a) for a in angles]
    land = ogr.CreateGeometryFromJson(json.dumps(geojson_of([coast])))
    parts = []
    for cell in cells:
        clipped = land.Intersection(ogr.CreateGeometryFromJson(json.dumps(geojson_of([cell]))))
        if clipped.GetArea() > 0:
            for part in ogr.ForceToMultiPolygon(clipped):
                parts.append([ring.GetPoints()[:-1] for ring in part])
    return parts


def clipped_squares(edges: int, chance: random.Random) -> list[Polygon]:
    radius = math.sqrt(256 + edges / 6.3) - 16
    steps = range(-int(1.3 * radius) - 1, int(1.3 * radius) + 1)
    return clip_to_coast((box(x, y, 1, 1) for x in steps for y in steps), radius, chance)


def clipped_hexagons(edges: int, chance: random.Random) -> list[Polygon]:
    radius = math.sqrt(85 + edges / 10.9) - 9.2
    steps = range(-int(1.5 * radius) - 1, int(1.5 * radius) + 2)
    corners = [(1, 1), (0, 2), (-1, 1), (-1, -1), (0, -2), (1, -1)]
    cells = (
        [((2 * x + y % 2 + i) / 2, (3 * y + j) / math.sqrt(12)) for i, j in corners]
        for x in steps
        for y in steps
    )
    return clip_to_coast(cells, radius, chance)


def one_rose(edges: int, chance: random.Random) -> list[Polygon]:
    count = edges // 3
    lengths = [chance.uniform(10, 50) for _ in range(count)]
    return [
        [[(0, 0), *(polar(length, math.tau * k / count) for k in (i, (i + 1) % count))]]
        for i, length in enumerate(lengths)
    ]


# Each with the number of edges to ask for. The last five need sites, or have crossings, that grow
# faster than their edges.
SHAPES: list[tuple[Callable[[int, random.Random], list[Polygon]], int]] = [
    (clipped_squares, 41_000),
    (clipped_hexagons, 10_000),
    (holed_grid, 4000),
    (bricks, 4000),
    (roses, 4000),
    (even_fan, 4000),
    (spiral, 4000),
    (strips, 4000),
    (dense_ring, 4000),
    (sieve, 4000),
    (overlapping_discs, 4000),
    (pile, 40_000),
    (buffers, 320_000),
    (one_rose, 1000),
    (comb, 4000),
    (uneven_fan, 1000),
    (nested_rings, 4000),
    (star, 300),
]


def write_polygons(polygons: Iterable[Polygon], path: Path) -> Path:
    features = [
        {"type": "Feature", "properties": {}, "geometry": geojson_of(rings)} for rings in polygons
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:3857"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path
