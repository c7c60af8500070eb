"""From frames of features and zones to a frame of Thiessen areas."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame

from ._columns import SOURCE, Column, Link, attributes, frame_of, renamed
from ._errors import InputError
from ._following import OTHER_LAYER, Follower
from ._frames import (
    Geometries,
    as_frame,
    check_metric,
    crs_text,
    geometries_of,
    has_integer_index,
    unit_of,
)
from ._library import Array, copy_out, lib, read_report
from ._options import Job, OptionValue, check_keywords, takes_options
from ._progress import Progress
from ._run import Run, owned
from ._shapes import Shapes, offsets_from, simple_parts, to_shapes
from ._terms import REPORT_KEY, WITH_PLAIN_POINTS, with_metric
from ._wording import BY_INDEX, OF_FRAMES

ZONE = Link("index_zone", "row_zone", "zone_fid")
KINDS = ("points", "lines", "polygons")


@dataclass(frozen=True)
class Areas:
    """A copy of a vorofit_thiessen's arrays."""

    shapes: Shapes
    features: Array
    zones: Array
    sizes: Array
    shares: Array
    report: dict[str, Any]

    @classmethod
    def from_c(cls, made: ctypes.c_void_p) -> Areas:
        shapes = lib.vorofit_thiessen_shapes(made).contents
        count = shapes.feature_count
        return cls(
            shapes=Shapes.from_c(shapes),
            features=copy_out(lib.vorofit_thiessen_features(made), np.int32, count),
            zones=copy_out(lib.vorofit_thiessen_zones(made), np.int32, count),
            sizes=copy_out(lib.vorofit_thiessen_sizes(made), np.float64, count),
            shares=copy_out(lib.vorofit_thiessen_shares(made), np.float64, count),
            report=read_report(lib.vorofit_thiessen_result(made)),
        )


def feature_shapes(geometries: Array, ids: Array | None) -> tuple[Shapes, bool]:
    """And whether they are points, which are then lines of one vertex."""
    parts, rows = simple_parts(geometries)
    dimensions = np.full(len(geometries), -1)
    np.maximum.at(dimensions, rows, shapely.get_dimensions(parts))
    kinds = [KINDS[dimension] for dimension in np.unique(dimensions[dimensions >= 0])]
    if not kinds:
        raise InputError("features has no points, lines or polygons")
    if len(kinds) > 1:
        raise InputError(
            f"features has both {kinds[0]} and {kinds[-1]}; select one kind by geom_type, or make "
            "them all polygons with a small buffer()"
        )
    if kinds != ["points"]:
        return to_shapes(geometries, ids, "features"), False
    offsets = offsets_from(np.bincount(rows, minlength=len(geometries)))
    each = np.arange(len(parts) + 1, dtype=np.uintp)
    return Shapes(offsets, None, each, shapely.get_coordinates(parts), ids), True


def area_frame(features: GeoDataFrame, zones: GeoDataFrame | None, made: Areas) -> GeoDataFrame:
    columns: list[Column] = [*SOURCE.columns(features, made.features)]
    if zones is not None:
        columns += ZONE.columns(zones, made.zones)
    columns += [("area", made.sizes), ("share", made.shares)]
    for what, frame, rows in ("features", features, made.features), ("zones", zones, made.zones):
        if frame is not None:
            taken = {"geometry", *(name for name, _ in columns)}
            columns += renamed(attributes(frame, rows), taken, what)
    crs = features.crs if zones is None or zones.crs is None else zones.crs
    areas = frame_of(columns, made.shapes.geometries(), crs)
    areas.attrs = {REPORT_KEY: {**made.report, "crs": crs_text(crs)}}
    return areas


@takes_options(Job.THIESSEN)
def thiessen(
    features: Geometries,
    zones: Geometries | None = None,
    *,
    progress: Progress = None,
    **options: OptionValue,
) -> GeoDataFrame:
    """The ground that is nearest to each point, line or polygon, zone by zone, and verified.

    Parameters
    ----------
    features : GeoDataFrame, GeoSeries or Shapely geometries
        Points, lines or polygons. They are reprojected to the zones' CRS.
    zones : the same, optional
        Polygons, each of which is shared out on its own. Without them the areas end at
        `max_distance`, or else at the features' extent and a tenth more.
    progress : bool or function, optional
        As in `fit`.

    Returns
    -------
    GeoDataFrame
        A row for each feature and zone that share ground: `index_source`, `index_zone`, its `area`
        (in square metres for degrees), its `share` of the zone, and the columns of both. Ground
        that no feature gets has a null `index_source`. `vorofit.report` gives the figures.
    """
    check_keywords("thiessen", Job.THIESSEN, options)
    zone_frame = None if zones is None else as_frame(zones, "zones", getattr(features, "crs", None))
    crs = None if zone_frame is None else zone_frame.crs
    frame = as_frame(features, "features", crs)
    lead = frame if zone_frame is None or crs is None else zone_frame
    options = with_metric(lead, WITH_PLAIN_POINTS, options)
    check_metric(lead.crs, options, "features" if lead is frame else "zones")
    by_index = has_integer_index([frame, zone_frame])

    def ids(of: GeoDataFrame) -> Array | None:
        return np.ascontiguousarray(of.index, dtype=np.int64) if by_index else None

    follower = Follower(crs, options)
    if (shapely.get_dimensions(geometries_of(frame)) > 0).any():
        moved = follower.geometries(frame, "features", OTHER_LAYER)
    else:
        moved = geometries_of(frame, "features", crs)
    shapes, are_points = feature_shapes(moved, ids(frame))
    zone_shapes = None
    if zone_frame is not None:
        polygons = geometries_of(zone_frame, "zones", lead.crs)
        zone_shapes = to_shapes(polygons, ids(zone_frame), "zones", dimension=2)
    run = Run(options, unit_of(lead.crs), BY_INDEX if by_index else OF_FRAMES, follower.followed)

    def work() -> Areas:
        given, within = shapes.as_c(), zone_shapes and zone_shapes.as_c()
        if are_points:
            given.ring_offsets = None
        with owned(lib.vorofit_thiessen_destroy) as made:
            run.call(lib.vorofit_thiessen_create, given, within, run.options, made)
            return Areas.from_c(made)

    return area_frame(frame, zone_frame, run.perform(work, progress))
