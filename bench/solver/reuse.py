"""What --reuse keeps after small edits, and its time against a whole fit's."""

from __future__ import annotations

import random
import shutil
from collections.abc import Callable
from pathlib import Path

from osgeo import ogr
from page import print_header, print_row
from runner import Runner
from shapely import ops, wkb
from shapely.geometry import LineString, Polygon
from shapely.geometry.base import BaseGeometry

Shapes = list[BaseGeometry]

CASES = [
    ("nc_counties", ()),
    ("nc_counties", ("--outside", "drop")),
    ("nc_counties", ("--metric", "sphere")),
    ("georgia_counties", ("--tolerance", "1000")),
    ("world_states", ()),
]


def chosen_polygon(shapes: Shapes) -> tuple[int, Polygon]:
    index = next(i for i in range(len(shapes) // 2, len(shapes)) if shapes[i].is_valid)
    return index, max(getattr(shapes[index], "geoms", [shapes[index]]), key=lambda p: p.area)


def moved(shapes: Shapes) -> Shapes:
    """One vertex goes a tenth of the way to the middle of its polygon."""
    _, polygon = chosen_polygon(shapes)
    old = polygon.exterior.coords[5]
    new = LineString([old, polygon.centroid]).interpolate(0.1, normalized=True).coords[0]

    def move(xs: list[float], ys: list[float]) -> tuple[tuple[float, ...], ...]:
        points = [new if point == old else point for point in zip(xs, ys, strict=True)]
        return tuple(zip(*points, strict=True))

    return [ops.transform(move, s) if s.envelope.intersects(polygon) else s for s in shapes]


def split(shapes: Shapes) -> Shapes:
    index, polygon = chosen_polygon(shapes)
    x, y, reach = polygon.centroid.x, polygon.centroid.y, polygon.length
    cut = LineString([(x - reach, y - 0.3 * reach), (x + reach, y + 0.3 * reach)])
    return [*shapes[:index], *shapes[index + 1 :], *ops.split(shapes[index], cut).geoms]


def write_edited(source: Path, edit: Callable[[Shapes], Shapes], path: Path) -> Path:
    """The rows are shuffled too."""
    original = ogr.Open(str(source))
    layer = original.GetLayer(0)
    shapes = edit(
        [wkb.loads(bytes(f.GetGeometryRef().ExportToWkb())) for f in layer if f.GetGeometryRef()]
    )
    random.Random(1).shuffle(shapes)
    path.unlink(missing_ok=True)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    edited = dataset.CreateLayer("edited", layer.GetSpatialRef())
    edited.StartTransaction()
    for shape in shapes:
        feature = ogr.Feature(edited.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(shape.wkb))
        edited.CreateFeature(feature)
    edited.CommitTransaction()
    return path


def reuse(runner: Runner) -> None:
    edits: dict[str, Callable[[Shapes], Shapes]] = {"none": list, "moved": moved, "split": split}
    print_header("Layer", "Edit", "Kept", "Dropped", "Added", "Fit", "Graph, fit and verify")
    stages = ("graph", "fit", "verify")
    for name, flags in CASES:
        whole = runner.fit(runner.layer(name), *flags)
        for part in runner.scratch.glob("sites.*"):
            shutil.copy(part, runner.scratch / f"old{part.suffix}")
        for title, edit in edits.items():
            source = write_edited(runner.layer(name), edit, runner.scratch / "edited.gpkg")
            again = runner.fit(source, *flags, "--reuse", str(runner.scratch / "old.shp"))
            counts = again.report["reuse"]
            print_row(
                [
                    f"`{' '.join([name, *flags])}`",
                    title,
                    f"{counts['kept']:,}",
                    counts["dropped"],
                    counts["added"],
                    f"{again.seconds('fit') / whole.seconds('fit'):.2f}",
                    f"{sum(map(again.seconds, stages)) / sum(map(whole.seconds, stages)):.2f}",
                ]
            )
        for part in runner.scratch.glob("old.*"):
            part.unlink()
