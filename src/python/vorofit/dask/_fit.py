"""From a layer on disk to a folder of GeoParquet parts."""

from __future__ import annotations

import json
import numbers
import os
import time
from collections.abc import Mapping, Sequence
from typing import Any

import distributed

from .._errors import ArgumentError, notify
from .._frames import check_metric
from .._options import TABLE, Job, OptionValue, check_keywords, takes_options
from .._progress import Progress
from ._cluster import cluster_of
from ._folder import REPORT_FILE, claim_destination
from ._schedule import Scheduler
from ._source import find_source
from ._steps import Work, fingerprint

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
    client: distributed.Client | None = None,
    overwrite: bool = False,
    progress: Progress = None,
    **options: OptionValue,
) -> dict[str, Any]:
    """Fit a layer tile by tile on a Dask cluster, and verify all the tiles' sites together.

    A run that was stopped goes on where it was when it is called again. The destination appears
    only when it is complete.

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
        That of a shapefile which states none or a wrong one, such as "CP1250".
    client : distributed.Client, optional
        By default the current one, or else that of a local cluster which lasts for this call.
    overwrite : bool
        Whether to replace the parts of an earlier fit.
    progress : bool or function, optional
        As in `vorofit.fit`.

    Returns
    -------
    dict
        The report, which the folder has too, as `_report.json`.
    """
    start = time.monotonic()
    check_arguments(tile_edges, options)
    found = find_source(source, layer, columns, where, encoding)
    check_metric(found.crs, options, "source")
    job = fingerprint(found, int(tile_edges), options)
    with claim_destination(destination, overwrite, job) as folder:
        work = Work(folder, found, int(tile_edges), options)
        work.check_options()
        notices: list[str] = []
        if not folder.is_committed():
            folder.begin()
            with cluster_of(client) as cluster:
                report, notices = Scheduler(cluster, work, progress).run()
            report["seconds"]["wall"] = round(time.monotonic() - start, 6)
            folder.commit(report)
    for notice in notices:
        notify(notice)
    return dict(json.loads((folder.destination / REPORT_FILE).read_text()))
