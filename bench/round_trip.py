"""Rebuild the polygons from the sites with other people's Voronoi code.

    round_trip.py VOROFIT [--robust] [--frame SIZES] LAYER...

For GEOS (through Shapely) and Qhull (through SciPy), prints how many cells are invalid, how many
sites have no cell, and the area by which the dissolved cells differ from the source, as a share of
the source's area. Exits 1 unless there are none, and that share is below 1e-6.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from osgeo import gdal, ogr
from scipy.spatial import Voronoi, cKDTree
from shapely import wkb
from shapely.geometry import MultiPoint, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union, voronoi_diagram

LARGEST_DIFFERENCE = 1e-6


@dataclass
class Outcome:
    invalid: int
    missing: int
    difference: float

    def passes(self) -> bool:
        return self.invalid == self.missing == 0 and self.difference < LARGEST_DIFFERENCE


def read_sites(path: Path) -> tuple[np.ndarray, list[int | None]]:
    dataset = ogr.Open(str(path))
    rows = [(f.GetGeometryRef().GetPoint_2D(), f["src_fid"]) for f in dataset.GetLayer(0)]
    return np.array([xy for xy, _ in rows]), [fid for _, fid in rows]


def read_polygons(path: Path) -> dict[int, BaseGeometry]:
    dataset = ogr.Open(f"/vsizip/{path}" if path.suffix == ".zip" else str(path))
    polygons = {}
    for feature in dataset.GetLayer(0):
        geometry = feature.GetGeometryRef()
        if geometry is None or geometry.GetDimension() < 2:
            continue
        if not geometry.IsValid():
            geometry = geometry.MakeValid(["METHOD=STRUCTURE"])
        shape = wkb.loads(bytes(geometry.ExportToWkb()))
        if shape.area > 0:
            polygons[feature.GetFID()] = shape
    return polygons


def geos_cells(xy: np.ndarray) -> dict[int, BaseGeometry]:
    cells = [c for c in voronoi_diagram(MultiPoint(xy)).geoms if not c.is_empty]
    # GEOS does not keep the order. The mean of a convex cell's corners lies inside it.
    centres = [
        np.mean(
            c.envelope.exterior.coords[:4] if c.geom_type != "Polygon" else c.exterior.coords[:-1],
            axis=0,
        )
        for c in cells
    ]
    owners = cKDTree(xy).query(centres)[1]
    return dict(zip(owners.tolist(), cells))


def qhull_cells(xy: np.ndarray, reach: float) -> dict[int, BaseGeometry]:
    # Four far sites close every cell.
    centre, size = (xy.min(axis=0) + xy.max(axis=0)) / 2, np.ptp(xy, axis=0).max()
    frame = centre + reach * size * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    diagram = Voronoi(np.vstack([xy, frame]))
    cells = {}
    for site in np.unique(diagram.point_region[: len(xy)], return_index=True)[1]:
        corners = diagram.regions[diagram.point_region[site]]
        if len(corners) > 2 and min(corners) >= 0:
            cells[int(site)] = Polygon(diagram.vertices[corners])
    return cells


def judge(
    cells: dict[int, BaseGeometry], labels: list[int | None], polygons: dict[int, BaseGeometry]
) -> Outcome:
    by_feature = defaultdict(list)
    invalid = 0
    for site, cell in cells.items():
        valid = cell.is_valid
        invalid += not valid
        by_feature[labels[site]].append(cell if valid else cell.buffer(0))
    area = sum(p.area for p in polygons.values())
    rebuilt = {fid: unary_union(by_feature[fid]) for fid in polygons}
    wrong = sum(rebuilt[fid].symmetric_difference(p).area for fid, p in polygons.items())
    # Where the source overlaps itself, only one polygon can come back.
    overlap = area - unary_union(list(polygons.values())).area if polygons else 0
    return Outcome(invalid, len(labels) - len(cells), max(wrong - overlap, 0) / area if area else 0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("vorofit")
    parser.add_argument("layers", nargs="+", type=Path)
    parser.add_argument("--robust", action="store_true")
    parser.add_argument("--frame", type=float, default=2, help="how far out Qhull's far sites are")
    args = parser.parse_args()
    ogr.UseExceptions()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    warnings.simplefilter("ignore")
    version = getattr(shapely, "geos_version", None) or shapely.geos.geos_version
    tools: dict[str, Callable[[np.ndarray], dict[int, BaseGeometry]]] = {
        f"GEOS {version[0]}.{version[1]}": geos_cells,
        "Qhull": partial(qhull_cells, reach=args.frame),
    }
    print("| Layer | Sites | T | Tool | Invalid | Missing | Difference |")
    print("|---|--:|--:|---|--:|--:|--:|")
    failed = False
    for layer in args.layers:
        with tempfile.TemporaryDirectory() as folder:
            sites, report = Path(folder, "sites.fgb"), Path(folder, "report.json")
            flags = ["-q", "-lco", "SPATIAL_INDEX=NO", "--report", str(report)] + [
                "--robust"
            ] * args.robust
            subprocess.run([args.vorofit, *flags, str(sites), str(layer)], check=True)
            xy, labels = read_sites(sites)
            tolerance = json.loads(report.read_text())["tolerance"]
        polygons = read_polygons(layer)
        for name, make_cells in tools.items():
            outcome = judge(make_cells(xy), labels, polygons)
            failed |= not outcome.passes()
            print(
                f"| `{layer.stem}` | {len(xy):,} | {tolerance:.2g} | {name} | {outcome.invalid} "
                f"| {outcome.missing} | {outcome.difference:.1e} |",
                flush=True,
            )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
