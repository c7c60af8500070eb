"""A fit's terms, as a frame of sites carries them. The library composes and checks them.

They stand in the first row of a column, since only columns survive every merge and every format,
and in `attrs` too, which survive a selection of columns.
"""

from __future__ import annotations

import ctypes
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

import geopandas
import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries
from pyproj import CRS

from ._columns import SOURCE, TERMS_COLUMN
from ._errors import ArgumentError, InputError, notify
from ._frames import is_lonlat, needs_reprojecting
from ._library import Array, address, lib
from ._options import TABLE, Job, OptionValue
from ._run import Run

Terms = dict[str, str]

REPORT_KEY = "vorofit"  # in a frame's attrs
MATCH_TERM = "keep-points-match"
LINE_PREFIX, ITEM_PREFIX = "vorofit?", "VOROFIT_"  # as in a layer's metadata
WITH_POINTS, WITH_LINES, WITH_PLAIN_POINTS = 1, 2, 4
PLANAR_SCHEMA = ["lat", "lon", "name", "admin1", "admin2", "cc"]  # of --schema reverse-geocoder
SHAPEFILE_TEXT = 254  # what a shapefile keeps of a line; a whole one is never just so long


def from_lines(text: bytes) -> Terms:
    """As the library writes them."""
    return dict(line.split("=", 1) for line in text.decode().splitlines())


def as_line(terms: Terms) -> str:
    return LINE_PREFIX + urlencode(terms, safe=",", quote_via=quote)


def from_line(line: object) -> Terms:
    is_ours = isinstance(line, str) and line.startswith(LINE_PREFIX)
    return dict(parse_qsl(str(line).removeprefix(LINE_PREFIX))) if is_ours else {}


def terms_column(terms: Terms, length: int) -> pd.Categorical:
    """The other rows are empty and not null, or dropna() would drop them all."""
    codes, line = np.zeros(length, np.int8), as_line(terms)
    codes[:1] = 1
    return pd.Categorical.from_codes(codes, ["", line + "&" * (len(line) == SHAPEFILE_TEXT)])


def terms_of(sites: GeoDataFrame) -> Terms:
    """Empty for plain points, and for sites that have lost them."""
    has_column = TERMS_COLUMN in sites.columns
    for line in sites[TERMS_COLUMN].unique() if has_column else ():
        was_cut = len(str(line)) == SHAPEFILE_TEXT
        if terms := from_line(line.rpartition("&")[0] if was_cut else line):
            return terms
    report = sites.attrs.get(REPORT_KEY, {})
    if "terms" in report:
        return dict(report["terms"])
    if report:
        return terms_of_old(sites, report)
    if list(sites.columns[: len(PLANAR_SCHEMA)]) == PLANAR_SCHEMA:
        return {"metric": "plane"}
    return {"sites": "more"} if has_column else {}


def terms_of_old(sites: GeoDataFrame, report: Mapping[str, Any]) -> Terms:
    """Release 0.1 stored only the report, where the CRS is all that shows a reprojection."""
    if report.get("crs") and needs_reprojecting(sites, CRS(report["crs"])):
        raise InputError(
            f"the sites were fitted in {CRS(report['crs']).name}, and reprojecting them has moved "
            "their borders; pass them as fit() gave them, and call to_crs() on the result"
        )
    terms = {name: str(report[name]) for name in ("tolerance", "metric", "outside", "sites")}
    return terms | {f"with_{name}": "yes" for name in ("points", "lines") if name in report}


def are_fitted(sites: GeoDataFrame, options: Mapping[str, OptionValue]) -> bool:
    """Whether these are to be taken as a fit's sites, and not as plain points."""
    return not options.get("plain_points") and (SOURCE.is_in(sites) or bool(terms_of(sites)))


def with_terms(
    sites: GeoDataFrame, xy: Array, job: Job, options: Mapping[str, OptionValue], extras: int = 0
) -> dict[str, OptionValue]:
    """The options, completed from the sites' terms. It raises if the sites are spoiled for the job.
    `extras` are the WITH_... bits of what the job is given."""
    terms = {} if options.get("plain_points") else terms_of(sites)
    items = [f"{name}={value}".encode() for name, value in terms.items()]
    listed, run = (ctypes.c_char_p * (len(items) + 1))(*items), Run(options)
    with run.with_options():
        run.call(lib.vorofit_terms_apply, listed, address(xy), len(xy), job, extras, run.options)
        taken = {
            keyword: value
            for name, value in terms.items()
            if (keyword := name.replace("-", "_")) in TABLE
            and lib.vorofit_options_get(run.options, name.encode()) == value.encode()
        }
    for notice in run.notices:
        notify(notice)
    return {**taken, **run.values}


