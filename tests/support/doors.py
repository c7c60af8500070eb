"""Every job on one study area, and the check that a door gives what the command gives.

Each door's folder has a test_same_answer.py that runs this table, since QGIS and the Python package
live in different environments. So this file needs only Python's own library.
"""

import json
import os
import shutil
import sqlite3
import struct
import subprocess
from contextlib import closing
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import pytest
from checkout import ROOT

COMMAND = Path(os.environ.get("VOROFIT", ROOT / "build" / "vorofit")).resolve()


@dataclass(frozen=True)
class Job:
    """Inputs are paths in the study's folder. A list is an option that is repeated."""

    subcommand: str
    operands: tuple[str, ...]
    options: dict = field(default_factory=dict)
    files: dict = field(default_factory=dict)  # the options that write beside the destination
    ending: str = ".gpkg"
    in_python: bool = True


ZONES, RIVERS, WELLS, SITES = map(Path, ("zones.shp", "rivers.shp", "wells.shp", "sites.gpkg"))
COUNTRIES, TOWNS, BORES = map(Path, ("countries.geojson", "towns.geojson", "bores.geojson"))
TOWNS = Path("towns.geojson")
# The countries are coarse: the first lies in Paraguay, and the second at sea.
PLACES = {
    "Posadas": ("AR", -55.9, -27.37),
    "Recife": ("BR", -34.88, -8.05),
    "Salta": ("AR", -65.41, -24.79),
}
FIT = {"tolerance": "40m", "effort": "fast"}
JOBS = {
    "fit": Job("convert", (ZONES,), FIT),
    "fit with extras": Job("convert", (ZONES,), {**FIT, "keep-points": WELLS, "lines": [RIVERS]}),
    "fit on the sphere": Job("convert", (COUNTRIES,), {"tolerance": "20km", "metric": "sphere"}),
    "extended fit": Job("convert", (ZONES,), {**FIT, "extend": "500m"}),
    "fit with matched towns": Job(
        "convert",
        (COUNTRIES,),
        {"tolerance": "20km", "keep-points": TOWNS, "keep-points-match": "cc=iso_a2"},
    ),
    "extended fit with matches": Job(
        "convert",
        (Path("countries.geojson"),),
        {
            "tolerance": "20km",
            "extend": "60km",
            "keep-points": TOWNS,
            "keep-points-match": "cc=iso_a2",
        },
    ),
    "refit": Job("convert", (ZONES,), {"reuse": SITES, "keep-points": WELLS}),
    "geocoder": Job(
        "convert",
        (COUNTRIES,),
        {
            "schema": "geonames",
            "map": "name=name,cc=iso_a2",
            "tolerance": "20km",
            "keep-points": TOWNS,
        },
        ending=".txt",
        in_python=False,
    ),
    "verify": Job("verify", (SITES, ZONES), {"keep-points": WELLS}),
    "verify too finely": Job("verify", (SITES, ZONES), {"keep-points": WELLS, "tolerance": "1m"}),
    "cells": Job("cells", (SITES,)),
    "dissolved cells": Job("cells", (SITES,), {"dissolve": True}),
    "clipped cells": Job("cells", (WELLS,), {"clipdst": ZONES}),
    "locate": Job("locate", (SITES, WELLS)),
    "thiessen": Job("thiessen", (WELLS, ZONES)),
    "thiessen of lines": Job("thiessen", (RIVERS,), {"max-distance": "300m", "tolerance": "5m"}),
    "mesh": Job(
        "mesh",
        (ZONES,),
        {"size": "600m", "keep-points": WELLS, "point-size": "200", "rivers": [RIVERS]},
        files={"disv": "model.disv", "grid": "model.vtu"},
    ),
    "mesh of several layers": Job(
        "mesh",
        (ZONES,),
        {"size": "600m", "keep-points": [WELLS, BORES], "lines": [RIVERS]},
    ),
    "mesh with more layers": Job(
        "mesh",
        (ZONES,),
        {
            "size": "900m",
            "overlay": [ZONES],
            "refine": [WELLS, RIVERS],
            "refine-size": ["200", "500m"],
        },
    ),
    "mesh with rasters": Job(
        "mesh",
        (ZONES,),
        {
            "size": "900m",
            "rivers": [RIVERS],
            "top": "dem.tif",
            "bottoms": "top-20,-100",
            "sample": "rain=recharge.tif:max",
        },
    ),
    "mesh by its count": Job("mesh", (ZONES,), {"cells": 600, "border-size": "80%"}),
    "generate": Job("generate", (), {"kind": "voronoi", "points": 20, "seed": 3}, in_python=False),
}


def each(value):
    return value if isinstance(value, list) else [value]


def texts(job, destination):
    """The job's options as (name, text), with its files beside the destination."""
    files = {name: destination.with_name(file) for name, file in job.files.items()}
    options = {**job.options, **files}.items()
    return [(name, "yes" if v is True else str(v)) for name, value in options for v in each(value)]


