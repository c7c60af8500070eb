"""The source, as streams of Arrow batches. It is read once through, so it needs no index."""

from __future__ import annotations

import abc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyogrio
import shapely
from pyproj import CRS

from .._errors import Error, InputError
from .._library import Array

# The first two columns of every batch; the attributes follow. The geometry is WKB.
FID, GEOMETRY = 0, 1
READ_FAILURES = (OSError, ValueError, pa.ArrowException, pyogrio.errors.DataSourceError,
                 pyogrio.errors.DataLayerError, shapely.errors.GEOSException)  # fmt: skip
# Shapely 2.1 can close the rings that a file left open.
ON_INVALID = "raise" if shapely.__version__.startswith("2.0.") else "fix"


@dataclass(frozen=True)
class Source:
    """What every task knows of it."""

    name: str
    crs: CRS | None
    has_arcs: bool = False  # its edges are great circles
    is_oriented: bool = False  # a polygon lies to the left of its rings


class Stream(abc.ABC):
    """The rows that one task reads."""

    is_fenced = False  # GDAL may fetch nothing meanwhile

    @abc.abstractmethod
    def names(self) -> Sequence[str]:
        """Those of the attributes."""

    @abc.abstractmethod
    def batches(self) -> Iterator[pa.Table]: ...

    def straightened(self, rows: pa.Table) -> pa.Table:
        """With segments for any curves."""
        return rows


def batch_size(features: int) -> int:
    """Where features are few, each may be huge."""
    return 64 if features < 0 else min(max(features // 1000, 1), 1024)


@contextmanager
def reading(name: str) -> Iterator[None]:
    try:
        yield
    except Error:
        raise
    except READ_FAILURES as failure:
        raise InputError(f"cannot read {name}: {failure}") from failure


def chosen(name: str, present: Sequence[str], wanted: Sequence[str] | None) -> list[str]:
    for column in wanted or ():
        if column not in present:
            raise InputError(f"{name} has no column {column!r}; it has {', '.join(present)}")
    return [column for column in present if wanted is None or column in wanted]


def storage_of(column: pa.ChunkedArray | pa.Array) -> pa.Array:
    array = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    return array.storage if isinstance(array, pa.ExtensionArray) else array


def geometries_in(rows: pa.Table) -> Array:
    wkb = storage_of(rows.column(GEOMETRY)).to_numpy(zero_copy_only=False)
    return np.asarray(shapely.from_wkb(wkb, on_invalid=ON_INVALID))
