"""Rasters and levels as the library's sampler takes them: a window of pixels at a time."""

from __future__ import annotations

import ctypes
import math
import numbers
import os
import re
import sys
import threading
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from pyproj import CRS, Transformer

from ._errors import ArgumentError, InputError, notify
from ._frames import unit_of
from ._library import (
    Array,
    CLevel,
    CRaster,
    ProjectCallback,
    ReadCallback,
    address,
    lib,
    names_from,
)
from ._run import Run

STATISTICS = names_from(lib.vorofit_statistic_name)
HOW_TO_GIVE = "give rasterio.open(path), a DataArray of rioxarray, or a vorofit.Raster"
OWN_COLUMN = re.compile(r"geometry|(index|row)_(source|point|overlay)\d*")
KEPT_BYTES = 64 << 20  # in GDAL's cache: the blocks of a window or two
TRIMMING = threading.Lock()


@dataclass(frozen=True, eq=False)
class Raster:
    """Pixels and their place, for `mesh`. Rasters of rasterio and rioxarray need no wrapping.

    Attributes
    ----------
    values : array of rows and columns
        Only windows of it are taken, so it may be on disk. NaN and masked pixels have no value.
    transform : Affine, or the six numbers of GDAL's geotransform
    crs : anything that pyproj takes, optional
    nodata : number, optional
        A value that stands for none.
    unit : str, optional
        That of heights, such as "ft".
    scale, offset : number, optional
        A pixel stands for value * scale + offset.
    """

    values: Any
    transform: Any
    crs: Any = None
    nodata: float | None = None
    unit: str | None = None
    scale: float = 1
    offset: float = 0


class Band:
    """A band of an open rasterio dataset, as an array that is read by windows."""

    def __init__(self, dataset: Any, number: int) -> None:
        self.dataset, self.number, self.shape = dataset, number, dataset.shape
        self.block_shape = dataset.block_shapes[number - 1]

    def __getitem__(self, window: tuple[slice, slice]) -> Array:
        bounds = tuple((part.start, part.stop) for part in window)
        return self.dataset.read(self.number, window=bounds, masked=True)


def from_rasterio(dataset: Any, number: int | None, what: str) -> Raster:
    if dataset.transform.is_identity:
        raise InputError(f"{what} has no place on the map")
    if number is None and dataset.count > 1:
        notify(f"{what} has {dataset.count} bands, and the first is taken; see rasterio.band")
    i = (number or 1) - 1
    return Raster(
        Band(dataset, i + 1),
        dataset.transform,
        dataset.crs,
        unit=dataset.units[i],
        scale=dataset.scales[i],
        offset=dataset.offsets[i],
    )


def from_rioxarray(array: Any, what: str) -> Raster:
    rio, attributes = array.rio, array.attrs
    others = [name for name in array.dims if name not in (rio.y_dim, rio.x_dim)]
    if any(array.sizes[name] > 1 for name in others):
        raise InputError(f"{what} has more than one band; choose along {others} with isel()")
    return Raster(
        array.squeeze(others).transpose(rio.y_dim, rio.x_dim).variable,
        rio.transform(recalc=min(rio.shape) > 1),
        rio.crs,
        rio.nodata,
        attributes.get("units"),
        attributes.get("scale_factor", 1),
        attributes.get("add_offset", 0),
    )


def as_raster(data: Any, what: str) -> Raster:
    if hasattr(data, "bidx"):
        return from_rasterio(data.ds, data.bidx, what)
    if hasattr(data, "block_shapes"):
        return from_rasterio(data, None, what)
    if hasattr(data, "rio") and hasattr(data, "variable"):
        return from_rioxarray(data, what)
    if not isinstance(data, Raster):
        raise TypeError(f"{what} is no raster; {HOW_TO_GIVE}")
    raster = data if hasattr(data.values, "shape") else replace(data, values=np.array(data.values))
    if len(raster.values.shape) != 2:
        raise InputError(f"{what} must have rows and columns, not the shape {raster.values.shape}")
    return raster


def trim_cache() -> None:
    """No block is read again, and rasterio's GDAL would keep a twentieth of all memory full."""
    if environment := sys.modules.get("rasterio.env"):
        with TRIMMING:
            limit = environment.get_gdal_config("GDAL_CACHEMAX")
            environment.set_gdal_config("GDAL_CACHEMAX", min(limit, KEPT_BYTES))
            environment.set_gdal_config("GDAL_CACHEMAX", limit)


def array_at(start: Any, *shape: int) -> Array:
    return np.ctypeslib.as_array(start, shape)


