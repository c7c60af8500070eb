"""Times and memory, each against a peer in the same run."""

from __future__ import annotations

import json
import math
import statistics
from pathlib import Path

from counts import EFFORTS
from osgeo import ogr
from page import print_header, print_row, write_table
from runner import Runner, timed
from shapely import wkb
from shapely.affinity import translate

TILES = 11
ROUNDS = 5  # one run can be a fifth off on a virtual machine
# A child starts with this process's peak memory, which hides that of a smaller input.
LARGE = 2_000_000
TWO_THREADS = ("--threads", "2")
# Natural Earth at 1:10 million, from Debian's qgis-common.
WORLD_MAP = "/usr/share/qgis/resources/data/world_map.gpkg"


def race(runner: Runner, source: Path) -> dict[str, float]:
    """The seconds of the normal effort and of its peers, one after the other."""
    normal = runner.fit(source, *TWO_THREADS, suffix=".gpkg")
    copy_path = runner.scratch / "sites.copy.gpkg"
    copy_path.unlink(missing_ok=True)
    return {
        "fit": normal.seconds("fit"),
        "command": normal.wall,
        "copy": timed(["ogr2ogr", copy_path, normal.path])[0],
        "geos": runner.geos_seconds(normal.sites),
    }


def speed_row(runner: Runner, name: str, source: Path) -> list[str]:
    races = [race(runner, source) for _ in range(ROUNDS)]
    median = {name: statistics.median(each[name] for each in races) for name in races[0]}
    return [
        f"`{name}`",
        f"{median['fit']:.1f} s",
        f"{median['fit'] / median['geos']:.2f}",
        f"{median['command']:.1f} s",
        f"{median['command'] / median['copy']:.2f}",
    ]


def speed(runner: Runner) -> None:
    countries = runner.scratch / "countries.gpkg"
    timed(["ogr2ogr", countries, WORLD_MAP, "countries"])
    layers = {
        "world_states": runner.layer("world_states"),
        "countries": countries,
        "nyc_boroughs": runner.layer("nyc_boroughs"),
    }
    titles = ["Layer", "Fit", f"÷ GEOS {runner.geos_version()}", "Command", "÷ `ogr2ogr`"]
    write_table("speed", titles, (speed_row(runner, *each) for each in layers.items()))


def efforts(runner: Runner) -> None:
    print_header("Effort", "Sites", "Fit")
    for effort in EFFORTS:
        fit = runner.fit(runner.layer("world_states"), *TWO_THREADS, "--effort", effort)
        print_row([f"`{effort}`", f"{fit.sites:,}", f"{fit.seconds('fit'):.1f} s"])


def write_tiled(source: Path, path: Path) -> Path:
    original = ogr.Open(str(source))
    layer = original.GetLayer(0)
    west, east, south, north = layer.GetExtent()
    shapes = [
        wkb.loads(bytes(f.GetGeometryRef().ExportToWkb())) for f in layer if f.GetGeometryRef()
    ]
    dataset = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(path))
    tiled = dataset.CreateLayer("tiled", geom_type=ogr.wkbMultiPolygon)
    for tile in range(TILES):
        shift = 1.1 * (east - west) * (tile % 3), 1.1 * (north - south) * (tile // 3)
        for shape in shapes:
            feature = ogr.Feature(tiled.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(translate(shape, *shift).wkb))
            tiled.CreateFeature(feature)
    return path


def write_rings(rings: list[list[tuple[float, float]]], path: Path) -> Path:
    features = [
        {
            "type": "Feature",
            "properties": {},
            "geometry": {"type": "Polygon", "coordinates": [[*r, r[0]]]},
        }
        for r in rings
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def circle(count: int) -> list[tuple[float, float]]:
    angles = (2 * math.pi * i / count for i in range(count))
    return [(50 * math.cos(a), 50 * math.sin(a)) for a in angles]


def scale(runner: Runner) -> None:
    source = runner.layer("world_states")
    rim = circle(10_000)
    slices = [[(0.0, 0.0), a, b] for a, b in zip(rim, rim[1:] + rim[:1])]
    inputs = {
        "`world_states`": source,
        f"the same, tiled {TILES} times": write_tiled(source, runner.scratch / "tiled.shp"),
        "a ring of a million vertices": write_rings(
            [circle(1_000_000)], runner.scratch / "ring.geojson"
        ),
        "10,000 slices round one vertex": write_rings(slices, runner.scratch / "slices.geojson"),
    }
    print_header("Input", "Edges", "Time per edge", "Against the first", "Peak bytes per edge")
    first = None
    for name, path in inputs.items():
        fit = runner.fit(path, *TWO_THREADS)
        each = fit.wall / fit.edges
        first = first or each
        print_row(
            [
                name,
                f"{fit.edges:,}",
                f"{each * 1e6:.1f} µs",
                f"{each / first:.2f}",
                f"{fit.peak_bytes / fit.edges:,.0f}" if fit.edges >= LARGE else "",
            ]
        )
