"""The raster sampler against exactextract: CPU time, peak memory, and how far they differ.

Both read the same GeoTIFF through rasterio, for the same cells, each in a process of its own. Ours
is timed without the making of the mesh.
"""

from __future__ import annotations

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import rasterio
import shapely
from exactextract import exact_extract

import vorofit
from vorofit._rasters import Surfaces

SIDE = 20_000  # metres
CORNER = (500_000, 4_020_000)
# The pixels along a side, the cells' size, and our statistic with exactextract's name for it.
CASES = [
    (667, 100, "mean", "mean"),
    (4_000, 100, "mean", "mean"),
    (4_000, 100, "max", "max"),
    (4_000, 100, "mode", "majority"),
    (12_000, 400, "mean", "mean"),
]
CHECKED_CELLS = 20
Outcome = tuple[Any, float, float]  # the values, CPU seconds and peak MB


def write_terrain(path: Path, pixels: int, as_classes: bool) -> None:
    transform = rasterio.Affine(SIDE / pixels, 0, CORNER[0], 0, -SIDE / pixels, CORNER[1])
    layout = {"width": pixels, "height": pixels, "count": 1, "dtype": "float32", "tiled": True}
    random = np.random.default_rng(1)
    with rasterio.open(path, "w", crs=32611, transform=transform, nodata=-9999, **layout) as file:
        for _, window in file.block_windows():
            y, x = np.mgrid[window.toslices()] * (SIDE / pixels)
            height = 900 + 300 * np.sin(x / 900) * np.cos(y / 1300) + random.normal(0, 3, x.shape)
            file.write(height // 10 if as_classes else height, 1, window=window)


def mesh_of(size: float, **keywords: Any) -> vorofit.Mesh:
    zone = shapely.Point(CORNER[0] + SIDE / 2, CORNER[1] - SIDE / 2).buffer(0.49 * SIDE)
    return vorofit.mesh(geopandas.GeoSeries([zone], crs=32611), size=size, **keywords)


def peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def ours(path: Path, size: float, statistic: str) -> Outcome:
    seconds, add_to = [], Surfaces.add_to

    def timed(*arguments: Any) -> None:
        start = time.process_time()
        add_to(*arguments)
        seconds.append(time.process_time() - start)

    Surfaces.add_to = timed
    with rasterio.open(path) as raster:
        cells = mesh_of(size, sample={"value": (raster, statistic)}).cells
    return cells[["value", "geometry"]], seconds[0], peak()


def theirs(path: Path, cells: Any, statistic: str) -> Outcome:
    with rasterio.open(path) as raster:
        start = time.process_time()
        found = exact_extract(raster, cells[["geometry"]], statistic)
        seconds = time.process_time() - start
    return np.array([each["properties"][statistic] for each in found]), seconds, peak()


def true_mean(path: Path, cell: Any) -> float:
    """By Shapely's intersection of the cell with each pixel."""
    with rasterio.open(path) as raster:
        cell = shapely.affinity.translate(cell, -CORNER[0], -CORNER[1])
        cell = shapely.transform(cell, lambda xy: xy / (raster.transform.a, raster.transform.e))
        left, top, right, bottom = map(int, cell.bounds)
        values = raster.read(1, window=((top, bottom + 1), (left, right + 1))).astype(float)
    y, x = np.mgrid[top : bottom + 1, left : right + 1]
    areas = shapely.area(shapely.intersection(shapely.box(x, y, x + 1, y + 1), cell))
    return float(np.average(values, weights=areas))


def apart(function: Any, *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def compare(path: Path, pixels: int, size: float, statistic: str, their_name: str) -> str:
    apart(write_terrain, path, pixels, statistic == "mode")
    cells, seconds, memory = apart(ours, path, size, statistic)
    values, their_seconds, their_memory = apart(theirs, path, cells, their_name)
    own = cells["value"].to_numpy()
    difference = np.abs(own / values - 1)
    truth = ""
    if statistic == "mean":
        worst = np.argsort(difference)[-CHECKED_CELLS:]
        exact = np.array([true_mean(path, cell) for cell in cells.geometry.iloc[worst]])
        truth = " / ".join(f"{np.abs(each[worst] / exact - 1).max():.0e}" for each in (own, values))
    return (
        f"| {pixels**2 / 1e6:.1f} | {len(cells):,} | {statistic} | {seconds / their_seconds:.3f} "
        f"| {memory:.0f} / {their_memory:.0f} | {(difference > 1e-9).sum()} | {truth} |"
    )


def main() -> None:
    print(
        "| Million pixels | Cells | Statistic | CPU time ÷ theirs | Peak MB, ours / theirs "
        "| Cells over 1e-9 apart | Error, ours / theirs |\n|--:|--:|---|--:|--:|--:|--:|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            print(compare(Path(folder, "raster.tif"), *case), flush=True)


if __name__ == "__main__":
    main()
