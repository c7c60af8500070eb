"""From a layer on disk to a folder of GeoParquet parts."""

from __future__ import annotations

import numbers
import os
import shutil
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import distributed
import numpy as np
from geopandas import GeoDataFrame, GeoSeries

from .._errors import ArgumentError, InputError, notify
from .._following import auto_crs, is_auto
from .._frames import Geometries, check_metric, geometries_of, is_lonlat
from .._inputs import match_columns
from .._options import TABLE, Job, OptionValue, check_keywords, takes_options
from .._progress import Progress
from .._shapes import to_xy
from .._terms import WITH_POINTS, with_metric
from . import _steps as steps
from ._cluster import cluster_of
from ._folder import claim_destination
from ._naming import Named, find_source
from ._points import NAMING, find_points, save_points
from ._reprojection import reprojection_of
from ._schedule import Scheduler
from ._source import chosen
from ._steps import Work

# A worker then needs about half a gigabyte. Larger tiles save few sites.
TILE_EDGES = 100_000


def check_arguments(tile_edges: int, options: Mapping[str, OptionValue]) -> None:
    for keyword in options:
        if keyword in TABLE and TABLE[keyword].needs_dataset:
            raise TypeError(
                f"a fit in tiles cannot take {keyword!r}; it reads the source as it is and writes "
                "GeoParquet, so convert those with ogr2ogr, or fit the layer whole"
            )
    check_keywords("fit", Job.FIT, options)
    if not isinstance(tile_edges, numbers.Real) or not 0 < tile_edges < 2**31 or tile_edges % 1:
        raise ArgumentError(f"tile_edges must be a whole number from 1 up, not {tile_edges!r}")


def in_crs(work: Work, to_crs: object, follows_edges: bool) -> Work:
    reprojection = reprojection_of(work.source, to_crs, follows_edges)
    if reprojection is None:
        return work
    source = replace(work.source, crs=reprojection.target)
    return replace(work, source=source, reprojection=reprojection)


def with_points(work: Work, points: GeoDataFrame, scheduler: Scheduler) -> Work:
    """The source's extent chooses the metric. What is reprojected to degrees is on the globe."""
    crs, options = work.source.crs, work.options
    if options.get("metric") is None and is_lonlat(crs):
        extent = np.zeros((1, 2)) if work.reprojection else scheduler.outposts(steps.span)
        frame = GeoSeries.from_xy(*extent.T, crs=crs).to_frame()
        options = with_metric(frame, WITH_POINTS, options)
    places = to_xy(geometries_of(points, "keep_points", crs))
    return replace(work, options=options, points_hash=save_points(work.folder, points, places))


def work_for(work: Work) -> Work:
    """With the options that the source calls for."""
    source, metric = work.source, work.options.get("metric")
    if source.has_arcs:
        if str(metric).lower() == "plane":
            raise InputError(f"the edges of {source.name} are spherical; leave out metric='plane'")
        work = replace(work, options={**work.options, "metric": metric or "sphere"})
    check_metric(source.crs, work.options, "source")
    return work.for_arcs() if source.has_arcs else work


