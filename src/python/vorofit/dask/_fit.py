"""From a layer on disk to a folder of GeoParquet parts."""

from __future__ import annotations

import numbers
import os
import shutil
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import distributed
import numpy as np
from geopandas import GeoDataFrame, GeoSeries

from .._errors import ArgumentError, InputError, notify
from .._frames import Geometries, check_metric, geometries_of
from .._inputs import as_points
from .._options import TABLE, Job, OptionValue, check_keywords, takes_options
from .._progress import Progress
from .._shapes import to_xy
from .._terms import WITH_POINTS, with_metric
from ._cluster import cluster_of
from ._folder import claim_destination
from ._gdal_source import find_layer
from ._parquet_source import find_files, parquet_at
from ._points import save_points
from ._reprojection import reprojection_of
from ._schedule import Scheduler
from ._source import Source, Stream, reading
from ._steps import Work

# A worker then needs about half a gigabyte. Larger tiles save few sites.
TILE_EDGES = 100_000


def check_arguments(tile_edges: int, options: Mapping[str, OptionValue]) -> None:
    for keyword in options:
        if keyword in TABLE and TABLE[keyword].needs_dataset:
            raise TypeError(
                f"a fit in tiles cannot take {keyword!r}; it fits the source as it is, so prepare "
                "that with ogr2ogr, or fit the layer whole"
            )
    check_keywords("fit", Job.FIT, options)
    if not isinstance(tile_edges, numbers.Real) or not 0 < tile_edges < 2**31 or tile_edges % 1:
        raise ArgumentError(f"tile_edges must be a whole number from 1 up, not {tile_edges!r}")


def find_source(
    source: str | os.PathLike[str],
    layer: str | int | None,
    columns: Sequence[str] | None,
    where: str | None,
    encoding: str | None,
    scratch: Path,
    takes_arcs: bool,
) -> tuple[Source, list[Stream]]:
    if not isinstance(source, (str, os.PathLike)):
        raise TypeError("source must be a path; vorofit.fit takes a frame that is in memory")
    name = os.path.expanduser(source)
    if os.path.exists(name):
        name = os.path.abspath(name)  # workers have other working directories
    if isinstance(columns, str):
        columns = [columns]
    with reading(name):
        place = parquet_at(name)
        if place is None:
            return find_layer(name, layer, columns, where, encoding, scratch, takes_arcs)
        if (layer, where, encoding) != (None, None, None):
            raise InputError(f"{name} is GeoParquet, which takes no layer, where or encoding")
        return find_files(name, place, columns)


def with_points(work: Work, points: GeoDataFrame) -> Work:
    """The source is not read yet, so the points' extent chooses the metric."""
    crs = work.source.crs
    places = to_xy(geometries_of(points, "keep_points", crs))
    known = GeoSeries.from_xy(*places[np.isfinite(places).all(axis=1)].T, crs=crs).to_frame()
    options = work.options if known.empty else with_metric(known, WITH_POINTS, work.options)
    return replace(work, options=options, points_hash=save_points(work.folder, points, places))


def work_for(work: Work) -> Work:
    """With the options that the source calls for, once the library has accepted them."""
    source, metric = work.source, work.options.get("metric")
    if source.has_arcs:
        if str(metric).lower() == "plane":
            raise InputError(f"the edges of {source.name} are spherical; leave out metric='plane'")
        work = replace(work, options={**work.options, "metric": metric or "sphere"})
    check_metric(source.crs, work.options, "source")
    work.check_options()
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
    keep_points: Geometries | None = None,
    t_srs: object = None,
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
        Polygons, or lines: whatever GDAL reads, or a GeoParquet file or folder.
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
    keep_points : GeoDataFrame, optional
        As in `vorofit.fit`. The sites get `role`, the points' columns, and `point_fid`: the frame's
        index if that is of integers, and else the row.
    t_srs : CRS, optional
        Fit in this CRS. Edges that bend are followed, so the tolerance holds against the source.
    follow_edges : bool
        Circular arcs are refused, since they cannot be followed here. With False they are made
        straight in GDAL's steps of 4 degrees, and the tolerance is about those. `t_srs` then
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
    check_arguments(tile_edges, options)
    with claim_destination(destination, overwrite) as fresh:
        scratch = fresh.path / "text"
        found, streams = find_source(
            source, layer, columns, where, encoding, scratch, not follow_edges
        )
        reprojection = reprojection_of(found, t_srs, follow_edges)
        points = None if keep_points is None else as_points(keep_points, found.crs)
        if reprojection:
            found = replace(found, crs=reprojection.target)
        work = Work(fresh, found, int(tile_edges), options, reprojection=reprojection)
        work = work_for(work if points is None else with_points(work, points))
        with cluster_of(client) as cluster:
            scheduler = Scheduler(cluster, work, progress)
            scheduler.read(streams)
            shutil.rmtree(scratch, ignore_errors=True)
            with fresh.as_job(work.fingerprint()) as folder:
                scheduler.work = replace(work, folder=folder)
                report, notices = scheduler.run()
                report["seconds"]["wall"] = round(time.monotonic() - start, 6)
                folder.commit(report)
    for notice in notices:
        notify(notice)
    return report
