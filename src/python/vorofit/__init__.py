"""Voronoi backwards, on GeoDataFrames: from polygons to sites whose diagram has every boundary.

    sites = vorofit.fit(counties, tolerance="1m")
    found = vorofit.locate(sites, customers)

The work is done by the C library; this package only carries frames to it and back.
"""

import importlib
from types import ModuleType

from ._cells import cells
from ._errors import (
    ArgumentError,
    CancelledError,
    Error,
    InputError,
    InternalError,
    LimitError,
    Notice,
    OutOfMemoryError,
    OutputError,
    UnverifiedError,
)
from ._fit import fit
from ._library import lib as _lib
from ._locate import locate
from ._mesh import Mesh, mesh
from ._rasters import Raster
from ._terms import read_sites, report
from ._thiessen import thiessen
from ._verify import Verdict, verify

__version__: str = _lib.vorofit_version().decode()
__all__ = [
    "ArgumentError",
    "CancelledError",
    "Error",
    "InputError",
    "InternalError",
    "LimitError",
    "Mesh",
    "Notice",
    "OutOfMemoryError",
    "OutputError",
    "Raster",
    "UnverifiedError",
    "Verdict",
    "cells",
    "fit",
    "locate",
    "mesh",
    "read_sites",
    "report",
    "thiessen",
    "verify",
]

# Tracebacks and help name these as users do.
for _name in __all__:
    globals()[_name].__module__ = __name__


def __getattr__(name: str) -> ModuleType:
    """vorofit.dask is loaded when it is first used, since it needs more packages."""
    if name == "dask":
        return importlib.import_module("vorofit.dask")
    raise AttributeError(f"module 'vorofit' has no attribute {name!r}")
