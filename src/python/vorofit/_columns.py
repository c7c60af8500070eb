"""The columns of a result: rows picked from other frames, with their dtypes, and links to them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from geopandas.array import GeometryArray
from pyproj import CRS

from ._errors import InputError, notify
from ._library import Array

Column = tuple[Hashable, Any]  # a name, and a pandas or NumPy array

TERMS_COLUMN = "fit_terms"  # it is about the whole frame, so no other frame gets it
SHAPEFILE_NAME = 10  # the letters that a shapefile keeps of a column's name
SAMPLED_SITES = 64  # a few would do: FIDs that are counted wrongly misplace nearly every site


def pick(values: pd.Series | pd.Index, rows: Array) -> Any:
    """The values at these rows, and nulls at -1. Where pandas would then turn integers into floats
    and booleans into objects, they become its nullable types."""
    if not isinstance(values.dtype, np.dtype):
        return values.array.take(rows, allow_fill=True)
    array = values.to_numpy()
    if array.dtype.kind in "iub" and (rows < 0).any():
        return pd.array(array).take(rows, allow_fill=True)
    if array.dtype == object:  # as a Series, or pandas would infer another type
        return pd.Series(np.append(array, np.array([None]))[rows], dtype=object, copy=False)
    return pd.api.extensions.take(array, rows, allow_fill=True)


def attributes(frame: GeoDataFrame, rows: Array, but: Iterable[Hashable] = ()) -> Iterator[Column]:
    left_out = {frame.geometry.name, TERMS_COLUMN, *but}
    for name, values in frame.items():
        if name not in left_out:
            yield name, pick(values, rows)


def codes_of(values: pd.Series, sort: bool = False) -> Array:
    """A number for each distinct value, and -1 for null."""
    try:
        return np.asarray(pd.factorize(values, sort=sort)[0], dtype=np.int32)
    except (TypeError, NotImplementedError):  # values without an order, or without a hash
        return codes_of(values if sort else values.map(repr, na_action="ignore"))


def index_columns(name: str, index: pd.Index, rows: Array) -> list[Column]:
    """A MultiIndex gets a numbered column for each level, since no file can hold a tuple."""
    if not isinstance(index, pd.MultiIndex):
        return [(name, pick(index, rows))]
    return [(f"{name}{i}", pick(index.get_level_values(i), rows)) for i in range(index.nlevels)]


def whole_numbers(values: pd.Series) -> tuple[Array, Array]:
    """Those that are not null, and where they are. A file may give them back as reals or text."""
    try:
        numbers = pd.to_numeric(values)
        return numbers.dropna().to_numpy(np.int64), np.flatnonzero(numbers.notna())
    except (TypeError, ValueError) as failure:
        raise InputError(f"{values.name} must hold whole numbers: {failure}") from failure


def rows_of_fids(fids: Array, places: Array, index: pd.Index, shapes: Array) -> Array | None:
    """A frame has the FIDs of its file only if it was read with fid_as_index. Else they may count
    from 0 or from 1, or have gaps. The count that holds puts the sites beside their shapes."""
    distinct, codes = np.unique(fids, return_inverse=True)
    counts = [distinct, distinct - 1]
    if index.is_unique and index.dtype.kind in "iu":
        counts.insert(0, index.get_indexer(distinct))
    if len(distinct) == len(index):
        counts.append(np.arange(len(index)))
    if len(distinct) == (has_shape := shapely.get_num_coordinates(shapes) > 0).sum():
        counts.append(np.flatnonzero(has_shape))
    counts = [rows for rows in counts if ((rows >= 0) & (rows < len(index))).all()]
    sample = slice(None, None, len(fids) // SAMPLED_SITES + 1)

    def distance(rows: Array) -> float:
        gaps = shapely.distance(places[sample], shapes[rows[codes[sample]]])
        return float(np.where(np.isnan(gaps), np.inf, gaps).sum())

    return min(counts, key=distance)[codes] if counts else None


@dataclass(frozen=True)
class Link:
    """The columns by which sites name the rows of another frame. `index` has that frame's index.
    Unless that counts from 0, `row` has their positions: the command knows no index, and one that
    repeats cannot tell rows apart. Sites that were fitted from a file have `fid` instead."""

    index: str
    row: str
    fid: str

    def columns(self, frame: GeoDataFrame, rows: Array) -> Iterator[Column]:
        index = frame.index
        yield from index_columns(self.index, index, rows)
        if index.dtype.kind not in "iu" or not index.equals(pd.RangeIndex(len(index))):
            yield self.row, pd.arrays.IntegerArray(rows.astype(np.int64), rows < 0)

    def first_in(self, sites: GeoDataFrame) -> str | None:
        """The sites' own columns come before their source's, which may have any of these names."""
        ours = (self.index, self.index[:SHAPEFILE_NAME], self.row, self.fid)
        return next((name for name in sites.columns if name in ours), None)

    def is_in(self, sites: GeoDataFrame) -> bool:
        return self.first_in(sites) is not None

    def keys(self, sites: GeoDataFrame) -> pd.Series:
        """The column that tells apart the rows that sites name."""
        name = self.first_in(sites)
        if name is None:
            raise InputError(f"sites has no column {self.index}, which fit() gives it")
        has_rows = name != self.fid and self.row in sites.columns
        if has_rows and codes_of(sites[name]).max() < codes_of(sites[self.row]).max():
            name = self.row
        return sites[name]

    def rows(self, sites: GeoDataFrame, frame: GeoDataFrame, shapes: Array, what: str) -> Array:
        """For each site, the position in `frame` of the row that it names, or -1. `shapes` are the
        frame's geometries in the sites' CRS."""
        keys, rows = self.keys(sites), np.full(len(sites), -1, np.int32)
        if keys.name == self.fid:
            fids, named = whole_numbers(keys)
            found = rows_of_fids(fids, np.asarray(sites.geometry.array)[named], frame.index, shapes)
            if found is None:
                raise InputError(
                    f"{self.fid} has FIDs up to {fids.max()}, and {what} has {len(frame)} rows; "
                    "read what was fitted with geopandas.read_file(..., fid_as_index=True)"
                )
        elif self.row in sites.columns and (keys.name != self.index or not frame.index.is_unique):
            found, named = whole_numbers(sites[self.row])
            found = self.rows_now(sites.iloc[named], found, frame.index, what)
        else:
            named = np.flatnonzero(keys.notna())
            found = self.look_up(pd.Index(keys.iloc[named], tupleize_cols=False), frame.index, what)
        rows[named] = found
        return rows

    def rows_now(self, sites: GeoDataFrame, rows: Array, index: pd.Index, what: str) -> Array:
        """Where the rows stand that had these positions in the fit."""
        levels = [f"{self.index}{i}" for i in range(index.nlevels)]
        labels, are_there = None, rows.max(initial=0) < len(index)
        if self.index in sites.columns:
            labels = pd.Index(sites[self.index], tupleize_cols=False)
        elif {*levels} <= {*sites.columns}:
            labels = pd.MultiIndex.from_frame(sites[levels]).to_flat_index()
        if are_there and (
            labels is None
            or index.to_flat_index()[rows].astype(object).equals(labels.astype(object))
        ):
            return rows
        if labels is None or labels.nunique() < len(np.unique(rows)):
            raise InputError(
                f"the index of {what} cannot tell the fitted rows apart, so its rows must stay as "
                "they were; reset_index() before fit() avoids that"
            )
        return self.look_up(labels, index, what)

    def look_up(self, labels: pd.Index, index: pd.Index, what: str) -> Array:
        if not index.is_unique:
            raise InputError(f"the index of {what} repeats, unlike the one that was fitted")
        found = index.to_flat_index().get_indexer(labels)
        if (found < 0).any():
            raise InputError(
                f"{self.index} has {labels[found < 0][0]}, which is not in the index of {what}; "
                "pass the frame that was fitted"
            )
        return np.asarray(found)


SOURCE = Link("index_source", "row_source", "src_fid")
POINT = Link("index_point", "row_point", "point_fid")


def renamed(
    columns: Iterable[Column],
    taken: Iterable[Hashable],
    what: str,
    tell: Callable[[str], None] = notify,
) -> list[Column]:
    """The columns, with the first free ending of _1, _2... on those whose name is taken."""
    columns, taken = list(columns), set(taken)
    used = taken | {name for name, _ in columns}
    for i, (name, values) in enumerate(columns):
        if name in taken:
            free = next(new for n in itertools.count(1) if (new := f"{name}_{n}") not in used)
            tell(f"the column {name!r} of {what} is called {free!r} in the result")
            used.add(free)
            columns[i] = (free, values)
    return columns


def table_of(columns: Iterable[Column], length: int) -> pd.DataFrame:
    """By position, since names may repeat."""
    columns = list(columns)
    arrays = {i: values for i, (_, values) in enumerate(columns)}
    table = pd.DataFrame(arrays, index=pd.RangeIndex(length), copy=False)
    table.columns = pd.Index([name for name, _ in columns], tupleize_cols=False)
    return table


def frame_of(
    columns: Iterable[Column], geometries: Array, crs: CRS | None, name: Hashable = "geometry"
) -> GeoDataFrame:
    table = table_of([*columns, (name, GeometryArray(geometries, crs=crs))], len(geometries))
    return GeoDataFrame(table, geometry=name, copy=False)