def through_the_command(job, destination):
    """Like every door, it writes the destination, or for `verify` says whether the fit holds."""
    flags = [f"--{name}={text}" for name, text in texts(job, destination)]
    is_verdict = job.subcommand == "verify"
    operands = [*([] if is_verdict else [destination]), *job.operands]
    done = subprocess.run(
        [COMMAND, job.subcommand, *flags, *operands], capture_output=True, text=True
    )
    assert done.returncode == 0 or "NOT verified" in done.stdout, done.stderr
    return done.returncode == 0 if is_verdict else None


def write_points(path, epsg, *rows):
    """Each row is x, y and a dictionary of fields."""
    crs = {"type": "name", "properties": {"name": f"EPSG:{epsg}"}}
    features = [
        {"type": "Feature", "properties": fields, "geometry": {"type": "Point", "coordinates": xy}}
        for *xy, fields in rows
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The inputs, in the working folder."""
    folder = tmp_path_factory.mktemp("study")
    for file in [*(ROOT / "sample_data/walker").iterdir(), ROOT / "sample_data/countries.geojson"]:
        shutil.copy(file, folder)
    write_points(folder / BORES, 32610, (524000, 4220500, {"depth": 12.5}))
    # The coarse polygons put the first in Paraguay.
    towns = (
        (-55.9, -27.37, {"town": "Posadas", "cc": "AR"}),
        (-72, -13.5, {"town": "Cusco", "cc": "PE"}),
    )
    write_points(folder / TOWNS, 4326, *towns)
    towns = [
        {
            "type": "Feature",
            "properties": {"town": town, "cc": cc},
            "geometry": {"type": "Point", "coordinates": xy},
        }
        for town, (cc, *xy) in PLACES.items()
    ]
    (folder / TOWNS).write_text(json.dumps({"type": "FeatureCollection", "features": towns}))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        through_the_command(Job("convert", (ZONES,), {**FIT, "keep-points": WELLS}), SITES)
        yield folder


def shape_of(wkb, at):
    """The points of little-endian WKB, or a polygon's edges in any order; and where it ends."""
    kind, count = struct.unpack_from("<II", wkb, at + 1)
    if kind == 1:
        return [struct.unpack_from("<2d", wkb, at + 5)], at + 21
    shape, at = [], at + (5 if kind == 2 else 9)
    for _ in range(1 if kind == 2 else count):
        if kind > 3:
            part, at = shape_of(wkb, at)
        else:
            end = at + 4 + 16 * struct.unpack_from("<I", wkb, at)[0]
            part, at = list(struct.iter_unpack("<2d", wkb[at + 4 : end])), end
        shape += map(sorted, pairwise(part)) if kind == 3 else part
    return sorted(shape) if kind in (3, 6) else shape, at


def layers_of(path):
    """A GeoPackage's layers, each with its EPSG code and its columns in the order of the shapes."""
    layers = {}
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        tables = database.execute("SELECT table_name, srs_id FROM gpkg_contents").fetchall()
        for table, srs in tables:
            rows = list(map(dict, database.execute(f'SELECT * FROM "{table}"')))
            for row in rows:
                del row["fid"]
                envelope = (0, 32, 48, 48, 64)[row["geom"][3] >> 1 & 7]
                row["geom"] = shape_of(row["geom"], 8 + envelope)[0]
            rows.sort(key=lambda row: row["geom"])
            columns = {name: [row[name] for row in rows] for name in (rows or [["geom"]])[0]}
            part = table.removeprefix("result").lstrip("_") or "cells"
            layers[part if len(tables) > 1 else ""] = {"srs": max(srs, 0), **columns}
    return layers


def check(job, door, folder, lacks=()):
    """To the last bit. `lacks` names the columns that the door has no reason to give."""
    results = []
    for way in (through_the_command, door):
        destination = folder / str(len(results)) / f"result{job.ending}"
        destination.parent.mkdir()
        results.append((way(job, destination), destination))
    (verdict, expected), (answer, got) = results
    assert answer == verdict == (None if expected.exists() else "tolerance" not in job.options)
    if expected.suffix == ".gpkg" and expected.exists():
        wanted_layers, given_layers = layers_of(expected), layers_of(got)
        assert len(wanted_layers) == len(given_layers)
        for part, wanted in wanted_layers.items():
            given = given_layers[part]
            assert len(wanted["geom"]) == len(given["geom"])
            for name in wanted.keys() - lacks:
                assert given.get(name, [None] * len(given["geom"])) == wanted[name], name
    for file in expected.parent.iterdir():
        if file.suffix != ".gpkg" and "files" not in lacks:
            assert got.with_name(file.name).read_bytes() == file.read_bytes(), file.name
