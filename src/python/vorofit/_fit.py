"""From a frame of polygons or lines to a frame of sites."""

from __future__ import annotations

import ctypes
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ._columns import (
    POINT,
    SOURCE,
    TERMS_COLUMN,
    Column,
    attributes,
    frame_of,
    index_columns,
    renamed,
)
from ._errors import InputError
from ._following import Follower, target_crs
from ._frames import Geometries, as_frame, check_metric, crs_text, needs_reprojecting, site_xy
from ._inputs import Inputs
from ._library import Array, copy_out, lib, names_from, read_report, text_of
from ._options import Job, OptionValue, check_keywords, takes_options
from ._progress import Progress
from ._run import Run, owned
from ._terms import (
    MATCH_TERM,
    REPORT_KEY,
    Terms,
    extras_given,
    from_lines,
    match_of,
    terms_column,
    with_metric,
    with_terms,
)

ROLES = names_from(lib.vorofit_role_name)


@dataclass(frozen=True)
class Result:
    """A copy of a vorofit_result's arrays."""

    xy: Array
    features: Array
    faces: Array
    roles: Array | None
    points: Array | None
    reused: Array | None
    report: dict[str, Any]
    terms: Terms

    @classmethod
    def from_c(cls, result: ctypes.c_void_p) -> Result:
        count = lib.vorofit_result_count(result)
        roles, points = lib.vorofit_result_roles(result), lib.vorofit_result_points(result)
        reused = lib.vorofit_result_reused(result)
        return cls(
            xy=copy_out(lib.vorofit_result_xy(result), np.float64, 2 * count).reshape(-1, 2),
            features=copy_out(lib.vorofit_result_features(result), np.int32, count),
            faces=copy_out(lib.vorofit_result_faces(result), np.int32, count),
            roles=copy_out(roles, np.uint8, count) if roles else None,
            points=copy_out(points, np.int32, count) if points else None,
            reused=copy_out(reused, np.int64, count) if reused else None,
            report=read_report(result),
            terms=from_lines(text_of(lib.vorofit_result_terms, result)),
        )


def fit_arrays(run: Run, inputs: Inputs) -> Result:
    with inputs.extras() as extras, owned(lib.vorofit_result_destroy) as result:
        run.call(lib.vorofit_fit_with, inputs.shapes.as_c(), extras, run.options, result)
        return Result.from_c(result)


def site_frame(inputs: Inputs, result: Result) -> GeoDataFrame:
    source, features = inputs.source, result.features.astype(np.intp)
    columns: list[Column] = [*SOURCE.columns(source, features), ("cell_id", result.faces)]
    if inputs.points is not None and result.points is not None:
        columns += POINT.columns(inputs.points, result.points)
    if result.roles is not None:
        columns.append(("role", pd.Categorical.from_codes(result.roles, ROLES)))
    if inputs.old_sites is not None and result.reused is not None:
        columns += index_columns("index_reused", inputs.old_sites.index, result.reused)
    taken = {SOURCE.index, SOURCE.row, POINT.index, POINT.row, *(name for name, _ in columns)}
    geometry_name = "geometry" if source.geometry.name in taken else source.geometry.name
    taken.add(geometry_name)
    # Picking text frees the GIL, so it can go on while the points are made.
    with ThreadPoolExecutor(1) as pool:
        picked = pool.submit(lambda: list(attributes(source, features)))
        points = shapely.points(result.xy)
    columns += renamed(picked.result(), taken, "source")
    if inputs.points is not None and result.points is not None:
        taken.update(name for name, _ in columns)
        columns += renamed(attributes(inputs.points, result.points), taken, "keep_points")
    columns.append((TERMS_COLUMN, terms_column(result.terms, len(points))))
    sites = frame_of(columns, points, source.crs, geometry_name)
    report = {**result.report, "crs": crs_text(source.crs), "terms": result.terms}
    sites.attrs = {**source.attrs, REPORT_KEY: report}
    return sites


@takes_options(Job.FIT)
def fit(
    source: Geometries,
    *,
    keep_points: Geometries | None = None,
    keep_points_match: str | None = None,
    lines: Geometries | None = None,
    reuse: Geometries | None = None,
    to_crs: object = None,
    progress: Progress = None,
    **options: OptionValue,
) -> GeoDataFrame:
    """Find sites whose Voronoi diagram has every boundary of the source, and verify them.

    The nearest site to any location has the attributes of a polygon within the tolerance of it.

    Parameters
    ----------
    source : GeoDataFrame, GeoSeries or Shapely geometries
        Polygons, or lines.
    keep_points : the same, optional
        Points to keep as sites. Each site then names the nearest of them inside its polygon.
    keep_points_match : str, optional
        "POINT_COLUMN=SOURCE_COLUMN". A point then serves only a polygon with its value: the one
        that holds it, or else the nearest.
    lines : the same, or a list of frames, optional
        Lines that must lie along Voronoi edges too.
    reuse : the same, optional
        The sites of an earlier fit. They stay where they still keep the promise, with their index
        in `index_reused`. That fit's terms are the defaults, and its points and lines are needed.
    to_crs : CRS or "auto", optional
        Fit in this CRS; "auto" is the source's UTM zone, or an equal-area CRS if it is too wide.
        Unlike the frame's own `to_crs`, this follows edges that bend, so the tolerance holds
        against the source.
    progress : bool or function, optional
        Whether to draw a bar; by default long work does, in a terminal or a notebook. A function
        gets the stage and the part of it that is done, and returns False to cancel.

    Returns
    -------
    GeoDataFrame
        Points in the fit's CRS. `index_source` has the source's index, and is null, like the
        source's columns, for a site in no polygon. `vorofit.report` gives the fit's figures.
    """
    check_keywords("fit", Job.FIT, options)
    source, old_sites = as_frame(source, "source"), None
    crs = target_crs(source, to_crs, "source")
    if reuse is not None:
        old_sites = as_frame(reuse, "reuse")
        xy, extras = site_xy(old_sites, "reuse"), extras_given(keep_points, lines)
        options = with_terms(old_sites, xy, Job.FIT, options, extras)
        if needs_reprojecting(old_sites, crs):
            raise InputError(
                f"the sites to reuse are in {old_sites.crs.name}, and would keep no border once "
                "reprojected; give to_crs=reuse.crs, or leave out reuse"
            )
    options = with_metric(
        source.to_crs(crs) if to_crs else source, extras_given(keep_points, None), options
    )
    check_metric(crs, options, "source")
    inputs = Inputs(source, Follower(crs, options), keep_points, lines, old_sites)
    heeded = None if options.get("plain_points") in (True, "yes") else old_sites
    match = match_of(heeded, keep_points, keep_points_match)
    inputs.match(match)
    run = inputs.run()
    result = run.perform(lambda: fit_arrays(run, inputs), progress)
    if match is not None:
        result.terms[MATCH_TERM] = match
    return site_frame(inputs, result)