@takes_options(Job.FIT)
def fit(
    destination: str | os.PathLike[str],
    source: str | os.PathLike[str],
    layer: str | int | None = None,
    tile_edges: int = TILE_EDGES,
    *,
    columns: Sequence[str] | None = None,
    where: str | None = None,
    encoding: str | None = None,
    keep_points: Geometries | str | os.PathLike[str] | None = None,
    keep_points_match: str | None = None,
    to_crs: object = None,
    follow_edges: bool = True,
    client: distributed.Client | None = None,
    overwrite: bool = False,
    progress: Progress = None,
    **options: OptionValue,
) -> dict[str, Any]:
    """Fit a layer tile by tile on a Dask cluster, and verify all the tiles' sites together.

    A run that was stopped goes on where it was when it is called again, if the source's rows are
    the same. The destination appears only when it is complete.

    Parameters
    ----------
    destination : path
        A folder to make, which `geopandas.read_parquet` opens as one layer. Every worker must see
        the folder that it is in, under that path.
    source : path
        Polygons, or lines: whatever GDAL reads, or a GeoParquet file or folder. As in the command,
        "|layername=NAME|crs=CRS|option:KEY=VALUE|subset=CONDITION" may follow it.
    layer : str or int, optional
        The layer of a source that has several.
    tile_edges : int
        About the most edges in a tile, which sets a worker's memory.
    columns : list of str, optional
        The source's columns that the sites get; by default all. `src_fid` always names the feature.
    where : str, optional
        An SQL condition on the features of a source that GDAL reads.
    encoding : str, optional
        That of a shapefile, CSV or GeoJSON file which states none, such as "CP1250".
    keep_points : path or GeoDataFrame, or a list of those, optional
        As in `vorofit.fit`. A path is named as the source is, or by `keep_points_layer`, `_where`,
        `_srs` and `_oo`; it may be a CSV of coordinates or a GeoNames table. The sites get `role`,
        the points' columns, and `point_fid`: the FID, or a frame's index if that is of integers,
        and else the row.
    keep_points_match : str, optional
        As in `vorofit.fit`. The sites get the source's column, whatever `columns` has.
    to_crs : CRS or "auto", optional
        As in `vorofit.fit`. The command's name for it, `t_srs`, serves too.
    follow_edges : bool
        Circular arcs are refused, since they cannot be followed here. With False they are made
        straight in GDAL's steps of 4 degrees, and the tolerance is about those. `to_crs` then
        draws edges straight between their ends.
    client : distributed.Client, optional
        By default the current one, or else that of a local cluster which lasts for this call.
    overwrite : bool
        Whether to replace an earlier fit, if its folder has only what its report lists.
    progress : bool or function, optional
        As in `vorofit.fit`.

    Returns
    -------
    dict
        The report, which the folder has too, as `_report.json`.
    """
    start = time.monotonic()
    naming = {name: options.pop(name) for name in NAMING if name in options}
    if "t_srs" in options and to_crs is not None:
        raise TypeError("t_srs is another name for to_crs; give one of them")
    to_crs = options.pop("t_srs", to_crs)
    check_arguments(tile_edges, options)
    if not isinstance(source, (str, os.PathLike)):
        raise TypeError("source must be a path; vorofit.fit takes a frame that is in memory")
    columns, match = [columns] if isinstance(columns, str) else columns, None
    if keep_points_match is not None:
        match = match_columns(keep_points_match, keep_points is not None)
        columns = None if columns is None else [*columns, match[1]]
    with claim_destination(destination, overwrite) as fresh:
        scratch, named = fresh.path / "text", Named.of(source, layer, where)
        found, streams = find_source(named, scratch, columns, encoding, not follow_edges)
        points = find_points(keep_points, naming, found.crs, scratch / "points")
        if match and points is not None:
            chosen(
                "keep_points",
                [str(x) for x in points.columns.drop(points.geometry.name)],
                match[:1],
            )
            chosen(found.name, streams[0].names(), match[1:])
        work = Work(fresh, found, int(tile_edges), options, match=match)
        work = in_crs(work, to_crs, follow_edges)
        if options.get("metric") and not is_auto(to_crs):
            check_metric(work.source.crs, options, "source")
        work.check_options()
        with cluster_of(client) as cluster:
            scheduler = Scheduler(cluster, work, progress)
            scheduler.read(streams)
            shutil.rmtree(scratch, ignore_errors=True)
            if is_auto(to_crs):
                crs = auto_crs(scheduler.outposts(steps.span_on_globe), found.name)
                work = in_crs(work, crs, follow_edges)
            work = work_for(work if points is None else with_points(work, points, scheduler))
            with fresh.as_job(work.fingerprint()) as folder:
                scheduler.work = replace(work, folder=folder)
                report, notices = scheduler.run()
                report["seconds"]["wall"] = round(time.monotonic() - start, 6)
                folder.commit(report)
    for notice in notices:
        notify(notice)
    return report
