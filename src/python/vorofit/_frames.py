"""What callers pass, as GeoDataFrames in one CRS."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, Union

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries
from pyproj import CRS

from ._errors import InputError, notify
from ._library import Array
from ._options import OptionValue
from ._shapes import to_xy

Geometries = Union[GeoDataFrame, GeoSeries, shapely.Geometry, Iterable[Any]]

DEGREES_OF_GRACE = 1e-3  # real layers pass the poles by rounding
FARTHEST_LONGITUDE = 540


def as_frame(data: Geometries, what: str, crs: CRS | None = None) -> GeoDataFrame:
    """Shapely geometries cannot have a CRS, and are taken to be in `crs`."""
    if isinstance(data, GeoDataFrame) and data.active_geometry_name in data.columns:
        return data
    if isinstance(data, shapely.Geometry):
        data = [data]
    if isinstance(data, (str, os.PathLike, pd.DataFrame)):
        is_path = not isinstance(data, pd.DataFrame)
        remedy = "read it with geopandas.read_file" if is_path else "give it one with set_geometry"
        raise TypeError(f"{what} has no geometry; {remedy}")
    try:
        frame = GeoDataFrame(geometry=data if isinstance(data, GeoSeries) else GeoSeries(data))
    except (TypeError, ValueError) as failure:
        raise TypeError(
            f"{what} must be a GeoDataFrame, a GeoSeries or Shapely geometries"
        ) from failure
    if frame.crs is None and crs is not None and not isinstance(data, GeoSeries):
        frame = frame.set_crs(crs)
    frame.attrs = dict(getattr(data, "attrs", {}))
    return frame


def geometries_of(frame: GeoDataFrame, what: str = "", crs: CRS | None = None) -> Array:
    """A frame's geometries, with their vertices moved into `crs` if both CRSs are known."""
    geometries = frame.geometry.array
    if crs is not None and frame.crs is None:
        notify(f"{what} has no CRS, and is taken to be in {crs.name}")
    elif needs_reprojecting(frame, crs):
        geometries = geometries.to_crs(crs)
    # A copy: Shapely locks an array while it works on it, which fails calls on other threads.
    return np.asarray(geometries).copy()


def needs_reprojecting(frame: GeoDataFrame, crs: CRS | None) -> bool:
    return not (crs is None or frame.crs is None or frame.crs.equals(crs, ignore_axis_order=True))


def site_xy(sites: GeoDataFrame, what: str = "sites") -> Array:
    xy = to_xy(geometries_of(sites))
    if len(xy) == 0:
        raise InputError(f"{what} has no rows")
    faulty = np.flatnonzero(~np.isfinite(xy).all(axis=1))
    if len(faulty):
        raise InputError(f"{what} must be points, but the row {sites.index[faulty[0]]} is not")
    return xy


def has_integer_index(frames: Iterable[GeoDataFrame | None]) -> bool:
    """Whether the library's messages can name the rows of all these by their index."""
    types = [frame.index.dtype for frame in frames if frame is not None]
    return all(isinstance(dtype, np.dtype) and dtype.kind == "i" for dtype in types)


def is_lonlat(crs: CRS | None) -> bool:
    if crs is None or not crs.is_geographic:
        return False
    return math.isclose(crs.axis_info[0].unit_conversion_factor, math.radians(1))


def is_on_globe(xy: Array) -> Array:
    """Which points can be in degrees. GeoJSON claims that for any that name no CRS."""
    return np.asarray((np.abs(xy) <= [FARTHEST_LONGITUDE, 90 + DEGREES_OF_GRACE]).all(axis=1))


def unit_of(crs: CRS | None) -> tuple[str, float] | None:
    """The name and the metres of a CRS's unit. An angle counts as its longest, at the poles."""
    if crs is None or not crs.axis_info:
        return None
    axis = crs.axis_info[0]
    metres = axis.unit_conversion_factor
    if crs.is_geographic and crs.ellipsoid:
        metres *= crs.ellipsoid.semi_major_metre**2 / crs.ellipsoid.semi_minor_metre
    return "degree" if is_lonlat(crs) else axis.unit_name, metres


def check_metric(crs: CRS | None, options: Mapping[str, OptionValue], what: str) -> None:
    metric = options.get("metric")
    if metric is None and is_lonlat(crs):
        notify(
            f"{what} is in longitude and latitude, so distances are in plain degrees; "
            "metric='sphere' uses great circles, and metric='plane' silences this"
        )
    elif str(metric).lower() == "sphere" and crs is not None and not is_lonlat(crs):
        raise InputError(
            f"metric='sphere' needs degrees of longitude and latitude, but {what} is in "
            f"{crs.name}; a fit takes to_crs=4326"
        )


def crs_text(crs: CRS | None) -> str | None:
    return None if crs is None else str(crs.srs)
