"""A local file's contents must not make GDAL fetch anything, such as the CRS that it links to."""

from __future__ import annotations

import ctypes
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_char_p, c_int, c_size_t, c_void_p

import pyogrio

FOLLOW = "VOROFIT_FOLLOW_LINKS"
REMOTE = re.compile(r"(?<!zip)(?<!tar)(?<!file)://|/vsi(?!zip|tar|gzip|7z|rar|mem)")
CONNECTION = re.compile(r"\w+:(?!//)([^:]*)")  # as in GPKG:FILE:LAYER, or CARTO:ACCOUNT
# /vsicurl/ and its like make no call back, but open no other file than the one that this names.
ONLY_URL = b"CPL_VSIL_CURL_ALLOWED_FILENAME"
RESULT_BYTES = 256  # more than a CPLHTTPResult has; it starts with its status
FetchCallback = ctypes.CFUNCTYPE(c_void_p, c_char_p, *[c_void_p] * 6)

# pyogrio has no way to refuse a fetch, so this calls the GDAL that it has loaded.
gdal = ctypes.CDLL(pyogrio._ogr.__file__)
gdal.CPLCalloc.restype, gdal.CPLCalloc.argtypes = c_void_p, [c_size_t, c_size_t]


def needs_fence(name: str) -> bool:
    if str(pyogrio.get_gdal_config_option(FOLLOW)).upper() in ("YES", "ON", "TRUE", "1"):
        return False
    connection = CONNECTION.match(name)
    is_service = connection is not None and not os.path.exists(connection[1])
    return os.path.exists(name) or not (REMOTE.search(name) or is_service)


@contextmanager
def fence(is_needed: bool) -> Iterator[list[str]]:
    """For this thread. It gives the links that were left unread."""
    unread: list[str] = []

    @FetchCallback
    def refuse(url: bytes, *_: object) -> int:
        unread.append(url.decode(errors="replace"))
        result = int(gdal.CPLCalloc(1, RESULT_BYTES))
        c_int.from_address(result).value = 1
        return result

    if not is_needed:
        yield unread
        return
    gdal.CPLHTTPPushFetchCallback(refuse, None)
    gdal.CPLSetThreadLocalConfigOption(ONLY_URL, b"-")
    try:
        yield unread
    finally:
        gdal.CPLSetThreadLocalConfigOption(ONLY_URL, None)
        gdal.CPLHTTPPopFetchCallback()
