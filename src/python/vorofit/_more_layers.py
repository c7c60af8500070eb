"""A mesh's overlays, and the layers that refine it, as the arrays that the library takes."""

from __future__ import annotations

import ctypes
from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ._columns import Column, Link, attributes, renamed
from ._errors import InputError
from ._following import LINES_LAYER, OTHER_LAYER
from ._frames import Geometries, geometries_of, has_integer_index
from ._inputs import Inputs, as_frames
from ._library import Array, COverlay, CRefinement, CShapes, address, copy_out, lib
from ._run import Run
from ._shapes import Shapes, simple_parts, to_shapes, to_xy


def sizes_in(frame: GeoDataFrame, column: Hashable | None) -> Array:
    """NaN where the keywords' size holds: for a null or a zero, or a frame without the column."""
    if column is None or column not in frame.columns:
        return np.full(len(frame), np.nan)
    try:
        sizes = pd.to_numeric(frame[column]).to_numpy(np.float64, na_value=np.nan)
    except (TypeError, ValueError) as failure:
        raise InputError(f"the sizes in {column!r} must be numbers: {failure}") from failure
    return np.where(sizes == 0, np.nan, sizes)


class MoreLayers:
    """All in the follower's CRS. It owns the arrays that the library reads."""

    def __init__(
        self,
        inputs: Inputs,
        overlay: Geometries | None,
        refine: Geometries | None,
        size_field: Hashable | None,
    ) -> None:
        self.inputs, self.follower, self.size_field = inputs, inputs.follower, size_field
        self.overlays = as_frames(overlay, "overlay", inputs.given_crs)
        self.refining = as_frames(refine, "refine", inputs.given_crs)
        self.arrays: list[Shapes | Array] = []
        overlays = [self.overlay(frame) for frame in self.overlays]
        refinements = [self.refinement(frame) for frame in self.refining]
        self.c_overlays = (COverlay * len(overlays))(*overlays)
        self.c_refinements = (CRefinement * len(refinements))(*refinements)

    def shapes(self, frame: GeoDataFrame, what: str, dimension: int) -> CShapes:
        if len(frame) == 0:
            return CShapes()
        geometries = self.follower.geometries(
            frame, what, LINES_LAYER if what == "overlay" else OTHER_LAYER
        )
        ids = self.inputs.ids(frame) if has_integer_index([frame]) else None
        shapes = to_shapes(geometries, ids, what, dimension)
        self.arrays.append(shapes)
        return shapes.as_c()

    def kept(self, values: Array) -> int | None:
        self.arrays.append(values)
        return address(values)

    def overlay(self, frame: GeoDataFrame) -> COverlay:
        sizes = sizes_in(frame, self.size_field)
        return COverlay(self.shapes(frame, "overlay", 2), self.kept(sizes))

    def refinement(self, frame: GeoDataFrame) -> CRefinement:
        parts, rows = simple_parts(geometries_of(frame))
        dimensions = shapely.get_dimensions(parts)
        polygons, lines, points = (
            GeoDataFrame(geometry=parts[dimensions == each], crs=frame.crs) for each in (2, 1, 0)
        )
        sizes = sizes_in(frame, self.size_field)[rows[np.argsort(-dimensions, kind="stable")]]
        xy = to_xy(geometries_of(points, "refine", self.follower.crs)) if len(points) else None
        return CRefinement(
            self.shapes(polygons, "refine", 2),
            self.shapes(lines, "refine", 1),
            None if xy is None else self.kept(xy),
            len(points),
            self.kept(sizes),
        )

    def add_to(self, extras: ctypes.c_void_p) -> None:
        lib.vorofit_extras_set_overlays(extras, self.c_overlays, len(self.overlays))
        lib.vorofit_extras_set_refinements(extras, self.c_refinements, len(self.refining))

    def rows(self, mesh: ctypes.c_void_p) -> Iterator[tuple[str, GeoDataFrame, Array]]:
        count = lib.vorofit_mesh_cell_count(mesh)
        for i, frame in enumerate(self.overlays):
            name = f"overlay{i + 1}" if i > 0 else "overlay"
            yield name, frame, copy_out(lib.vorofit_mesh_overlay(mesh, i), np.int32, count)

    def links(self, mesh: ctypes.c_void_p) -> Iterator[Column]:
        for name, frame, rows in self.rows(mesh):
            yield from Link(f"index_{name}", f"row_{name}", f"{name}_fid").columns(frame, rows)

    def add_attributes(self, run: Run, mesh: ctypes.c_void_p, columns: list[Column]) -> None:
        for name, frame, rows in self.rows(mesh):
            taken = {"geometry", *(each for each, _ in columns)}
            columns += renamed(attributes(frame, rows), taken, name, run.notices.append)
