"""Looking up points in a frame of sites."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS, Transformer

from ._columns import attributes, pick, renamed, table_of
from ._errors import InputError, notify
from ._frames import (
    Geometries,
    as_frame,
    check_metric,
    geometries_of,
    is_lonlat,
    is_on_globe,
    site_xy,
)
from ._library import Array, address, lib
from ._options import Job, OptionValue, check_keywords, takes_options
from ._progress import Progress
from ._run import Run, owned
from ._shapes import to_xy
from ._terms import for_nearest


def nearest_sites(run: Run, sites: Array, places: Array) -> Array:
    nearest = np.empty(len(places), np.int64)
    with owned(lib.vorofit_locator_destroy) as locator:
        run.call(lib.vorofit_locator_create, address(sites), len(sites), run.options, locator)
        run.call(
            lib.vorofit_locate, locator, address(places), len(places), run.options, address(nearest)
        )
    return nearest


def check_assumed_crs(places: Array, sites: Array, crs: CRS) -> None:
    """Points with no CRS are taken to be in the sites', unless their numbers speak against it."""
    places = places[np.isfinite(places).all(axis=1)]
    if len(places) == 0 or not (crs.is_projected or is_lonlat(crs)):
        return
    if is_lonlat(crs):
        if is_on_globe(sites).mean() > 0.5 and not is_on_globe(places).any():
            raise InputError("points has no CRS, and is not in degrees; name it with set_crs()")
    elif is_on_globe(places).all():
        moved = np.transpose(Transformer.from_crs(4326, crs, always_xy=True).transform(*places.T))
        if ((moved >= sites.min(axis=0)) & (moved <= sites.max(axis=0))).all(axis=1).any():
            raise InputError(
                "points has no CRS, and seems to be in degrees, which the sites are not; name it "
                "with set_crs(4326)"
            )


@takes_options(Job.LOCATE)
def locate(
    sites: Geometries, points: Geometries, *, progress: Progress = None, **options: OptionValue
) -> GeoDataFrame:
    """Give each point the attributes of its nearest site, under the metric of the fit.

    Parameters
    ----------
    sites : GeoDataFrame, GeoSeries or Shapely geometries
        Points. If they have no columns, the result has their index as `index_site`.
    points : the same
        The places to look up, in any CRS.
    progress : bool or function, optional
        As in `fit`.

    Returns
    -------
    GeoDataFrame
        The points with their own index, order and CRS, and the sites' columns added. A row that is
        not a point, or has no place in the sites' CRS, gets nulls.
    """
    check_keywords("locate", Job.LOCATE, options)
    sites = as_frame(sites, "sites")
    points = as_frame(points, "points", sites.crs)
    xy = site_xy(sites)
    options = for_nearest(sites, xy, Job.LOCATE, options)
    check_metric(sites.crs, options, "sites")
    run = Run(options)
    places = to_xy(geometries_of(points, "points", sites.crs))
    if points.crs is None and sites.crs is not None:
        check_assumed_crs(places, xy, sites.crs)
    nearest = run.perform(lambda: nearest_sites(run, xy, places), progress)

    lost = points.index[(nearest < 0) & (shapely.get_num_coordinates(geometries_of(points)) > 0)]
    if len(lost):
        notify(
            f"{len(lost)} of the rows get nulls, since they are not points or have no place in the "
            f"sites' CRS; the first is {lost[0]}"
        )
    columns = list(attributes(sites, nearest)) or [
        ("index_site", pick(sites.index.to_flat_index(), nearest))
    ]
    added = table_of(renamed(columns, points.columns, "sites"), len(points))
    found = pd.concat([points.reset_index(drop=True), added], axis=1)
    found.index, found.attrs = points.index, dict(points.attrs)
    return found
