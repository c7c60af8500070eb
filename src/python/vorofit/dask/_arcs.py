"""Shapes whose edges are great circles, as the library takes them: straight in degrees."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
import shapely.affinity

from .._library import Array
from .._shapes import Shapes, simple_parts, to_shapes

EARTH_RADIUS = 6_371_008.8  # the library's, in metres
SHARE_OF_ARCS = 1 / 20  # of T; the library takes as much for the way back to arcs
LONGEST = np.radians(10)  # up to here, the bound in is_bent() holds to a thousandth
TURN = 360.0


def is_bent(first: Array, last: Array, bend: float) -> Array:
    """Whether the line that is straight in degrees may stray from the arc by over `bend` metres.
    It strays by an eighth of its greatest acceleration on the sphere."""
    east = np.radians(np.abs(last[:, 0] - first[:, 0]) % TURN)
    east = np.minimum(east, 2 * np.pi - east)
    latitudes = np.radians([first[:, 1], last[:, 1]])
    north, sine = np.abs(latitudes[1] - latitudes[0]), np.abs(np.sin(latitudes)).max(axis=0)
    cosine = np.where(latitudes.prod(axis=0) < 0, 1, np.cos(latitudes).max(axis=0))
    stray = EARTH_RADIUS * east * sine * (2 * north + east * cosine) / 8
    return np.asarray((stray > bend) | (np.hypot(north, east * cosine) > LONGEST))


def middles(first: Array, last: Array) -> Array:
    """The same bits in either direction, so that neighbours go on sharing their border."""
    longitude, latitude = np.radians([first, last]).transpose(2, 0, 1)
    x = (np.cos(latitude) * np.cos(longitude)).sum(axis=0)
    y = (np.cos(latitude) * np.sin(longitude)).sum(axis=0)
    z = np.sin(latitude).sum(axis=0)
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def halved(shapes: Shapes, bend: float) -> Shapes:
    xy, offsets = shapes.xy, shapes.ring_offsets.astype(np.intp)
    is_place = np.isfinite(xy[:, 0]) & (np.abs(xy[:, 1]) <= 90)  # the library deals with the rest
    edges = np.setdiff1d(np.flatnonzero(is_place[:-1] & is_place[1:]), offsets - 1)
    while len(edges := edges[is_bent(xy[edges], xy[edges + 1], bend)]):
        xy = np.insert(xy, edges + 1, middles(xy[edges], xy[edges + 1]), axis=0)
        offsets = offsets + np.searchsorted(edges, offsets)
        edges = ((edges + np.arange(len(edges)))[:, None] + np.arange(2)).ravel()
    return replace(shapes, xy=xy, ring_offsets=offsets.astype(np.uintp))


def unwrapped(path: shapely.Geometry) -> Array:
    """Each edge goes the short way, so longitudes may pass 180."""
    xy = shapely.get_coordinates(path)
    xy[1:, 0] -= TURN * np.cumsum(np.round(np.diff(xy[:, 0]) / TURN))
    return np.asarray(xy)


def without(shape: shapely.Geometry, hole: shapely.Geometry) -> shapely.Geometry:
    for turns in range(-2, 3):  # each may lie a turn off the map
        shape = shape.difference(shapely.affinity.translate(hole, turns * TURN))
    return shape


def left_of(ring: shapely.Geometry) -> shapely.Geometry:
    xy = unwrapped(ring)
    turns = round((xy[-1, 0] - xy[0, 0]) / TURN)
    if turns:  # round a pole: it is closed along the meridian of its nearest vertex
        start, pole = int(np.argmax(turns * xy[:-1, 1])), 90 * np.sign(turns)
        xy = np.vstack([xy[start:-1], xy[: start + 1] + (turns * TURN, 0)])
        xy = np.vstack([xy, (xy[-1, 0], pole), (xy[0, 0], pole)])
        xy[:, 0] -= TURN * round(xy[-2:, 0].mean() / TURN)
    parts, _ = simple_parts(np.array([shapely.make_valid(shapely.Polygon(xy))]))
    inside = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
    if turns or shapely.LinearRing(xy).is_ccw:
        return inside
    return without(shapely.box(-180, -90, 180, 90), inside)


def smaller_side(ring: shapely.Geometry) -> shapely.Geometry:
    xy = np.radians(unwrapped(ring))
    east, sines = np.diff(xy[:, 0]), np.sin(xy[:, 1])
    area_on_left = (east * (1 - (sines[1:] + sines[:-1]) / 2)).sum() % (4 * np.pi)
    return left_of(ring if area_on_left < 2 * np.pi else ring.reverse())


def on_the_map(part: shapely.Geometry, is_oriented: bool) -> shapely.Geometry:
    if not isinstance(part, shapely.Polygon):
        return shapely.LineString(unwrapped(part))
    shape = left_of(part.exterior) if is_oriented else smaller_side(part.exterior)
    for ring in part.interiors:
        shape = without(shape, left_of(ring.reverse()) if is_oriented else smaller_side(ring))
    return shape


def straight(shapes: Shapes, bend: float, is_oriented: bool) -> Shapes:
    """Within `bend` metres. A polygon is the smaller side of its ring, unless it `is_oriented`."""
    shapes = halved(shapes, bend)
    parts, rows = simple_parts(geometries := shapes.geometries())
    west, _, east, _ = shapely.bounds(parts).T
    is_odd = east - west > TURN / 2
    if is_oriented and shapes.part_offsets is not None:
        is_odd |= ~shapely.is_ccw(shapely.get_exterior_ring(parts))
    odd = [
        i for i in np.flatnonzero(is_odd) if np.isfinite(shapely.get_coordinates(parts[i])).all()
    ]
    if not odd:
        return shapes
    for i in odd:
        parts[i] = on_the_map(parts[i], is_oriented)
    shapely.geometrycollections(parts, indices=rows, out=geometries)
    return to_shapes(geometries, shapes.ids, "source", 1 if shapes.part_offsets is None else 2)