def with_metric(
    frame: GeoDataFrame, extras: int, options: Mapping[str, OptionValue]
) -> dict[str, OptionValue]:
    """The options, with the sphere where the library measures on the ground by default. `frame` is
    the source, or with WITH_PLAIN_POINTS the sites."""
    if not extras or not is_lonlat(frame.crs):
        return dict(options)
    extent, run = np.array(frame.total_bounds), Run(options)
    with run.with_options():
        run.call(lib.vorofit_terms_choose_metric, address(extent), extras, run.options)
        is_sphere = lib.vorofit_options_get(run.options, b"metric") == b"sphere"
        is_plain = lib.vorofit_options_get(run.options, b"plain-points") == b"yes"
    for notice in run.notices:
        notify(notice)
    chosen: dict[str, OptionValue] = {"metric": "sphere"} if is_sphere else {}
    return {**run.values, **chosen, **({"plain_points": True} if is_plain else {})}


def for_nearest(
    sites: GeoDataFrame, xy: Array, job: Job, options: Mapping[str, OptionValue]
) -> dict[str, OptionValue]:
    """The options for cells or look-ups, of a fit's sites or of plain points."""
    if are_fitted(sites, options):
        return with_terms(sites, xy, job, options)
    return with_metric(sites, WITH_PLAIN_POINTS, options)


def match_of(sites: GeoDataFrame | None, keep_points: object, given: str | None) -> str | None:
    """The fields to match: the caller's, or else those of the sites' fit."""
    if given is not None or sites is None or keep_points is None:
        return given
    return terms_of(sites).get(MATCH_TERM)


def extras_given(keep_points: object, lines: object) -> int:
    return WITH_POINTS * (keep_points is not None) | WITH_LINES * (lines is not None)


def report(sites: GeoDataFrame | GeoSeries) -> dict[str, Any]:
    """The report of the fit that made these sites: its counts, settings, repairs and times.

    It is `sites.attrs["vorofit"]`, which pandas keeps through selections and copies.
    """
    if REPORT_KEY not in getattr(sites, "attrs", {}):
        raise ArgumentError("this frame has no report: fit() did not make it, or it lost its attrs")
    return dict(sites.attrs[REPORT_KEY])


def read_parquet(path: str | os.PathLike[str]) -> tuple[GeoDataFrame, Mapping[str, str]]:
    """With the metadata that GDAL wrote. Before 1.2, GeoPandas leaves out the attrs."""
    import pyarrow.dataset

    sites = geopandas.read_parquet(path)
    metadata = pyarrow.dataset.dataset(path).schema.metadata
    sites.attrs = json.loads(metadata.get(b"PANDAS_ATTRS", "{}"))
    return sites, json.loads(metadata.get(b"gdal:metadata", "{}")).get("", {})


def read_sites(path: str | os.PathLike[str], layer: str | int | None = None) -> GeoDataFrame:
    """Read stored sites, with the terms of their fit.

    The command keeps those in the layer's metadata, which `geopandas.read_file` leaves out.

    Parameters
    ----------
    path : path
        Whatever GDAL reads, or a GeoParquet file or folder.
    layer : str or int, optional
        The layer of a dataset that has several.
    """
    import pyogrio  # GeoPandas needs it, but conda's geopandas-base leaves it out

    if os.fspath(path).endswith("parquet") or any(Path(path).glob("*.parquet")):
        sites, items = read_parquet(path)
    else:
        sites = geopandas.read_file(path, layer=layer, engine="pyogrio")
        items = pyogrio.read_info(path, layer)["layer_metadata"] or {}
    terms = from_line(items.get("DESCRIPTION")) | {
        name.removeprefix(ITEM_PREFIX).lower(): value
        for name, value in items.items()
        if name.startswith(ITEM_PREFIX)
    }
    if "crs" in terms:  # GeoJSON claims WGS 84 for every CRS that it cannot name
        crs = terms.pop("crs")
        sites = sites.set_crs(None if crs == "none" else crs, allow_override=True)
    if terms:  # the command puts only some in the column
        sites = sites.drop(columns=TERMS_COLUMN, errors="ignore")
        sites.insert(len(sites.columns) - 1, TERMS_COLUMN, terms_column(terms, len(sites)))
    return sites
