"""Reprojecting shapes with their edges, which `to_crs` leaves straight though they bend.

The library says how closely to follow them, and takes that out of the tolerance.
"""

from __future__ import annotations

import ctypes
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries
from pyproj import CRS, Transformer

from ._errors import InputError
from ._frames import (
    DEGREES_OF_GRACE,
    geometries_of,
    is_lonlat,
    is_on_globe,
    needs_reprojecting,
    unit_of,
)
from ._library import Array, address, lib
from ._options import OptionValue
from ._run import Followed, Run
from ._shapes import Shapes, to_shapes

SOURCE_LAYER, LINES_LAYER, OTHER_LAYER = range(3)  # vorofit_followed_layer
AUTO_CRS_SIZE = 160  # VOROFIT_AUTO_CRS_SIZE
MOST_HALVINGS = 24  # an edge that still bends then has a step in it
SMALLEST_SEAM = 2000  # metres; the steps between a datum's regions are less
UNEVEN = 0.4  # a quarter of an edge that has this share of its length may hold a seam


def edge_starts(shapes: Shapes) -> Array:
    return np.delete(np.arange(len(shapes.xy)), shapes.ring_offsets[1:].astype(np.intp) - 1)


def distinct_edges(shapes: Shapes) -> int:
    points = np.ascontiguousarray(shapes.xy).view(complex).ravel()
    ends = np.sort(points[edge_starts(shapes)[:, None] + [0, 1]], axis=1)
    return len(np.unique(ends[ends[:, 0] != ends[:, 1]].view(float), axis=0))


def has_long_edge(shapes: Shapes) -> bool:
    """Over 180 degrees, and neither along a pole nor a whole parallel."""
    starts = edge_starts(shapes)
    span, rise = np.abs(shapes.xy[starts + 1] - shapes.xy[starts]).T
    on_pole = np.abs(shapes.xy[starts, 1]) > 90 - DEGREES_OF_GRACE
    has_no_other_way = (rise < DEGREES_OF_GRACE) & (on_pole | (span > 360 - 2 * DEGREES_OF_GRACE))
    is_long = (span > 180 + DEGREES_OF_GRACE) & ~has_no_other_way
    return bool(is_long.any() and is_on_globe(shapes.xy).all())


def refuse_long_edges(
    shapes: Shapes, crs: CRS | None, options: Mapping[str, OptionValue], what: str
) -> None:
    if is_lonlat(crs) and not options.get("keep_long_edges") and has_long_edge(shapes):
        raise InputError(
            f"{what} has an edge that spans over 180 degrees of longitude, and so could go "
            "either way round the globe; cut it at the antimeridian, or give "
            "keep_long_edges=True to take it as drawn"
        )


def moved(transformer: Transformer, xy: Array) -> Array:
    """As complex numbers."""
    x, y = transformer.transform(xy[..., 0], xy[..., 1])
    with np.errstate(invalid="ignore"):
        return np.asarray(x + 1j * y)


def measure(transformer: Transformer, xy: Array, starts: Array) -> tuple[Array, Array]:
    """Each edge's bend, and the longest of its quarters if that stands out. Neither depends on its
    direction, so neighbours get the same vertices."""
    a, b = xy[starts], xy[starts + 1]
    middle = (a + b) / 2
    path = moved(transformer, np.stack([a, (a + middle) / 2, middle, (b + middle) / 2, b]))
    with np.errstate(invalid="ignore", divide="ignore"):
        chord, offsets = path[4] - path[0], path[1:4] - (path[0] + path[4]) / 2
        along = np.nan_to_num((offsets / chord).real, posinf=0, neginf=0).clip(-0.5, 0.5)
        quarters = np.abs(np.diff(path, axis=0))
        stands_out = quarters.max(axis=0) > UNEVEN * quarters.sum(axis=0)
        return np.abs(offsets - along * chord).max(axis=0), stands_out * quarters.max(axis=0)