class Pixels:
    """A raster as a vorofit_raster. ctypes would swallow what its functions raise, so that is kept
    in `failure`."""

    def __init__(self, data: Any, crs: CRS | None, what: str) -> None:
        self.raster = raster = as_raster(data, what)
        self.failure: Exception | None = None
        transform = raster.transform
        placement = tuple(transform.to_gdal() if hasattr(transform, "to_gdal") else transform)
        if len(placement) != 6:
            raise InputError(f"the transform of {what} must be an Affine, or six numbers")
        self.c = CRaster(name=what.encode(), placement=placement, read=ReadCallback(self.read))
        self.c.height, self.c.width = raster.values.shape
        self.c.block_height, self.c.block_width = getattr(raster.values, "block_shape", (0, 0))
        self.c.unit = raster.unit.encode() if raster.unit else None
        if raster.crs is not None:
            self.place(CRS.from_user_input(raster.crs), crs, what)
        elif crs is not None:
            notify(f"{what} has no CRS, and is taken to be in {crs.name}")

    def place(self, own: CRS, crs: CRS | None, what: str) -> None:
        if own.is_compound and not self.c.unit:
            self.c.unit = own.axis_info[-1].unit_name.encode()
        own = own.sub_crs_list[0] if own.is_compound else own
        if crs is None:
            notify(f"zones has no CRS, and is taken to be in that of {what}")
            return
        if own.is_geographic:
            self.c.turn = round(math.tau / own.axis_info[0].unit_conversion_factor, 9)
        self.c.map_unit = 1 if own.is_geographic else (unit_of(own) or ("", 0))[1]
        if not own.equals(crs, ignore_axis_order=True):
            self.from_mesh = Transformer.from_crs(crs, own, always_xy=True)
            self.c.project = ProjectCallback(self.project)

    def attempt(self, step: Callable[[], None]) -> bool:
        try:
            step()
        except Exception as failure:
            self.failure = failure
        return self.failure is None

    def read(self, column: int, row: int, width: int, height: int, start: Any, _: object) -> bool:
        def fill() -> None:
            raster, values = self.raster, array_at(start, height, width)
            window = np.ma.asarray(raster.values[row : row + height, column : column + width])
            np.multiply(window.data, raster.scale, out=values, dtype=np.float64)
            values += raster.offset
            values[np.ma.getmaskarray(window)] = np.nan
            if raster.nodata is not None:  # a Python number is compared in the pixels' precision
                values[window.data == float(raster.nodata)] = np.nan
            trim_cache()

        return self.attempt(fill)

    def project(self, start: Any, count: int, _: object) -> bool:
        def move() -> None:
            xy = array_at(start, count, 2)
            xy[:, 0], xy[:, 1] = self.from_mesh.transform(xy[:, 0], xy[:, 1])

        return self.attempt(move)


def split_off(given: Any, words: Sequence[str], what: str) -> tuple[Any, str | None]:
    """A raster, or a pair of one and a word."""
    if not (type(given) is tuple and len(given) == 2 and isinstance(given[1], str)):
        return given, None
    if given[1] not in words:
        raise ArgumentError(f"{what} takes {' or '.join(map(repr, words))}, not {given[1]!r}")
    return given[0], given[1]


class Surfaces:
    """The keywords top, bottoms and sample. It owns all that the library reads."""

    def __init__(
        self,
        zones: GeoDataFrame,
        crs: CRS | None,
        top: Any,
        bottoms: Any,
        sample: Mapping[str, Any] | None,
    ) -> None:
        self.zones, self.crs = zones, crs
        self.rasters: list[Pixels] = []
        self.columns: list[Array] = []
        self.levels: list[CLevel] = []
        if isinstance(bottoms, str):
            bottoms = [bottoms] if bottoms in zones.columns else bottoms.split(",")
        elif not (type(bottoms) in (list, tuple, range) or isinstance(bottoms, np.ndarray)):
            bottoms = None if bottoms is None else [bottoms]
        if top is not None or bottoms is not None:
            self.add_levels(1 if top is None else top, [0] if bottoms is None else bottoms)
        self.samples = []
        for name, given in (sample or {}).items():
            if OWN_COLUMN.fullmatch(str(name)):
                raise ArgumentError(
                    f"sample cannot be called {name!r}, as a column of the cells is"
                )
            data, statistic = split_off(given, STATISTICS, f"sample[{name}]")
            raster = self.add_raster(data, f"sample[{name}]")
            self.samples.append((str(name), raster, STATISTICS.index(statistic or "mean")))

    def add_raster(self, data: Any, what: str) -> CRaster:
        self.rasters.append(Pixels(data, self.crs, what))
        return self.rasters[-1].c

    def add_levels(self, top: Any, bottoms: Iterable[Any]) -> None:
        self.levels = [self.level(top, "top")]
        self.levels += [self.level(each, f"bottoms[{i}]") for i, each in enumerate(bottoms)]

    def level(self, given: Any, what: str) -> CLevel:
        given, word = split_off(given, ["depth"], what)
        level = CLevel()
        if isinstance(given, numbers.Real):
            level.number = float(given)
        elif not isinstance(given, (str, os.PathLike)):
            level.raster = ctypes.pointer(self.add_raster(given, what))
        elif given in self.zones.columns:
            level.of_zones = self.add_column(str(given), what)
        else:
            text = str(given).strip().encode()
            if (name := lib.vorofit_level_read(text, level)) is not None:
                level.of_zones = self.add_column(name.decode(), what)
        level.is_depth |= word is not None
        return level

    def add_column(self, name: Hashable, what: str) -> int | None:
        if name not in self.zones.columns:
            raise InputError(
                f"{what}: {name!r} is no number or column of zones; for a raster, {HOW_TO_GIVE}"
            )
        values = pd.to_numeric(self.zones[name], errors="coerce")
        self.columns.append(np.ascontiguousarray(values.to_numpy(np.float64, na_value=np.nan)))
        return address(self.columns[-1])

    def add_to(self, run: Run, mesh: ctypes.c_void_p) -> None:
        try:
            if count := len(self.levels):
                levels = (CLevel * count)(*self.levels)
                run.call(lib.vorofit_mesh_set_levels, mesh, levels, count, run.options)
            for name, raster, statistic in self.samples:
                run.call(
                    lib.vorofit_mesh_sample, mesh, name.encode(), raster, statistic, run.options
                )
        except InputError as error:
            if cause := next((each.failure for each in self.rasters if each.failure), None):
                raise InputError(f"{error}: {cause}") from cause
            raise
