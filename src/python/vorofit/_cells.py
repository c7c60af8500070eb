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
from ._frames import (
    Geometries,
    as_frame,
    check_metric,
    geometries_of,
    site_xy,
    unit_of,
)
from ._library import Array, address, lib
from ._options import Job, OptionValue, check_keywords, takes_options
from ._progress import Progress
from ._run import Run, owned
from ._shapes import Shapes, simple_parts
from ._terms import with_terms


def region_wkb(clip: Geometries | Sequence[float], crs: CRS | None) -> bytes:
    is_flat = isinstance(clip, (tuple, list, np.ndarray))
    if is_flat and np.asarray(clip).dtype.kind in "iuf":
        box = np.asarray(clip, dtype=float)
        if box.shape != (4,) or not (np.isfinite(box).all() and (box[:2] < box[2:]).all()):
            raise ArgumentError("a box to clip to is (xmin, ymin, xmax, ymax), and has an area")
        return bytes(shapely.box(*box).wkb)
    geometries = geometries_of(as_frame(clip, "clip", crs), "clip", crs)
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
    """The Voronoi cells of any points, under the metric and the tolerance of their fit.

    Parameters
    ----------
    sites : GeoDataFrame, GeoSeries or Shapely geometries
        Points.
    dissolve : bool, default False
        Merge the cells by `index_source`, which gives the source's polygons back.
    dissolve_by : column name, optional
        Merge them by this column instead; "index_point" gives each kept point's area.
    clip : polygons in any of those forms, or (xmin, ymin, xmax, ymax), optional
        What to clip to. The default is the sites' extent and a tenth more, or the whole sphere.
    progress : bool or function, optional
        As in `fit`.

    Returns
    -------
    GeoDataFrame
        Each cell with its site's index and columns. Merged cells are sorted by their key, and have
        the columns that do not vary within any of them; those with a null key are left out.
    """
    check_keywords("cells", Job.CELLS, options)
    if not isinstance(dissolve, (bool, np.bool_)):
        raise TypeError("dissolve is True or False; dissolve_by takes a column")
    sites = as_frame(sites, "sites")
    xy, groups = site_xy(sites), None
    options = with_terms(sites, xy, Job.CELLS, options)
    check_metric(sites.crs, options, "sites")
    run = Run(options, unit_of(sites.crs))
    if dissolve or dissolve_by is not None:
        groups = codes_of(group_keys(sites, dissolve_by), sort=True)
    region = None if clip is None else region_wkb(clip, sites.crs)
    polygons = run.perform(lambda: cell_shapes(run, xy, groups, region), progress).geometries()

    rows, left_out = np.flatnonzero(~shapely.is_missing(polygons)), []
    if groups is not None:
        rows, left_out = rows[np.argsort(groups[rows])], varying_columns(sites, groups)
        left_out += [] if dissolve_by == "cell_id" else ["cell_id"]
    columns = attributes(sites, rows, but=left_out)
    result = frame_of(columns, polygons[rows], sites.crs, sites.geometry.name)
    if groups is None:
        result.index = sites.index[rows]
    return result
