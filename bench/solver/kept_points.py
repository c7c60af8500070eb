"""What kept points cost in sites."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import ogr
from page import print_header, print_row
from runner import Runner
from shapely import vectorized, wkb

SEEDS = range(1, 6)


def write_points(source: Path, count: int, path: Path, seed: int) -> Path:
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


def kept_points(runner: Runner) -> None:
    source = runner.layer("nc_counties")
    draws = [write_points(source, 400, runner.scratch / f"few{seed}.shp", seed) for seed in SEEDS]
    most = max(runner.checked_fit(source, "--keep-points", str(path)).sites for path in draws)
    plain = runner.fit(source).sites
    print_header("Layer", f"Sites with 400 points, the most of {len(draws)} draws", "Without")
    print_row(["`nc_counties`", f"{most:,}", f"{plain:,}"])
