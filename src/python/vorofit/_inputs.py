"""A source and its extras, as the arrays that fitting, verifying and meshing take."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries
from pyproj import CRS

from ._columns import SOURCE, codes_of
from ._errors import ArgumentError, InputError, notify
from ._following import LINES_LAYER, OTHER_LAYER, Follower
from ._frames import Geometries, as_frame, geometries_of, has_integer_index, site_xy, unit_of
from ._library import Array, address, lib
from ._run import Run, created, owned
from ._shapes import Shapes, to_shapes, to_xy
from ._wording import BY_INDEX, OF_FRAMES


def as_frames(data: Geometries | None, what: str, crs: CRS | None) -> list[GeoDataFrame]:
    """One layer, or a list of frames."""
    if data is None:
        return []
    is_list = isinstance(data, Sequence) and all(
        isinstance(x, (GeoDataFrame, GeoSeries)) for x in data
    )
    frames = [as_frame(each, what, crs) for each in (data if is_list else [data])]
    if not any(map(len, frames)):
        notify(f"{what} has no rows")
    return frames


def as_points(data: Geometries, crs: CRS | None) -> GeoDataFrame:
    """A row for each point, those of a multipoint too. With several frames, the index has the
    frame's position before each row's own label."""
    frames = as_frames(data, "keep_points", crs) or [as_frame([], "keep_points", crs)]
    frame = frames[0]
    if len(frames) > 1:
        places = np.concatenate([geometries_of(each, "keep_points", crs) for each in frames])
        tables = [each.drop(columns=each.geometry.name) for each in frames]
        frame = GeoDataFrame(pd.concat(tables, keys=range(len(frames))), geometry=places, crs=crs)
    has_several = (frame.geom_type == "MultiPoint") & (frame.count_geometries() > 1)
    return frame.explode(index_parts=False) if has_several.any() else frame


def match_columns(fields: str, has_points: bool) -> list[str]:
    """Those of "POINT_COLUMN=SOURCE_COLUMN"."""
    names = [name.strip() for name in str(fields).split("=")]
    if not has_points or len(names) != 2:
        raise ArgumentError(
            'keep_points_match needs keep_points, and a text such as "country=iso_a2": '
            "a column of those, and one of the source"
        )
    return names


def values_of(frame: pd.DataFrame, name: str, what: str) -> ctypes.Array[ctypes.c_char_p]:
    """A column or a level of the index as texts, with NULL for a missing value."""
    if name not in frame.columns and name not in frame.index.names:
        raise ArgumentError(
            f"keep_points_match: {what} has no column {name!r}; it has "
            + ", ".join(map(str, frame.columns))
        )
    values = frame[name] if name in frame.columns else frame.index.get_level_values(name)
    texts = [None if gap else str(value).encode() for value, gap in zip(values, pd.isna(values))]
    return (ctypes.c_char_p * len(texts))(*texts)


def refuse_polygons(rivers: list[GeoDataFrame]) -> None:
    for frame in rivers:
        labels = frame.index[shapely.get_dimensions(geometries_of(frame)) == 2]
        if len(labels) > 0:
            raise InputError(
                f"the row {labels[0]} of rivers is a polygon, which would give reaches along both "
                "banks; give its centre line, or make it a zone with overlay"
            )


@dataclass(frozen=True)
class Lines:
    """The rows of one frame of lines, or of several in turn."""

    frames: list[GeoDataFrame]
    shapes: Shapes

    def index(self) -> pd.Index:
        """With several frames, each label is a pair: the frame's position, and its own label."""
        if len(self.frames) == 1:
            return self.frames[0].index
        pairs = [(i, label) for i, frame in enumerate(self.frames) for label in frame.index]
        return pd.Index(pairs, tupleize_cols=False)


class Inputs:
    """All in the follower's CRS. It owns the arrays that the library reads."""

    def __init__(
        self,
        source: GeoDataFrame,
        follower: Follower,
        keep_points: Geometries | None = None,
        lines: Geometries | None = None,
        old_sites: GeoDataFrame | None = None,
        rivers: Geometries | None = None,
    ) -> None:
        own_crs, source = source.crs, follower.source(source, "source")
        self.source, self.old_sites, self.follower = source, old_sites, follower
        self.given_crs = own_crs  # that of Shapely's geometries
        self.points = None if keep_points is None else as_points(keep_points, own_crs)
        line_frames = as_frames(lines, "lines", own_crs)
        river_frames = as_frames(rivers, "rivers", own_crs)
        refuse_polygons(river_frames)
        self.names_by_index = has_integer_index([source, self.points, *line_frames, *river_frames])

        self.shapes = to_shapes(geometries_of(source), self.ids(source), "source")
        self.lines = self.read_lines(line_frames, "lines", LINES_LAYER)
        self.rivers = self.read_lines(river_frames, "rivers", OTHER_LAYER)
        self.match_values: list[ctypes.Array[ctypes.c_char_p]] = []
        self.point_xy = self.point_ids = self.old_xy = self.old_labels = None
        if self.points is not None:
            self.point_xy = to_xy(geometries_of(self.points, "keep_points", source.crs))
            self.point_ids = self.ids(self.points)
        if old_sites is not None:
            self.old_xy = site_xy(old_sites, "reuse")
            if SOURCE.is_in(old_sites):
                self.old_labels = codes_of(SOURCE.keys(old_sites)).astype(np.int64)

    def ids(self, frame: GeoDataFrame) -> Array:
        """What the library's messages call a frame's rows."""
        ids = frame.index if self.names_by_index else np.arange(len(frame))
        return np.ascontiguousarray(ids, dtype=np.int64)

    def read_lines(self, frames: list[GeoDataFrame], what: str, layer: int) -> Lines | None:
        if not any(map(len, frames)):
            return None
        paths = np.concatenate([self.follower.geometries(frame, what, layer) for frame in frames])
        ids = np.concatenate([self.ids(frame) for frame in frames])
        return Lines(frames, to_shapes(paths, ids, what, dimension=1))

    def match(self, fields: str | None) -> None:
        """Take the columns of "POINT_COLUMN=SOURCE_COLUMN" as the values that must be equal."""
        if fields is None:
            return
        names = match_columns(fields, self.points is not None)
        self.match_values = [
            values_of(self.points, names[0], "keep_points"),
            values_of(self.source, names[1], "source"),
        ]

    def run(self) -> Run:
        words = BY_INDEX if self.names_by_index else OF_FRAMES
        return Run(self.follower.options, unit_of(self.source.crs), words, self.follower.followed)

    @contextmanager
    def extras(self) -> Iterator[ctypes.c_void_p]:
        with owned(lib.vorofit_extras_destroy, created(lib.vorofit_extras_create())) as extras:
            if self.point_xy is not None:
                xy, ids = address(self.point_xy), address(self.point_ids)
                lib.vorofit_extras_set_points(extras, xy, ids, len(self.point_xy))
            if self.match_values:
                lib.vorofit_extras_set_match(extras, *self.match_values)
            if self.lines is not None:
                lib.vorofit_extras_set_lines(extras, self.lines.shapes.as_c())
            if self.rivers is not None:
                lib.vorofit_extras_set_rivers(extras, self.rivers.shapes.as_c())
            if self.old_xy is not None:
                xy, labels = address(self.old_xy), address(self.old_labels)
                lib.vorofit_extras_set_old_sites(extras, xy, labels, len(self.old_xy))
            yield extras
