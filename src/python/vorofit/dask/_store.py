"""The library's store of packets, as files in the run's folder."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._library import GetCallback, PutCallback, lib
from .._run import Run, created, owned
from ._folder import Folder

# A chunk's excerpts share one file, or a layer in no order would make one for each chunk and tile.
# It starts with their count, and a row of tile, start and size for each.
BUNDLED = "excerpt"
WORD = np.dtype(np.int64).itemsize


class Store:
    def __init__(self, folder: Folder, run: Run) -> None:
        self.folder, self.run = folder, run
        self.tiles = ctypes.c_void_p()  # the library's, while the store is open
        self.lent = b""  # the packet that the library is reading
        self.bundle: dict[int, bytes] = {}
        self.failure: BaseException | None = None  # ctypes would swallow it

    @contextmanager
    def opened(self) -> Iterator[Store]:
        get, put = GetCallback(self.on_get), PutCallback(self.on_put)
        handle = created(lib.vorofit_tiles_create(get, put, None))
        with owned(lib.vorofit_tiles_destroy, handle) as self.tiles, self.run.with_options():
            yield self

    def call(self, function: Callable[..., int], *arguments: Any) -> None:
        """Call one of the library's steps, and raise what it or the store reports."""
        try:
            self.run.call(function, self.tiles, *arguments)
        finally:
            if self.failure:
                raise self.failure

    def read(self, kind: str, number: int, part: int = 0) -> bytes:
        with (self.folder.path / kind / str(number)).open("rb") as file:
            if kind != BUNDLED:
                return file.read()
            count = int(np.frombuffer(file.read(WORD), np.int64)[0])
            rows = np.frombuffer(file.read(3 * WORD * count), np.int64).reshape(count, 3)
            _, start, size = rows[np.searchsorted(rows[:, 0], part)].tolist()
            file.seek(start)
            return file.read(size)

    def write_bundle(self, chunk: int) -> None:
        tiles = sorted(self.bundle)
        sizes = np.array([len(self.bundle[tile]) for tile in tiles], np.int64)
        starts = WORD * (1 + 3 * len(tiles)) + np.cumsum(sizes) - sizes
        with self.folder.writing(f"{BUNDLED}/{chunk}") as file:
            file.write(np.int64(len(tiles)).tobytes())
            file.write(np.column_stack([tiles, starts, sizes]).astype(np.int64).tobytes())
            file.writelines(self.bundle[tile] for tile in tiles)

    def on_get(self, kind: bytes, number: int, part: int, size: Any, _user: object) -> int | None:
        try:
            self.lent = self.read(kind.decode(), number, part)
        except FileNotFoundError:
            return None
        except BaseException as failure:
            self.failure = failure
            return None
        size[0] = len(self.lent)
        return ctypes.cast(ctypes.c_char_p(self.lent), ctypes.c_void_p).value

    def on_put(
        self, kind: bytes, number: int, part: int, start: int, size: int, _user: object
    ) -> bool:
        try:
            if kind.decode() == BUNDLED:
                self.bundle[part] = ctypes.string_at(start, size)
            else:
                with self.folder.writing(f"{kind.decode()}/{number}") as file:
                    file.write(ctypes.string_at(start, size))
        except BaseException as failure:
            self.failure = failure
        return self.failure is None
