"""The columns of a result: rows picked from other frames, with their dtypes, and links to them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from geopandas.array import GeometryArray
from pyproj import CRS

from ._errors import InputError, notify
from ._library import Array

Column = tuple[Hashable, Any]  # a name, and a pandas or NumPy array

TERMS_COLUMN = "fit_terms"  # it is about the whole frame, so no other frame gets it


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


@dataclass(frozen=True)
class Link:
    """The columns by which sites name the rows of another frame. `index` has that frame's index.
    Where that repeats or has nulls, and so cannot tell rows apart, `row` has their positions."""

    index: str
    row: str
    fid: str  # what stands for `index` in sites that were fitted from a file

    def columns(self, frame: GeoDataFrame, rows: Array) -> Iterator[Column]:
        labels = frame.index.to_flat_index()
        yield self.index, pick(labels, rows)
        if not labels.is_unique or labels.hasnans:
            yield self.row, pd.arrays.IntegerArray(rows.astype(np.int64), rows < 0)

    def is_in(self, sites: GeoDataFrame) -> bool:
        return self.index in sites.columns or self.fid in sites.columns

    def labels(self, sites: GeoDataFrame) -> pd.Series:
        for name in (self.index, self.fid):
            if name in sites.columns:
                return sites[name]
        raise InputError(f"sites has no column {self.index}, which fit() gives it")

    def keys(self, sites: GeoDataFrame) -> pd.Series:
        """The column that tells apart the rows that sites name."""
        return sites[self.row] if self.row in sites.columns else self.labels(sites)

    def rows(self, sites: GeoDataFrame, frame: GeoDataFrame, what: str) -> Array:
        """For each site, the position in `frame` of the row that it names, or -1."""
        labels, index = self.labels(sites), frame.index.to_flat_index()
        if self.row in sites.columns:
            rows = sites[self.row].to_numpy(dtype=np.int64, na_value=-1)
            is_named = rows >= 0
            named = pd.Index(labels[is_named], tupleize_cols=False).astype(object)
            if rows.max() >= len(index) or not index[rows[is_named]].astype(object).equals(named):
                raise InputError(
                    f"{what} was fitted with an index that repeats or has nulls, so its rows must "
                    "stay as they were; reset_index() before fit() avoids that"
                )
            return rows.astype(np.int32)
        if not index.is_unique:
            raise InputError(f"the index of {what} repeats, unlike the one that was fitted")
        codes, distinct = pd.factorize(labels)
        found = index.get_indexer(distinct)
        if (found < 0).any():
            raise InputError(
                f"{self.index} has {distinct[found < 0][0]}, which is not in the index of {what}; "
                "pass the frame that was fitted"
            )
        return np.append(found, -1)[codes].astype(np.int32)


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
