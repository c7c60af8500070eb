"""A mesh's cells as a grid that other programs open."""

from __future__ import annotations

import ctypes
import os
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ._errors import InputError
from ._library import ERROR, HANDLE, Array, address, lib
from ._run import Run

LARGEST_EXACT = 10**15  # as in the command: larger whole numbers are written as text


class CField(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p),
        ("values", c_void_p),
        ("labels", POINTER(c_char_p)),
        ("label_count", c_size_t),
        ("is_whole", c_int),
    ]


class CGrid(ctypes.Structure):
    _fields_ = [
        ("cell_count", c_size_t),
        ("vertex_count", c_size_t),
        ("sites", c_void_p),
        ("vertices", c_void_p),
        ("offsets", c_void_p),
        ("corners", c_void_p),
        ("level_count", c_size_t),
        ("levels", POINTER(c_void_p)),
        ("field_count", c_size_t),
        ("fields", POINTER(CField)),
        ("crs", c_char_p),
        ("metres_per_unit", c_double),
    ]


lib.vorofit_grid_write.argtypes = (c_char_p, POINTER(CGrid), HANDLE, ERROR)


class Field:
    """A column as a vorofit_field takes it."""

    def __init__(self, name: object, column: pd.Series) -> None:
        self.name = str(name).encode()
        self.is_whole = column.dtype.kind in "biu"
        self.labels = None
        if self.is_whole or column.dtype.kind == "f":
            self.values = np.ascontiguousarray(column.to_numpy(np.float64, na_value=np.nan))
            if not (self.is_whole and (abs(self.values) >= LARGEST_EXACT).any()):
                return
        codes, labels = pd.factorize(column.astype(object).map(str).mask(column.isna()))
        self.values = np.where(codes < 0, np.nan, codes)
        self.labels = (c_char_p * len(labels))(*(label.encode() for label in labels))

    def as_c(self) -> CField:
        count = len(self.labels or ())
        labels = self.labels if count else None
        return CField(self.name, address(self.values), labels, count, self.is_whole)


def rings_of(cells: GeoDataFrame) -> tuple[Array, Array, Array]:
    """The vertices, each once, and the cells' offsets and corners."""
    xy, owners = shapely.get_coordinates(cells.geometry.to_numpy(), return_index=True)
    is_open = np.append(owners[:-1] == owners[1:], False)
    corners, vertices = pd.factorize(xy[is_open].view(np.complex128).ravel())
    offsets = np.searchsorted(owners[is_open], np.arange(len(cells) + 1))
    return np.ascontiguousarray(vertices), offsets.astype(np.int32), corners.astype(np.int32)


def write_grid(
    path: str | os.PathLike[str], cells: GeoDataFrame, sites: Array, levels: Array | None
) -> None:
    if (
        not cells.index.equals(pd.RangeIndex(len(sites)))
        or not shapely.intersects_xy(cells.envelope.to_numpy(), *sites.T).all()
    ):
        raise InputError("the mesh's cells were moved, sorted or dropped; change a copy instead")
    fields = [] if "cell_no" in cells else [Field("cell_no", pd.Series(cells.index + 1))]
    fields += [Field(*item) for item in cells.items() if item[1].dtype.name != "geometry"]
    vertices, offsets, corners = rings_of(cells)
    heights = [] if levels is None else list(np.ascontiguousarray(levels, np.float64))
    grid = CGrid(
        len(cells),
        len(vertices),
        *map(address, (sites, vertices, offsets, corners)),
        len(heights),
        (c_void_p * len(heights))(*map(address, heights)),
        len(fields),
        (CField * len(fields))(*(field.as_c() for field in fields)),
        cells.crs.to_wkt().encode() if cells.crs else None,
        cells.crs.axis_info[0].unit_conversion_factor if cells.crs else 0,
    )
    run, arguments = Run({}), (os.fsencode(path), ctypes.byref(grid))
    run.perform(lambda: run.call(lib.vorofit_grid_write, *arguments, run.options), False)
