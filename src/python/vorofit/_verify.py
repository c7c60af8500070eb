"""Judging a frame of sites against the promise."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass

import shapely
from geopandas import GeoDataFrame

from ._columns import POINT, SOURCE
from ._errors import UnverifiedError, notify
from ._following import Follower
from ._frames import Geometries, as_frame, check_metric, geometries_of, needs_reprojecting, site_xy
from ._inputs import Inputs, as_frames
from ._library import address, lib
from ._options import Job, OptionValue, check_keywords, takes_options
from ._progress import Progress
from ._run import owned
from ._terms import extras_given, match_of, terms_of, with_terms


@dataclass(frozen=True)
class Verdict:
    """What the verifier found. Lengths are in the sites' units, or in metres on the sphere."""

    holds: bool
    deviation: float  # the worst; infinite for a fault that is no distance, such as a repeated site
    where: shapely.Point
    tolerance: float
    sites: int
    edges: int

    def __bool__(self) -> bool:
        return self.holds

    @classmethod
    def from_c(cls, verdict: ctypes.c_void_p) -> Verdict:
        def figure(name: str) -> float:
            return float(lib.vorofit_verdict_figure(verdict, name.encode()))

        return cls(
            holds=bool(figure("holds")),
            deviation=figure("deviation"),
            where=shapely.Point(figure("x"), figure("y")),
            tolerance=figure("tolerance"),
            sites=int(figure("sites")),
            edges=int(figure("edges")),
        )


def in_crs_of(sites: GeoDataFrame, source: GeoDataFrame) -> GeoDataFrame:
    if not needs_reprojecting(source, sites.crs):
        return source if sites.crs is None else source.set_crs(sites.crs, allow_override=True)
    notify(
        f"source is reprojected to {sites.crs.name} as to_crs() does it: its vertices move, and "
        "the edges between them are judged as straight there"
    )
    return source.to_crs(sites.crs)


@takes_options(Job.VERIFY)
def verify(
    sites: GeoDataFrame,
    source: Geometries,
    *,
    keep_points: Geometries | None = None,
    keep_points_match: str | None = None,
    lines: Geometries | None = None,
    progress: Progress = None,
    **options: OptionValue,
) -> Verdict:
    """Judge sites against the promise, and raise UnverifiedError if they break it.

    The tolerance, the metric, `outside` and `extend` are those of the fit, unless they are given.

    Parameters
    ----------
    sites : GeoDataFrame
        Points whose column `index_source` has the source's index, or null for "in no polygon".
        Those of the command and of `vorofit.dask` have `src_fid` instead.
    source : GeoDataFrame, GeoSeries or Shapely geometries
        What was fitted.
    keep_points, lines : optional
        As given to `fit`. What is left out is not judged, with a notice.
    keep_points_match : str, optional
        As given to `fit`, whose own is the default.
    progress : bool or function, optional
        As in `fit`.

    Returns
    -------
    Verdict
        The worst deviation and its place. The exception has one too, as `verdict`.
    """
    check_keywords("verify", Job.VERIFY, options)
    sites = as_frame(sites, "sites")
    xy, features, points = site_xy(sites), None, None
    options = with_terms(sites, xy, Job.VERIFY, options, extras_given(keep_points, lines))
    check_metric(sites.crs, options, "sites")
    terms, source = terms_of(sites), as_frame(source, "source")
    if terms.get("follow", "0") == "0" or not needs_reprojecting(source, sites.crs):
        source = in_crs_of(sites, source)
    if lines is not None and terms.get("with_lines") == "yes":  # they were not followed
        lines = [
            each.to_crs(sites.crs) if needs_reprojecting(each, sites.crs) else each
            for each in as_frames(lines, "lines", source.crs)
        ]
    follower = Follower(sites.crs or source.crs, {**options, "keep_long_edges": True})
    inputs = Inputs(source, follower, keep_points, lines)
    inputs.match(match_of(sites, keep_points, keep_points_match))
    if inputs.shapes.part_offsets is not None:
        features = SOURCE.rows(sites, inputs.source, geometries_of(inputs.source), "source")
    if inputs.points is not None:
        points = POINT.rows(sites, inputs.points, shapely.points(inputs.point_xy), "keep_points")
    run = inputs.run()

    def work() -> Verdict:
        arrays = (address(xy), address(features), address(points), len(xy))
        with inputs.extras() as extras, owned(lib.vorofit_verdict_destroy) as verdict:
            shapes = inputs.shapes.as_c()
            try:
                run.call(lib.vorofit_verify_with, shapes, extras, *arrays, run.options, verdict)
            except UnverifiedError as failure:
                failure.verdict = Verdict.from_c(verdict) if verdict else None
                raise
            return Verdict.from_c(verdict)

    return run.perform(work, progress)
