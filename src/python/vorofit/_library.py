"""The C library, as ctypes sees it: its structures and the signatures of its calls.

The package has its own copy of the core, which needs GEOS alone and shares no symbol with the rest
of the process. Only arrays cross, so it does not matter which GEOS or GDAL GeoPandas uses.
"""

from __future__ import annotations

import ctypes
import itertools
import json
import sys
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_double, c_int, c_int64, c_size_t, c_uint, c_void_p
from pathlib import Path
from typing import Any

import numpy as np

# Shapely goes first. Where its GEOS has the same name as ours, the one that loads first serves
# both, and Shapely may need the newer.
import shapely  # noqa: F401

Array = np.ndarray[Any, Any]


class CError(ctypes.Structure):
    _fields_ = [("status", c_int), ("message", ctypes.c_char * 1020)]


class CShapes(ctypes.Structure):
    _fields_ = [
        ("feature_count", c_size_t),
        ("feature_offsets", c_void_p),
        ("part_offsets", c_void_p),
        ("ring_offsets", c_void_p),
        ("xy", c_void_p),
        ("ids", c_void_p),
    ]


class COverlay(ctypes.Structure):
    _fields_ = [("polygons", CShapes), ("sizes", c_void_p)]


class CRefinement(ctypes.Structure):
    _fields_ = [
        ("polygons", CShapes),
        ("lines", CShapes),
        ("xy", c_void_p),
        ("point_count", c_size_t),
        ("sizes", c_void_p),
    ]


class COptionInfo(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p),
        ("flag", c_char_p),
        ("type", c_int),
        ("jobs", c_uint),
        ("group", c_char_p),
        ("help", c_char_p),
        ("value_name", c_char_p),
        ("default_value", c_char_p),
        ("choices", c_char_p),
        ("minimum", c_int64),
    ]


ProgressCallback = ctypes.CFUNCTYPE(c_int, c_char_p, c_double, c_void_p)
NoticeCallback = ctypes.CFUNCTYPE(None, c_char_p, c_void_p)
WordingCallback = ctypes.CFUNCTYPE(c_int, c_char_p, c_char_p, c_void_p, c_size_t, c_void_p)
ReadCallback = ctypes.CFUNCTYPE(c_int, *[c_size_t] * 4, POINTER(c_double), c_void_p)
ProjectCallback = ctypes.CFUNCTYPE(c_int, POINTER(c_double), c_size_t, c_void_p)
GetCallback = ctypes.CFUNCTYPE(c_void_p, c_char_p, c_int64, c_int64, POINTER(c_size_t), c_void_p)
PutCallback = ctypes.CFUNCTYPE(c_int, c_char_p, c_int64, c_int64, c_void_p, c_size_t, c_void_p)


class CRaster(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p),
        ("width", c_size_t),
        ("height", c_size_t),
        ("placement", c_double * 6),
        ("values", c_void_p),
        ("read", ReadCallback),
        ("block_width", c_size_t),
        ("block_height", c_size_t),
        ("project", ProjectCallback),
        ("turn", c_double),
        ("unit", c_char_p),
        ("map_unit", c_double),
        ("user", c_void_p),
    ]


class CLevel(ctypes.Structure):
    _fields_ = [
        ("raster", POINTER(CRaster)),
        ("of_zones", c_void_p),
        ("number", c_double),
        ("unit", c_double),
        ("is_depth", c_int),
    ]


HANDLE = ARRAY = c_void_p
NEW_HANDLE, SHAPES, ERROR = POINTER(c_void_p), POINTER(CShapes), POINTER(CError)