class Follower:
    """Moves frames into one CRS, and lists what each took in `followed`."""

    def __init__(self, crs: CRS | None, options: Mapping[str, OptionValue]) -> None:
        self.crs, self.options = crs, options
        self.followed: list[Followed] = []

    def limit(self, bends: Array, largest: float) -> float:
        run, limit = Run(self.options, unit_of(self.crs)), ctypes.c_double()
        with run.with_options():
            arguments = address(bends), len(bends), largest, ctypes.byref(limit)
            run.call(lib.vorofit_following_limit, run.options, *arguments)
        return limit.value

    def geometries(self, frame: GeoDataFrame, what: str, layer: int) -> Array:
        unit = unit_of(self.crs)
        stays = not needs_reprojecting(frame, self.crs)
        # The library sees to the long edges of all that stays but a clip region.
        if unit is None or len(frame) == 0 or (stays and what != "clip"):
            return geometries_of(frame, what, self.crs)
        is_lines = what in ("lines", "rivers")
        shapes = to_shapes(geometries_of(frame), None, what, 1 if is_lines else None)
        refuse_long_edges(shapes, frame.crs, self.options, what)
        if stays:
            return geometries_of(frame, what, self.crs)
        transformer = Transformer.from_crs(frame.crs, self.crs, always_xy=True)
        return self.follow(shapes, transformer, unit[1], what, layer).geometries()

    def follow(
        self, shapes: Shapes, transformer: Transformer, metres: float, what: str, layer: int
    ) -> Shapes:
        xy, offsets, starts = shapes.xy, shapes.ring_offsets, edge_starts(shapes)
        places = moved(transformer, xy)
        if (np.isfinite(xy).all(axis=1) & ~np.isfinite(places)).any():
            raise InputError(f"{what} has a vertex with no place in that CRS; clip it first")
        bends, jumps = measure(transformer, xy, starts)
        known = np.nan_to_num(bends * metres, posinf=0)
        largest = np.abs(np.nan_to_num(places.view(float), posinf=0, neginf=0)).max()
        limit = self.limit(known, largest * metres)
        for _ in range(MOST_HALVINGS):
            starts = starts[(bends * metres > limit) | (jumps * metres > SMALLEST_SEAM)]
            middles = (xy[starts] + xy[starts + 1]) / 2
            xy = np.insert(xy, starts + 1, middles, axis=0)
            offsets = offsets + np.searchsorted(starts, offsets.astype(np.intp)).astype(np.uintp)
            starts = ((starts + np.arange(len(starts)))[:, None] + [0, 1]).ravel()
            bends, jumps = measure(transformer, xy, starts)
            if len(starts) == 0:
                break
        if (jumps * metres > SMALLEST_SEAM).any():
            raise InputError(
                f"{what} crosses the edge of that CRS's map; cut it there, or use the command"
            )
        places = moved(transformer, xy)
        result = replace(shapes, ring_offsets=offsets, xy=places.view(float).reshape(-1, 2))
        added = distinct_edges(result) - distinct_edges(shapes) if len(xy) > len(shapes.xy) else 0
        self.followed.append((layer, limit, float(known.max(initial=0)), added))
        return result

    def source(self, frame: GeoDataFrame, what: str) -> GeoDataFrame:
        if not needs_reprojecting(frame, self.crs):
            return frame
        shapes = self.geometries(frame, what, SOURCE_LAYER)
        frame = frame.set_crs(self.crs, allow_override=True)
        frame[frame.geometry.name] = GeoSeries(shapes, crs=self.crs).array
        return frame


def is_auto(to_crs: object) -> bool:
    return isinstance(to_crs, str) and to_crs.lower() == "auto"


def in_wgs84(xy: Array, crs: CRS) -> Array:
    return np.column_stack(Transformer.from_crs(crs, 4326, always_xy=True).transform(*xy.T))


def auto_crs(lonlat: Array, what: str) -> CRS:
    """As the command's -t_srs auto chooses it."""
    lonlat, text = np.ascontiguousarray(lonlat, float), ctypes.create_string_buffer(AUTO_CRS_SIZE)
    if not lib.vorofit_auto_crs(address(lonlat), len(lonlat), text):
        raise InputError(
            f"to_crs='auto' cannot place {what} on the globe: it is empty, or its CRS is wrong"
        )
    return CRS(text.value.decode())


def target_crs(frame: GeoDataFrame, to_crs: object, what: str) -> CRS | None:
    """What the keyword `to_crs` names; by default the frame's own."""
    if to_crs is None:
        return frame.crs
    if frame.crs is None:
        raise InputError(
            f"{what} has no CRS, so to_crs cannot reproject it; name it with set_crs()"
        )
    if not is_auto(to_crs):
        return CRS(to_crs)
    return auto_crs(in_wgs84(shapely.get_coordinates(geometries_of(frame)), frame.crs), what)
