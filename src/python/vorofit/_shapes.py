"""Shapely geometries to and from the library's arrays. No loop here runs per feature."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import GeometryType

from ._errors import InputError
from ._library import Array, CShapes, address, copy_out


@dataclass(frozen=True)
class Shapes:
    """The arrays of a vorofit_shapes. Lines have no `part_offsets`."""

    feature_offsets: Array
    part_offsets: Array | None
    ring_offsets: Array
    xy: Array
    ids: Array | None = None

    def as_c(self) -> CShapes:
        """A view, which lasts as long as these arrays."""
        arrays = (self.feature_offsets, self.part_offsets, self.ring_offsets, self.xy, self.ids)
        return CShapes(len(self.feature_offsets) - 1, *map(address, arrays))

    @classmethod
    def from_c(cls, shapes: CShapes) -> Shapes:
        features = copy_out(shapes.feature_offsets, np.uintp, shapes.feature_count + 1)
        parts = None
        if shapes.part_offsets:
            parts = copy_out(shapes.part_offsets, np.uintp, int(features[-1]) + 1)
        ring_count = int((features if parts is None else parts)[-1])
        rings = copy_out(shapes.ring_offsets, np.uintp, ring_count + 1)
        xy = copy_out(shapes.xy, np.float64, 2 * int(rings[-1])).reshape(-1, 2)
        return cls(features, parts, rings, xy)

    def geometries(self) -> Array:
        """One for each feature: None if it has no part, and multipart only if it has several."""
        features, rings = self.feature_offsets.astype(np.intp), self.ring_offsets.astype(np.intp)
        if self.part_offsets is None:
            kind, offsets, collect = GeometryType.LINESTRING, [rings], shapely.multilinestrings
        else:
            offsets = [rings, self.part_offsets.astype(np.intp)]
            kind, collect = GeometryType.POLYGON, shapely.multipolygons
        counts = np.diff(features)
        geometries = np.full(len(counts), None, dtype=object)
        if features[-1] == 0:
            return geometries
        parts = shapely.from_ragged_array(kind, self.xy, tuple(offsets))
        owners = np.repeat(np.arange(len(counts)), counts)
        is_alone = counts[owners] == 1
        geometries[owners[is_alone]] = parts[is_alone]
        if not is_alone.all():
            collect(parts[~is_alone], indices=owners[~is_alone], out=geometries)
        return geometries


def offsets_from(counts: Array) -> Array:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.uintp)


def simple_parts(geometries: Array) -> tuple[Array, Array]:
    """The points, lines and polygons in these geometries, in order, and the row of each."""
    parts, rows = geometries, np.arange(len(geometries))
    while (shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():
        parts, owners = shapely.get_parts(parts, return_index=True)
        rows = rows[owners]
    is_there = ~(shapely.is_missing(parts) | shapely.is_empty(parts))
    return parts[is_there], rows[is_there]


def to_shapes(
    geometries: Array, ids: Array | None, what: str, dimension: int | None = None
) -> Shapes:
    """The polygons, or if there are none the lines. With `dimension` 1, polygons count as their
    outlines. A row with neither is a feature without parts, which the library reports."""
    parts, rows = simple_parts(geometries)
    dimensions = shapely.get_dimensions(parts)
    if dimension is None:
        dimension = int(dimensions.max(initial=0))
    is_taken = dimensions >= max(dimension, 1)
    if not is_taken.any():
        raise InputError(f"{what} has no {'polygons' if dimension == 2 else 'polygons or lines'}")
    parts, rows = parts[is_taken], rows[is_taken]
    if dimension == 2:
        rings = shapely.get_rings(parts)
        part_offsets = offsets_from(shapely.get_num_interior_rings(parts) + 1)
    else:
        outlines = np.where(dimensions[is_taken] == 2, shapely.boundary(parts), parts)
        rings, owners = simple_parts(outlines)
        rows, part_offsets = rows[owners], None
    return Shapes(
        offsets_from(np.bincount(rows, minlength=len(geometries))),
        part_offsets,
        offsets_from(shapely.get_num_coordinates(rings)),
        shapely.get_coordinates(rings),
        ids,
    )


def to_xy(geometries: Array) -> Array:
    """A row of x and y for each geometry; NaN for one that is not a single point."""
    dimensions = shapely.get_dimensions(geometries)
    is_point = (dimensions == 0) & (shapely.get_num_coordinates(geometries) == 1)
    if is_point.all():
        return np.ascontiguousarray(shapely.get_coordinates(geometries))
    xy = np.full((len(geometries), 2), np.nan)
    xy[is_point] = shapely.get_coordinates(geometries[is_point])
    return xy