# The result's type, then those of the arguments, as in include/vorofit.
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "option_at": (POINTER(COptionInfo), c_size_t),
    "option_needs_dataset": (c_int, POINTER(COptionInfo)),
    "options_create": (HANDLE,),
    "options_destroy": (None, HANDLE),
    "options_set": (c_int, HANDLE, c_char_p, c_char_p, ERROR),
    "options_get": (c_char_p, HANDLE, c_char_p),
    "options_set_unit": (None, HANDLE, c_char_p, c_double),
    "options_add_followed": (None, HANDLE, c_int, c_double, c_double, c_int64),
    "auto_crs": (c_int, c_void_p, c_size_t, c_char_p),
    "following_limit": (c_int, HANDLE, c_void_p, c_size_t, c_double, POINTER(c_double), ERROR),
    "options_set_progress": (None, HANDLE, ProgressCallback, c_void_p),
    "options_set_notice": (None, HANDLE, NoticeCallback, c_void_p),
    "options_set_wording": (None, HANDLE, WordingCallback, c_void_p),
    "reword": (None, c_char_p, WordingCallback, c_void_p, c_char_p, c_size_t),
    "extras_create": (HANDLE,),
    "extras_destroy": (None, HANDLE),
    "extras_set_points": (None, HANDLE, ARRAY, ARRAY, c_size_t),
    "extras_set_match": (None, HANDLE, POINTER(c_char_p), POINTER(c_char_p)),
    "extras_set_lines": (None, HANDLE, SHAPES),
    "extras_set_old_sites": (None, HANDLE, ARRAY, ARRAY, c_size_t),
    "fit_with": (c_int, SHAPES, HANDLE, HANDLE, NEW_HANDLE, ERROR),
    "result_destroy": (None, HANDLE),
    "result_count": (c_size_t, HANDLE),
    "result_xy": (ARRAY, HANDLE),
    "result_features": (ARRAY, HANDLE),
    "result_faces": (ARRAY, HANDLE),
    "result_roles": (ARRAY, HANDLE),
    "result_points": (ARRAY, HANDLE),
    "result_reused": (ARRAY, HANDLE),
    "result_report": (c_size_t, HANDLE, c_char_p, c_size_t),
    "result_terms": (c_size_t, HANDLE, c_char_p, c_size_t),
    "terms_apply": (c_int, POINTER(c_char_p), ARRAY, c_size_t, c_uint, c_uint, HANDLE, ERROR),
    "terms_choose_metric": (c_int, ARRAY, c_uint, HANDLE, ERROR),
    "role_name": (c_char_p, c_int),
    "verify_with": (
        c_int,
        *(SHAPES, HANDLE, ARRAY, ARRAY, ARRAY, c_size_t, HANDLE, NEW_HANDLE, ERROR),
    ),
    "verdict_figure": (c_double, HANDLE, c_char_p),
    "verdict_destroy": (None, HANDLE),
    "cells_create_with": (
        c_int,
        ARRAY,
        c_size_t,
        ARRAY,
        c_char_p,
        c_size_t,
        HANDLE,
        NEW_HANDLE,
        ERROR,
    ),
    "cells_shapes": (SHAPES, HANDLE),
    "cells_destroy": (None, HANDLE),
    "locator_create": (c_int, ARRAY, c_size_t, HANDLE, NEW_HANDLE, ERROR),
    "locator_destroy": (None, HANDLE),
    "locate": (c_int, HANDLE, ARRAY, c_size_t, HANDLE, ARRAY, ERROR),
    "extras_set_overlays": (None, HANDLE, POINTER(COverlay), c_size_t),
    "extras_set_refinements": (None, HANDLE, POINTER(CRefinement), c_size_t),
    "extras_set_rivers": (None, HANDLE, SHAPES),
    "extras_set_sizes": (None, HANDLE, c_int, ARRAY),
    "mesh_create": (c_int, SHAPES, HANDLE, HANDLE, NEW_HANDLE, ERROR),
    "mesh_destroy": (None, HANDLE),
    "mesh_result": (HANDLE, HANDLE),
    "mesh_figure_name": (c_char_p, c_size_t),
    "mesh_cell_figures": (ARRAY, HANDLE, c_char_p),
    "mesh_cell_count": (c_size_t, HANDLE),
    "mesh_vertex_count": (c_size_t, HANDLE),
    "mesh_face_count": (c_size_t, HANDLE),
    "mesh_reach_count": (c_size_t, HANDLE),
    "mesh_sites": (ARRAY, HANDLE),
    "mesh_zones": (ARRAY, HANDLE),
    "mesh_points": (ARRAY, HANDLE),
    "mesh_overlay": (ARRAY, HANDLE, c_size_t),
    "mesh_point_cells": (ARRAY, HANDLE),
    "mesh_point_distances": (ARRAY, HANDLE),
    "mesh_vertices": (ARRAY, HANDLE),
    "mesh_offsets": (ARRAY, HANDLE),
    "mesh_corners": (ARRAY, HANDLE),
    "mesh_face_vertices": (ARRAY, HANDLE),
    "mesh_face_cells": (ARRAY, HANDLE),
    "mesh_face_lines": (ARRAY, HANDLE),
    "mesh_reach_rivers": (ARRAY, HANDLE),
    "mesh_reach_cells": (ARRAY, HANDLE),
    "mesh_reach_offsets": (ARRAY, HANDLE),
    "mesh_reach_points": (ARRAY, HANDLE),
    "mesh_reach_receivers": (ARRAY, HANDLE),
    "mesh_reach_lengths": (ARRAY, HANDLE),
    "mesh_reach_beds": (ARRAY, HANDLE),
    "mesh_reach_slopes": (ARRAY, HANDLE),
    "statistic_name": (c_char_p, c_size_t),
    "mesh_sample": (c_int, HANDLE, c_char_p, POINTER(CRaster), c_int, HANDLE, ERROR),
    "level_read": (c_char_p, c_char_p, POINTER(CLevel)),
    "mesh_set_levels": (c_int, HANDLE, POINTER(CLevel), c_size_t, HANDLE, ERROR),
    "mesh_field_name": (c_char_p, HANDLE, c_size_t),
    "mesh_field": (ARRAY, HANDLE, c_size_t),
    "mesh_domains": (None, HANDLE, ARRAY),
    "disv_release_points": (ARRAY, HANDLE),
    "disv_length_units": (c_char_p, c_double),
    "disv_create": (c_int, HANDLE, HANDLE, NEW_HANDLE, ERROR),
    "disv_destroy": (None, HANDLE),
    "disv_vertex_count": (c_size_t, HANDLE),
    "disv_origin": (ARRAY, HANDLE),
    "disv_vertices": (ARRAY, HANDLE),
    "disv_offsets": (ARRAY, HANDLE),
    "disv_corners": (ARRAY, HANDLE),
    "thiessen_create": (c_int, SHAPES, SHAPES, HANDLE, NEW_HANDLE, ERROR),
    "thiessen_destroy": (None, HANDLE),
    "thiessen_result": (HANDLE, HANDLE),
    "thiessen_shapes": (SHAPES, HANDLE),
    "thiessen_features": (ARRAY, HANDLE),
    "thiessen_zones": (ARRAY, HANDLE),
    "thiessen_sizes": (ARRAY, HANDLE),
    "thiessen_shares": (ARRAY, HANDLE),
    "tiles_create": (HANDLE, GetCallback, PutCallback, c_void_p),
    "tiles_destroy": (None, HANDLE),
    "tiles_survey": (c_int, HANDLE, c_int64, SHAPES, c_int64, c_int64, HANDLE, ERROR),
    "tiles_plan": (c_int, HANDLE, c_int64, c_int64, HANDLE, ERROR),
    "tiles_plan_with": (c_int, HANDLE, c_int64, c_int64, HANDLE, HANDLE, ERROR),
    "tiles_house": (c_int, HANDLE, c_int64, HANDLE, ERROR),
    "tiles_census": (c_int, HANDLE, HANDLE, ERROR),
    "tiles_open": (c_int, HANDLE, ERROR),
    "tiles_count": (c_size_t, HANDLE),
    "tiles_tolerance": (c_double, HANDLE),
    "tiles_neighbours": (c_size_t, HANDLE, c_int64, ARRAY),
    "tiles_reaching": (c_size_t, HANDLE, c_double, c_double, ARRAY),
    "tiles_cut": (c_int, HANDLE, c_int64, HANDLE, ERROR),
    "tiles_fit": (c_int, HANDLE, c_int64, c_int, HANDLE, ERROR),
    "tiles_thin": (c_int, HANDLE, c_int64, HANDLE, ERROR),
    "tiles_fill": (c_int, HANDLE, c_int64, HANDLE, ERROR),
    "tiles_settle": (c_int, HANDLE, c_int64, HANDLE, ERROR),
    "tiles_verify": (c_int, HANDLE, c_int64, HANDLE, NEW_HANDLE, ERROR),
    "tiles_sites": (c_int, HANDLE, c_int64, NEW_HANDLE, ERROR),
    "tiles_report": (c_int, HANDLE, ERROR),
}


