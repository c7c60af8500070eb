"""Thiessen areas against momepy, Shapely and GeoPandas. bench/thiessen sets up what it needs."""

from __future__ import annotations

import argparse
import json
import math
import os
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import geopandas
import momepy
import numpy as np
import shapely
from geopandas import GeoDataFrame

import vorofit

ROOT = Path(__file__).resolve().parents[1]
# The conda environment sets these for its own GDAL and PROJ, which are not the command's.
FOREIGN = ("GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_DATA", "PROJ_LIB")
ENVIRONMENT = {key: value for key, value in os.environ.items() if key not in FOREIGN}
TOLERANCE = 0.01  # metres
SCALE_TOLERANCE = 0.07  # the default for a million buildings, and kept for fewer
LOCATIONS = 200_000
ALBERS = "EPSG:5070"


def timed(work: Callable[[], GeoDataFrame], repeats: int) -> tuple[GeoDataFrame, float]:
    """With the least time of all processors."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return result, min(times)


def buildings(data: Path, copies: int) -> GeoDataFrame:
    """Soho's, side by side in a square."""
    soho = geopandas.read_file(data / "layers/soho_buildings.gpkg")
    west, south, east, north = soho.total_bounds
    step, across = np.array([east - west, north - south]) + 10, math.ceil(math.sqrt(copies))
    moved = [soho.translate(*(step * divmod(i, across))).to_numpy() for i in range(copies)]
    return GeoDataFrame(geometry=np.concatenate(moved), crs=soho.crs)


def misplaced(houses: GeoDataFrame, areas: GeoDataFrame, owners: np.ndarray) -> str:
    """A move of T changes the difference of two distances by at most 2 T. The share is that of
    random locations, and the worst is among those and the areas' vertices."""
    west, south, east, north = houses.total_bounds
    xy = np.random.default_rng(1).uniform((west, south), (east, north), (LOCATIONS, 2))
    found, rows = areas.sindex.query(shapely.points(xy), predicate="intersects")
    corners, corner_rows = shapely.get_coordinates(areas.geometry, return_index=True)
    places = shapely.points(np.concatenate([xy[found], corners]))
    own = houses.geometry.to_numpy()[owners[np.concatenate([rows, corner_rows])]]
    nearest = houses.sindex.nearest(places, return_all=False, return_distance=True)[1]
    excess = shapely.distance(places, own) - nearest
    return f"{np.mean(excess[: len(found)] > 2 * TOLERANCE):.3%} | {excess.max():.3f} m"


def plots(given: argparse.Namespace) -> None:
    print("| Buildings | Tool | CPU s | Ground over 2 T too far | Farther by up to |")
    print("|--:|---|--:|--:|--:|")
    for copies in (1, 16):
        houses = buildings(given.data, copies)
        frame = shapely.box(*houses.total_bounds)
        peer = partial(momepy.morphological_tessellation, houses)
        theirs, their_time = timed(peer, given.repeats)
        own = partial(vorofit.thiessen, houses, frame, tolerance=TOLERANCE)
        ours, our_time = timed(own, given.repeats)
        for name, seconds, areas, owners in (
            (f"momepy {momepy.__version__}", their_time, theirs, theirs.index),
            (f"vorofit, {our_time / their_time:.3f}×", our_time, ours, ours["index_source"]),
        ):
            faults = misplaced(houses, areas, np.asarray(owners))
            print(f"| {len(houses):,} | {name} | {seconds:.2f} | {faults} |", flush=True)


def scale(given: argparse.Namespace) -> None:
    print(
        "| Buildings | Vertices written | CPU s | For each | Peak memory |\n|--:|--:|--:|--:|--:|"
    )
    for count in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as scratch:
            source, areas, report, usage = (
                Path(scratch, name) for name in ("in.gpkg", "out.gpkg", "report.json", "usage")
            )
            per_copy = len(buildings(given.data, 1))
            buildings(given.data, math.ceil(count / per_copy))[:count].to_file(source)
            # A child of this large process would count its memory, so GNU time stands between.
            command = ["time", "-f", "%U %S %M", "-o", usage, given.build / "vorofit", "thiessen"]
            flags = ["-q", "--tolerance", str(SCALE_TOLERANCE), "--report", report]
            words = map(str, [*command, areas, source, *flags])
            subprocess.run(list(words), env=ENVIRONMENT, check=True)
            user, system, kilobytes = map(float, usage.read_text().split())
            vertices = json.loads(report.read_text())["thiessen"]["vertices"]
        each, peak = 1e6 * (user + system) / count, 1024 * kilobytes / 1e9
        figures = f"{vertices:,} | {user + system:.1f} | {each:.0f} µs | {peak:.2f} GB"
        print(f"| {count:,} | {figures} |", flush=True)


def overlaid(points: GeoDataFrame, zones: GeoDataFrame) -> GeoDataFrame:
    sites, frame = shapely.multipoints(points.geometry), shapely.box(*zones.total_bounds)
    cells = shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=frame, ordered=True))
    pieces = points.set_geometry(cells, crs=points.crs).overlay(zones, keep_geom_type=True)
    return pieces.assign(area=pieces.area)


def weights(given: argparse.Namespace) -> None:
    """The peer is planar in any CRS. vorofit measures degrees on the ground."""
    print("| 100,000 points in | Rows | Shapely and GeoPandas, CPU s | vorofit | Ratio |")
    print("|---|--:|--:|--:|--:|")
    counties = geopandas.read_file(given.data / "layers/us_counties.gpkg")
    for name, zones in (("Albers", counties.to_crs(ALBERS)), ("degrees", counties)):
        zones = zones.set_geometry(zones.make_valid(method="structure", keep_collapsed=False))
        zones = zones[~zones.is_empty]
        counts = np.random.default_rng(1).multinomial(100_000, zones.area / zones.area.sum())
        places = zones.sample_points(counts, rng=1)[counts > 0].explode(ignore_index=True)
        points = GeoDataFrame({"rain": np.arange(len(places))}, geometry=places)
        _, their_time = timed(partial(overlaid, points, zones), given.repeats)
        ours, our_time = timed(partial(vorofit.thiessen, points, zones), given.repeats)
        times = f"{their_time:.1f} | {our_time:.1f} | {our_time / their_time:.2f}"
        print(f"| {name} | {len(ours):,} | {times} |", flush=True)


SECTIONS = {"plots": plots, "scale": scale, "weights": weights}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; the default is all")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared")
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    if unknown := set(given.sections) - set(SECTIONS):
        parser.error(f"no section is called {unknown.pop()}")
    warnings.simplefilter("ignore", UserWarning)  # of areas in degrees
    for section in given.sections or SECTIONS:
        SECTIONS[section](given)
        print()


if __name__ == "__main__":
    main()
