"""The experiment's inputs: random tessellations of given sizes, wedges and corridors."""

from __future__ import annotations

import ctypes
import json
import math
from dataclasses import dataclass
from pathlib import Path

TRIES = 600
CHANCE_TO_CROSS = 25 / 108  # of two chords between uniform points in a rectangle
LENGTH = 1000.0


@dataclass(frozen=True)
class Recipe:
    points: int
    chords: int
    seed: int
    width: float = 900
    clearance: float = 0
    angle: float = 0

    def options(self) -> dict[str, float]:
        limits = {name: value for name in ("clearance", "angle") if (value := getattr(self, name))}
        sizes = {"points": self.points, "edges": self.chords, "width": self.width}
        return {**sizes, "seed": self.seed, **limits}

    def flags(self) -> list[str]:
        return [f"--{name}={value}" for name, value in self.options().items()]


class Generator:
    """Sizes of tessellations from the library, which is far quicker than a command for each."""

    def __init__(self, library: Path) -> None:
        self.library = ctypes.CDLL(str(library))
        self.library.vorofit_options_create.restype = ctypes.c_void_p

    def size_if_possible(self, recipe: Recipe) -> tuple[int, int] | None:
        options = ctypes.c_void_p(self.library.vorofit_options_create())
        for name, value in recipe.options().items():
            self.library.vorofit_options_set(options, name.encode(), str(value).encode(), None)
        size = (ctypes.c_int64 * 3)()
        status = self.library.vorofit_generate(None, options, size, None)
        self.library.vorofit_options_destroy(options)
        return None if status else (size[0], size[1])

    def size(self, recipe: Recipe) -> tuple[int, int]:
        if size := self.size_if_possible(recipe):
            return size
        raise RuntimeError(f"cannot generate {recipe}")

    def match(self, vertices: int, edges: int, first_seed: int) -> Recipe:
        """The recipe that comes closest to these counts. Nothing else about it is looked at.

        A crossing adds one vertex and two edges, so 2V - E tells whether there are too few points
        or too many, and the chords are then as many as give the missing vertices on average.
        """
        points = max(2.0 * vertices - edges, 10.0)
        best: tuple[int, Recipe] | None = None
        for seed in range(first_seed, first_seed + TRIES):
            count = min(max(round(points), 3), vertices)
            chords = round(1 + math.sqrt(2 * (vertices - count) / CHANCE_TO_CROSS))
            recipe = Recipe(count, min(chords, count * (count - 1) // 2), seed)
            v, e = self.size(recipe)
            miss = abs(v - vertices) + abs(e - edges)
            if best is None or miss < best[0]:
                best = miss, recipe
            if miss == 0:
                break
            points = min(points + 0.3 * ((2 * vertices - edges) - (2 * v - e)), vertices)
        assert best is not None
        return best[1]


def write_polygon(path: Path, ring: list[tuple[float, float]]) -> Path:
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [[*ring, ring[0]]]}))
    return path


def wedge(path: Path, degrees: float) -> Path:
    half = LENGTH * math.tan(math.radians(degrees / 2))
    return write_polygon(path, [(0, 0), (LENGTH, -half), (LENGTH, half)])


def corridor(path: Path, width: float) -> Path:
    return write_polygon(path, [(0, 0), (LENGTH, 0), (LENGTH, width), (0, width)])
