"""What kept points cost, in sites and in time."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import ogr
from runner import Runner, print_header, print_row
from shapely import vectorized, wkb

TWO_THREADS = ("--threads", "2")


def write_points(source: Path, count: int, path: Path) -> Path:
    """Uniform random points inside the source's polygons, in its CRS."""
    original = ogr.Open(str(source))
    layer = original.GetLayer(0)
    west, east, south, north = layer.GetExtent()
    xy = np.random.default_rng(1).uniform((west, south), (east, north), (4 * count, 2))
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
    print_header("Layer", "Points", "Measure", "With them", "Against", "", "Ratio")
    source = runner.layer("nc_counties")
    points = write_points(source, 400, runner.scratch / "few.shp")
    kept, plain = runner.checked_fit(source, "--keep-points", str(points)), runner.fit(source)
    figures = [f"{kept.sites:,}", "none", f"{plain.sites:,}", f"{kept.sites / plain.sites:.2f}"]
    print_row(["`nc_counties`", "400", "sites", *figures])

    source = runner.layer("world_countries")
    points = write_points(source, 200_000, runner.scratch / "many.shp")
    kept = runner.fit(source, "--keep-points", str(points), *TWO_THREADS, suffix=".gpkg")
    plain = runner.fit(runner.layer("world_states"), *TWO_THREADS, suffix=".gpkg")
    figures = [f"{kept.wall:.1f} s", "`world_states`", f"{plain.wall:.1f} s"]
    print_row(["`world_countries`", "200,000", "time", *figures, f"{kept.wall / plain.wall:.2f}"])
