"""A source and its extras, as the arrays that fitting and verifying both take."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
from geopandas import GeoDataFrame, GeoSeries

from ._columns import SOURCE, codes_of
from ._errors import notify
from ._frames import Geometries, as_frame, geometries_of, has_integer_index, site_xy, unit_of
from ._library import Array, address, lib
from ._options import OptionValue
from ._run import Run, created, owned
from ._shapes import to_shapes, to_xy


def as_frames(data: Geometries | None, what: str) -> list[GeoDataFrame]:
    """One layer, or a list of frames."""
    if data is None:
        return []
    if isinstance(data, Sequence) and all(isinstance(x, (GeoDataFrame, GeoSeries)) for x in data):
        return [as_frame(each, what) for each in data]
    return [as_frame(data, what)]


class Inputs:
    """All in the source's CRS. It owns the arrays that the library reads."""

    def __init__(
        self,
        source: GeoDataFrame,
        keep_points: Geometries | None = None,
        lines: Geometries | None = None,
        old_sites: GeoDataFrame | None = None,
    ) -> None:
        self.source = source
        self.points = None if keep_points is None else as_frame(keep_points, "keep_points")
        line_frames = as_frames(lines, "lines")
        if self.points is not None and len(self.points) == 0:
            notify("keep_points has no rows")
        if lines is not None and not any(map(len, line_frames)):
            notify("lines has no rows")
        self.names_by_index = has_integer_index([source, self.points, *line_frames])

        self.shapes = to_shapes(geometries_of(source), self.ids(source), "source")
        self.point_xy = self.point_ids = self.lines = None
        if self.points is not None:
            self.point_xy = to_xy(geometries_of(self.points, "keep_points", source.crs))
            self.point_ids = self.ids(self.points)
        if any(map(len, line_frames)):
            paths = np.concatenate([geometries_of(x, "lines", source.crs) for x in line_frames])
            ids = np.concatenate([self.ids(frame) for frame in line_frames])
            self.lines = to_shapes(paths, ids, "lines", dimension=1)
        self.old_sites = old_sites
        self.old_xy = self.old_labels = None
        if old_sites is not None:
            self.old_xy = site_xy(old_sites, "reuse")
            if SOURCE.index in old_sites.columns:
                self.old_labels = codes_of(SOURCE.keys(old_sites)).astype(np.int64)

    def ids(self, frame: GeoDataFrame) -> Array:
        """What the library's messages call a frame's rows."""
        ids = frame.index if self.names_by_index else np.arange(len(frame))
        return np.ascontiguousarray(ids, dtype=np.int64)

    def run(self, options: Mapping[str, OptionValue]) -> Run:
        return Run(options, unit_of(self.source.crs), "index" if self.names_by_index else "row")

    @contextmanager
    def extras(self) -> Iterator[ctypes.c_void_p]:
        with owned(lib.vorofit_extras_destroy, created(lib.vorofit_extras_create())) as extras:
            if self.point_xy is not None:
                xy, ids = address(self.point_xy), address(self.point_ids)
                lib.vorofit_extras_set_points(extras, xy, ids, len(self.point_xy))
            if self.lines is not None:
                lib.vorofit_extras_set_lines(extras, self.lines.as_c())
            if self.old_xy is not None:
                xy, labels = address(self.old_xy), address(self.old_labels)
                lib.vorofit_extras_set_old_sites(extras, xy, labels, len(self.old_xy))
            yield extras
