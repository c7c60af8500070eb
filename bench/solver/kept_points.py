"""What kept points cost, in sites and in time."""

from __future__ import annotations

import resource
from pathlib import Path

import numpy as np
from osgeo import ogr
from runner import Runner, print_header, print_row
from shapely import vectorized, wkb

TWO_THREADS = ("--threads", "2")
SEEDS = range(1, 6)


def write_points(source: Path, count: int, path: Path, seed: int = 1) -> Path:
    """Uniform random points inside the source's polygons, in its CRS."""
    original = ogr.Open(str(source))
    layer = original.GetLayer(0)
    west, east, south, north = layer.GetExtent()
    xy = np.random.default_rng(seed).uniform((west, south), (east, north), (4 * count, 2))
    inside = np.zeros(len(xy), dtype=bool)
    for feature in layer:
        shape = wkb.loads(bytes(feature.GetGeometryRef().ExportToWkb()))
        near = np.flatnonzero(((xy > shape.bounds[:2]) & (xy < shape.bounds[2:])).all(axis=1))
        if len(near):
            inside[near[vectorized.contains(shape, *xy[near].T)]] = True
    dataset = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(path))
    points = dataset.CreateLayer(path.stem, layer.GetSpatialRef(), ogr.wkbPoint)
    for x, y in xy[inside][:count].tolist():
        feature = ogr.Feature(points.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT ({x!r} {y!r})"))
        points.CreateFeature(feature)
    return path


def times(runner: Runner, source: Path, *flags: str) -> tuple[float, float]:
    """The wall time and the processor time of a fit to a GeoPackage."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    wall = runner.fit(source, *flags, *TWO_THREADS, suffix=".gpkg").wall
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def kept_points(runner: Runner) -> None:
    print_header("Layer", "Points", "Measure", "With them", "Against", "Without points", "Ratio")
    source = runner.layer("nc_counties")
    draws = [write_points(source, 400, runner.scratch / f"few{seed}.shp", seed) for seed in SEEDS]
    most = max(runner.checked_fit(source, "--keep-points", str(path)).sites for path in draws)
    plain = runner.fit(source).sites
    figures = [f"{most:,}", "`nc_counties`", f"{plain:,}", f"{most / plain:.2f}"]
    print_row(["`nc_counties`", "400", f"sites, the most of {len(draws)} draws", *figures])

    source = runner.layer("world_countries")
    points = write_points(source, 200_000, runner.scratch / "many.shp")
    kept = times(runner, source, "--keep-points", str(points))
    states = times(runner, runner.layer("world_states"))
    for measure, ours, theirs in zip(("wall time", "processor time"), kept, states, strict=True):
        figures = [f"{ours:.1f} s", "`world_states`", f"{theirs:.1f} s", f"{ours / theirs:.2f}"]
        print_row(["`world_countries`", "200,000", measure, *figures])
