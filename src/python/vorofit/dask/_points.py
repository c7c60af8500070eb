"""The kept points, as one file in the run's folder that any worker can map."""

from __future__ import annotations

import ctypes
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pyarrow as pa
from geopandas import GeoDataFrame

from .._columns import POINT, TERMS_COLUMN
from .._errors import InputError
from .._frames import has_integer_index
from .._library import Array, address, lib
from .._run import created, owned
from ._folder import Folder

POINTS_FILE = "points"
X, Y, ID = range(3)  # its first columns; the attributes follow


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


@contextmanager
def as_extras(table: pa.Table) -> Iterator[ctypes.c_void_p]:
    xy = np.column_stack([table.column(X).to_numpy(), table.column(Y).to_numpy()])
    ids = np.array(table.column(ID), np.int64)
    with owned(lib.vorofit_extras_destroy, created(lib.vorofit_extras_create())) as extras:
        lib.vorofit_extras_set_points(extras, address(xy), address(ids), len(xy))
        yield extras
