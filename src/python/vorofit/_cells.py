"""From a frame of sites to the polygons of their cells."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from ._columns import POINT, SOURCE, attributes, codes_of, frame_of
from ._errors import ArgumentError, InputError
from ._following import OTHER_LAYER, Follower
from ._frames import (
    DEGREES_OF_GRACE,
    Geometries,
    as_frame,
    check_metric,
    is_lonlat,
    site_xy,
    unit_of,
)
from ._library import Array, address, lib
from ._options import Job, OptionValue, check_keywords, takes_options
from ._progress import Progress
from ._run import Run, owned
from ._shapes import Shapes, simple_parts
from ._terms import for_nearest


def region_wkb(
    clip: Geometries | Sequence[float], crs: CRS | None, keeps_long_edges: OptionValue
) -> bytes:
    is_flat = isinstance(clip, (tuple, list, np.ndarray))
    if is_flat and np.asarray(clip).dtype.kind in "iuf":
        box = np.asarray(clip, dtype=float)
        if box.shape != (4,) or not (np.isfinite(box).all() and (box[:2] < box[2:]).all()):
            raise ArgumentError("a box to clip to is (xmin, ymin, xmax, ymax), and has an area")
        return bytes(shapely.box(*box).wkb)
    follower = Follower(crs, {"keep_long_edges": keeps_long_edges})
    geometries = follower.geometries(as_frame(clip, "clip", crs), "clip", OTHER_LAYER)
    parts, _ = simple_parts(shapely.make_valid(geometries))
    polygons = parts[shapely.get_dimensions(parts) == 2]
    if len(polygons) == 0:
        raise InputError("clip has no polygons")
    return bytes(shapely.union_all(polygons).wkb)


def group_keys(sites: GeoDataFrame, column: Hashable | None) -> pd.Series:
    if column is None:
        return SOURCE.keys(sites)
    if column == POINT.index and POINT.is_in(sites):
        return POINT.keys(sites)
    if column not in sites.columns:
        raise InputError(f"sites has no column {column!r} to merge the cells by")
    return sites[column]


def groups_of(sites: GeoDataFrame, column: Hashable | None) -> Array:
    """Sites whose key is null come last, a polygon at a time. Those in no polygon get -1."""
    groups = codes_of(group_keys(sites, column), sort=True)
    polygons = codes_of(SOURCE.keys(sites), sort=True) if SOURCE.is_in(sites) else 0 * groups
    is_null = (groups < 0) & (polygons >= 0)
    groups = groups.copy()
    groups[is_null] = groups.max() + 1 + np.unique(polygons[is_null], return_inverse=True)[1]
    return groups


def end_at_poles(cells: Array, is_outside: Array) -> None:
    """The library cannot tell a fit's outside sites, which may lie beyond a pole, from those of a
    frame that only claims to be in degrees."""
    bounds = np.nan_to_num(shapely.bounds(cells))
    latitudes = np.abs(bounds[:, 1::2]).max(axis=1)
    passes = latitudes > 90
    if passes.any() and (latitudes[~is_outside] <= 90 + DEGREES_OF_GRACE).all():
        globe = shapely.box(bounds[:, 0].min(), -90, bounds[:, 2].max(), 90)
        parts = shapely.intersection(cells[passes], globe)
        parts[shapely.area(parts) == 0] = None
        cells[passes] = parts


def varying_columns(sites: GeoDataFrame, groups: Array) -> list[Hashable]:
    """Those for which some merged cell has no one value."""
    members = np.flatnonzero(groups >= 0)
    leader = np.zeros(len(groups), np.intp)
    leader[groups[members]] = members
    leaders = leader[groups[members]]

    def varies(values: pd.Series) -> bool:
        codes = codes_of(values)
        return bool((codes[members] != codes[leaders]).any())

    return [name for name, values in sites.items() if name == sites.geometry.name or varies(values)]


def cell_shapes(run: Run, xy: Array, groups: Array | None, region: bytes | None) -> Shapes:
    arrays = (address(xy), len(xy), address(groups), region, len(region or b""))
    with owned(lib.vorofit_cells_destroy) as made:
        run.call(lib.vorofit_cells_create_with, *arrays, run.options, made)
        return Shapes.from_c(lib.vorofit_cells_shapes(made).contents)


def whole_cells(run: Run, xy: Array, is_outside: Array) -> Array:
    """A fit's cells, in a box that cuts no corner off its polygons. The library finds that box
    only for cells that it merges."""
    polygons = cell_shapes(run, xy, None, None).geometries()
    bounds = shapely.total_bounds(polygons)
    if is_outside.all() or (shapely.total_bounds(polygons[~is_outside]) != bounds).all():
        return polygons
    whole = shapely.total_bounds(
        cell_shapes(run, xy, -is_outside.astype(np.int32), None).geometries()
    )
    if (whole[:2] >= bounds[:2]).all() and (whole[2:] <= bounds[2:]).all():
        return polygons
    margin = (whole[2:] - whole[:2]).max() / 10
    low, high = (
        np.minimum(bounds[:2], whole[:2] - margin),
        np.maximum(bounds[2:], whole[2:] + margin),
    )
    return cell_shapes(run, xy, None, shapely.box(*low, *high).wkb).geometries()


@takes_options(Job.CELLS)
def cells(
    sites: Geometries,
    *,
    dissolve: bool = False,
    dissolve_by: Hashable | None = None,
    clip: Geometries | Sequence[float] | None = None,
    progress: Progress = None,
    **options: OptionValue,
) -> GeoDataFrame:
    """The Voronoi cells of any points, under the metric of their fit, or else on the ground.

    Parameters
    ----------
    sites : GeoDataFrame, GeoSeries or Shapely geometries
        Points.
    dissolve : bool, default False
        Merge the cells by `index_source`, which gives the source's polygons back.
    dissolve_by : column name, optional
        Merge them by this column instead; "index_point" gives each kept point's area.
    clip : polygons in any of those forms, or (xmin, ymin, xmax, ymax), optional
        What to clip to. The default is the sites' extent and a tenth more, and holds a fit's
        polygons whole; with metric="sphere", it is the whole sphere.
        Sites fitted with outside="drop" need their source here.
    progress : bool or function, optional
        As in `fit`.

    Returns
    -------
    GeoDataFrame
        Each cell with its site's index and columns. Merged cells are sorted by their key, and have
        the columns that do not vary within any of them; a polygon with a null key is kept, last.
    """
    check_keywords("cells", Job.CELLS, options)
    if not isinstance(dissolve, (bool, np.bool_)):
        raise TypeError("dissolve is True or False; dissolve_by takes a column")
    sites = as_frame(sites, "sites")
    xy, groups = site_xy(sites), None
    options = for_nearest(sites, xy, Job.CELLS, options)
    check_metric(sites.crs, options, "sites")
    run = Run(options, unit_of(sites.crs))
    if dissolve or dissolve_by is not None:
        groups = groups_of(sites, dissolve_by)
    region = None if clip is None else region_wkb(clip, sites.crs, options.get("keep_long_edges"))
    is_unmerged_fit = groups is None and SOURCE.is_in(sites)
    is_outside = SOURCE.keys(sites).isna().to_numpy() if is_unmerged_fit else np.zeros(0, bool)
    if is_outside.any() and region is None and str(options.get("metric")).lower() != "sphere":
        polygons = run.perform(lambda: whole_cells(run, xy, is_outside), progress)
    else:
        polygons = run.perform(lambda: cell_shapes(run, xy, groups, region), progress).geometries()
    if is_unmerged_fit and is_lonlat(sites.crs):
        end_at_poles(polygons, is_outside)

    rows, left_out = np.flatnonzero(~shapely.is_missing(polygons)), []
    if groups is not None:
        rows, left_out = rows[np.argsort(groups[rows])], varying_columns(sites, groups)
        left_out += [] if dissolve_by == "cell_id" else ["cell_id"]
    columns = attributes(sites, rows, but=left_out)
    result = frame_of(columns, polygons[rows], sites.crs, sites.geometry.name)
    if groups is None:
        result.index = sites.index[rows]
    return result
