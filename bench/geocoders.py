#!/usr/bin/python3
"""Counts the wrong answers of nearest-place geocoders near borders.

    bench/geocoders.py POLYGONS [--tolerance METRES] [--count N] [--publish] [-- FLAGS FOR VOROFIT]

Each client gets the file that vorofit writes for it, and then one place per polygon. The layer
must be in longitude and latitude. Needs npm, scikit-learn, SciPy, Shapely and GDAL's bindings.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from osgeo import ogr
from page import print_header, print_row, write_table
from scipy.spatial import cKDTree
from shapely import vectorized, wkb
from shapely.geometry import MultiLineString, box
from shapely.prepared import prep
from sklearn.neighbors import BallTree

HERE = Path(__file__).resolve().parent
NPM_PACKAGE = "local-reverse-geocoder@0.16.8"
METRES_PER_DEGREE = 6371008.8 * np.pi / 180
BAND = 5000.0  # metres


class Layer:
    """Polygons by FID, as text: that is what a geocoder file's names are here."""

    def __init__(self, path: Path) -> None:
        ogr.UseExceptions()
        dataset = ogr.Open(str(path))
        self.polygons = {}
        self.rings: list[np.ndarray] = []
        for feature in dataset.GetLayer(0):
            valid = feature.GetGeometryRef().MakeValid(["METHOD=STRUCTURE"])
            shape = wkb.loads(bytes(valid.ExportToWkb()))
            parts = [part for part in getattr(shape, "geoms", [shape]) if part.area > 0]
            for part in parts:
                self.rings += [np.array(r.coords)[:, :2] for r in (part.exterior, *part.interiors)]
            if parts:
                self.polygons[str(feature.GetFID())] = shape

    def near_borders(self, count: int, tolerance: float, close: bool) -> np.ndarray:
        """Locations between the tolerance and 5 km from a border, on either side of it.

        Their distances are spread evenly or, with `close`, evenly in the logarithm.
        """
        random = np.random.default_rng(int(close))
        a = np.concatenate([ring[:-1] for ring in self.rings])
        b = np.concatenate([ring[1:] for ring in self.rings])
        on_rim = ((np.minimum(abs(a), abs(b)) >= (179.9999, 89.9999)) & (a * b > 0)).any(axis=1)
        span = (b - a) / degrees_per_metre(a)
        length = np.hypot(*span.T) * ~on_rim
        borders = prep(MultiLineString([ring.tolist() for ring in self.rings]))
        found: list[np.ndarray] = []
        while len(found) < count:
            edge = random.choice(len(a), count - len(found), p=length / length.sum())
            foot = a[edge] + (b - a)[edge] * random.random((len(edge), 1))
            u = random.random(len(edge))
            away = (
                tolerance * (BAND / tolerance) ** u if close else tolerance + u * (BAND - tolerance)
            )
            away *= random.choice([-1, 1], len(edge)) / length[edge]
            xy = foot + span[edge, ::-1] * (-1, 1) * away[:, None] * degrees_per_metre(foot)
            xy[:, 0] = (xy[:, 0] + 180) % 360 - 180
            for place, room in zip(xy, tolerance * degrees_per_metre(xy)):
                if not borders.intersects(box(*(place - room), *(place + room))):
                    found.append(place)
        return np.array(found)

    def judge(self, xy: np.ndarray, names: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which locations are in a polygon, and which have a right name; "" is no polygon."""
        inside, right = np.zeros((2, len(xy)), dtype=bool)
        for name, polygon in self.polygons.items():
            bounds = np.reshape(polygon.bounds, (2, 2))
            near = np.flatnonzero(((xy >= bounds[0]) & (xy <= bounds[1])).all(axis=1))
            held = near[vectorized.contains(polygon, *xy[near].T)] if len(near) else near
            inside[held] = True
            right[held] |= names[held] == name
        return inside, right | (~inside & (names == ""))

    def write_one_place_each(self, path: Path, schema: str) -> None:
        rows = ["lat,lon,name,admin1,admin2,cc"] if schema == "reverse-geocoder" else []
        for name, polygon in self.polygons.items():
            largest = max(getattr(polygon, "geoms", [polygon]), key=lambda part: part.area)
            lon, lat = largest.representative_point().coords[0][:2]
            columns = [name, name, name, "", repr(lat), repr(lon)] + [""] * 13
            rows.append("\t".join(columns) if schema == "geonames" else f"{lat},{lon},{name},,,")
        path.write_text("\n".join(rows) + "\n")


def degrees_per_metre(xy: np.ndarray) -> np.ndarray:
    shrink = np.maximum(np.cos(np.radians(xy[:, 1])), 1e-6)
    return np.column_stack([1 / shrink, np.ones(len(xy))]) / METRES_PER_DEGREE


def ask_ball_tree(places: Path, xy: np.ndarray) -> np.ndarray:
    rows = [line.split("\t") for line in places.read_text(encoding="utf-8").split("\n")[:-1]]
    tree = BallTree(np.radians([(float(r[4]), float(r[5])) for r in rows]), metric="haversine")
    nearest = tree.query(np.radians(xy[:, ::-1]), return_distance=False)[:, 0]
    return np.array([row[1] for row in rows])[nearest]


def ask_kd_tree(places: Path, xy: np.ndarray) -> np.ndarray:
    with places.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    tree = cKDTree([(float(row["lat"]), float(row["lon"])) for row in rows])
    return np.array([row["name"] for row in rows])[tree.query(xy[:, ::-1])[1]]


def ask_npm(places: Path, xy: np.ndarray, results: int) -> np.ndarray:
    folder = places.parent
    if not (folder / "node_modules").exists():
        # Its install script would download GeoNames.
        flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--silent", "--prefix", str(folder)]
        subprocess.run(["npm", "install", *flags, NPM_PACKAGE], check=True)
    (folder / "cities500").mkdir(exist_ok=True)
    (folder / "cities500" / "cities500.txt").write_bytes(places.read_bytes())
    done = subprocess.run(
        ["node", HERE / "geocoder_client.js", folder, str(results)],
        input=json.dumps(xy.tolist()),
        env={**os.environ, "NODE_PATH": str(folder / "node_modules")},
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    )
    return np.array(json.loads(done.stdout))


@dataclass
class Client:
    schema: str
    ask: Callable[[Path, np.ndarray], np.ndarray]  # the names, for longitudes and latitudes


CLIENTS = {
    "local-reverse-geocoder, 1 result": Client("geonames", partial(ask_npm, results=1)),
    "local-reverse-geocoder, first of 10": Client("geonames", partial(ask_npm, results=10)),
    "BallTree, haversine": Client("geonames", ask_ball_tree),
    "cKDTree, degrees": Client("reverse-geocoder", ask_kd_tree),
}


def write_places(source: Path, folder: Path, schema: str, flags: Sequence[str]) -> Path:
    command = os.environ.get("VOROFIT", HERE.parent / "build" / "vorofit")
    path = folder / ("places.txt" if schema == "geonames" else "places.csv")
    if not path.exists():
        arguments = ["-q", "--schema", schema, "--map", "name=src_fid", *flags]
        subprocess.run([command, path, source, *arguments], check=True)
    return path


def rows(args: argparse.Namespace) -> Iterator[list[str]]:
    layer = Layer(args.polygons)
    even, close = (layer.near_borders(args.count, args.tolerance, c) for c in (False, True))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, client in CLIENTS.items():
            flags = ["--tolerance", f"{args.tolerance}m", *args.flags]
            places = write_places(args.polygons, folder, client.schema, flags)
            count = places.read_bytes().count(b"\n") - (client.schema != "geonames")
            wrong = [(~layer.judge(xy, client.ask(places, xy))[1]).sum() for xy in (even, close)]
            layer.write_one_place_each(folder / "plain.txt", client.schema)
            inside, right = layer.judge(even, client.ask(folder / "plain.txt", even))
            plain = (inside & ~right).sum() / inside.sum()
            yield [title, *(f"{n:,}" for n in (count, *wrong)), f"{plain:.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("polygons", type=Path)
    parser.add_argument("--tolerance", type=float, default=100, metavar="METRES")
    parser.add_argument("--count", type=int, default=100_000)
    parser.add_argument("--publish", action="store_true", help="write the manual's table")
    parser.add_argument("flags", nargs="*", help="more flags for vorofit, after --")
    args = parser.parse_intermixed_args()
    titles = ["Client", "Places", "Wrong", "Wrong, close", "One place each: wrong on land"]
    if args.publish:
        write_table("geocoders", titles, rows(args))
    else:
        print_header(*titles)
        for row in rows(args):
            print_row(row)


if __name__ == "__main__":
    main()