def load() -> ctypes.CDLL:
    # An editable installation has two folders: that of the sources, and that of what was built.
    files = [Path(folder, "libvorofit_python.so") for folder in sys.modules["vorofit"].__path__]
    file = next((file for file in files if file.exists()), None)
    if file is None:
        raise ImportError("vorofit's C library is not built; install the package with pip")
    try:
        library = ctypes.CDLL(str(file), mode=ctypes.RTLD_LOCAL)
    except OSError as failure:
        raise ImportError(
            f"vorofit's C library cannot be loaded: {failure}. It needs the GEOS that it was built "
            "with, or a later one; install that, or build the package again here"
        ) from failure
    for name, (result, *arguments) in SIGNATURES.items():
        function = getattr(library, f"vorofit_{name}")
        function.restype, function.argtypes = result, arguments
    return library


lib = load()


def address(array: Array | None) -> int | None:
    """Where a contiguous array lies. The caller keeps it alive for as long as C reads it."""
    return None if array is None else int(array.ctypes.data)


def copy_out(start: int | None, dtype: Any, count: int) -> Array:
    """A copy of an array that the library owns."""
    array = np.empty(count, dtype)
    if start and count:
        ctypes.memmove(array.ctypes.data, start, array.nbytes)
    return array


def pairs_at(start: int | None, dtype: Any, count: int) -> Array:
    return copy_out(start, dtype, 2 * count).reshape(-1, 2)


def names_from(name_at: Callable[[int], bytes | None]) -> list[str]:
    """The list of a call that gives a name for each index, and NULL past the last."""
    names = itertools.takewhile(bool, map(name_at, itertools.count()))
    return [name.decode() for name in names if name]


def text_of(write: Callable[..., int], result: ctypes.c_void_p | int) -> bytes:
    """From a call that writes the way snprintf does."""
    text = ctypes.create_string_buffer(write(result, None, 0) + 1)
    write(result, text, len(text))
    return text.value


def read_report(result: ctypes.c_void_p | int) -> dict[str, Any]:
    return dict(json.loads(text_of(lib.vorofit_result_report, result)))
