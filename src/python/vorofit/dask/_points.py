"""The kept points, as one file in the run's folder that any worker can map."""

from __future__ import annotations

import ctypes
import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from geopandas import GeoDataFrame
from pyproj import CRS

from .._columns import POINT, TERMS_COLUMN
from .._errors import ArgumentError, InputError
from .._frames import has_integer_index
from .._inputs import as_points, values_of
from .._library import Array, address, lib
from .._run import created, owned
from ._folder import Folder
from ._links import fence
from ._naming import Named, find_source
from ._rows import Rows
from ._source import FID, GEOMETRY, geometries_in, reading

POINTS_FILE = "points"
X, Y, ID = range(3)  # its first columns; the attributes follow
NAMING = {f"keep_points_{part}": part for part in ("layer", "where", "srs", "oo")}


def read_points(named: Named, scratch: Path) -> GeoDataFrame:
    """With their FIDs as the index."""
    source, streams = find_source(named, scratch, has_points=True)
    with reading(source.name), fence(streams[0].is_fenced):
        batches = [batch for stream in streams for batch in stream.batches()]
        if not any(map(len, batches)):
            raise InputError(
                f"{source.name} has no points for keep_points: it is empty, or none passes its "
                "filter"
            )
        rows = pa.concat_tables(batches)
        table = rows.select(range(GEOMETRY + 1, rows.num_columns))
        frame = table.to_pandas(types_mapper=pd.ArrowDtype, ignore_metadata=True)
        frame = frame.rename(columns={"geometry": "geometry_1"}).reindex(range(len(rows)))
        points = GeoDataFrame(frame, geometry=geometries_in(rows), crs=source.crs)
    fids = rows.column(FID)
    return points if fids.null_count else points.set_index(fids.to_numpy().astype(np.int64))


def find_points(
    given: Any, keywords: Mapping[str, Any], crs: CRS | None, scratch: Path
) -> GeoDataFrame | None:
    """From frames or paths. `keywords` may have those of NAMING, and `crs` is the source's."""
    parts = {part: keywords[name] for name, part in NAMING.items() if name in keywords}
    every = given if isinstance(given, (list, tuple)) else [given]
    paths = [each for each in every if isinstance(each, (str, os.PathLike))]
    if any(part is not None for part in parts.values()) and (len(paths), len(every)) != (1, 1):
        raise ArgumentError(
            f"keep_points_{next(iter(parts))} needs keep_points to be one path; with several, "
            "write 'PATH|layername=NAME|crs=CRS|option:KEY=VALUE|subset=CONDITION'"
        )
    if paths:
        given = [
            read_points(Named.of(each, **parts), scratch / str(number))
            if isinstance(each, (str, os.PathLike))
            else each
            for number, each in enumerate(every)
        ]
    return None if given is None else as_points(given, crs)


def save_points(folder: Folder, points: GeoDataFrame, xy: Array) -> str:
    """Gives their hash."""
    ids = np.asarray(points.index if has_integer_index([points]) else range(len(points)), np.int64)
    names, arrays = ["x", "y", POINT.fid], [pa.array(each) for each in (*xy.T, ids)]
    for name, values in pd.DataFrame(points).items():
        if name in (points.geometry.name, TERMS_COLUMN):
            continue
        try:
            arrays.append(pa.array(values))
        except (pa.ArrowException, TypeError, ValueError) as failure:
            raise InputError(
                f"no part can hold the column {name!r} of keep_points; drop it, or make it text"
            ) from failure
        names.append(str(name))
    table, memory = pa.table(arrays, names=names).combine_chunks(), pa.BufferOutputStream()
    with pa.ipc.new_file(memory, table.schema) as writer:
        writer.write_table(table)
    with folder.writing(POINTS_FILE) as file:
        file.write(content := memory.getvalue())
    return hashlib.sha256(content).hexdigest()


def load_points(folder: Folder) -> pa.Table:
    with pa.memory_map(str(folder.path / POINTS_FILE)) as file:
        return pa.ipc.open_file(file).read_all()


def point_attributes(folder: Folder) -> pa.Table:
    """Each point's FID, and then its columns."""
    table = load_points(folder)
    return table.select(list(range(ID, table.num_columns)))


def texts_in(tables: list[pa.Table], name: str) -> ctypes.Array[ctypes.c_char_p]:
    """An attribute's values: it is the last column of that name."""
    columns = (each.column(each.schema.get_all_field_indices(name)[-1]) for each in tables)
    values = [value for column in columns for value in column.to_pylist()]
    return values_of(pd.DataFrame({name: values}, dtype=object), name, "")


@contextmanager
def as_extras(rows: Rows, match: list[str] | None) -> Iterator[ctypes.c_void_p]:
    """`match` has a column of the points, and one of the rows."""
    table = load_points(rows.folder)
    xy = np.column_stack([table.column(X).to_numpy(), table.column(Y).to_numpy()])
    ids = np.array(table.column(ID), np.int64)
    with owned(lib.vorofit_extras_destroy, created(lib.vorofit_extras_create())) as extras:
        lib.vorofit_extras_set_points(extras, address(xy), address(ids), len(xy))
        if match:
            chunks = [rows.chunk(number) for number in range(len(rows.names))]
            values = texts_in([table], match[0]), texts_in(chunks, match[1])
            lib.vorofit_extras_set_match(extras, *values)
        yield extras
