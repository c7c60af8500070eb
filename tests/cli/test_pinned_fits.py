"""Fits and meshes whose every bit is pinned, on every platform and with every GDAL and GEOS.

A change that should not move a site must leave these alone. One that should renews them:

    VOROFIT_RENEW=1 scripts/test -R pinned

Nothing here reprojects or triangulates with GEOS, since PROJ and GEOS may change their last digits.
"""

import hashlib
import json
import os
import struct
from pathlib import Path

import pytest
from layers import read_layer

PINS = Path(__file__).with_name("pinned_fits.json")
SAMPLES = Path(__file__).parents[2] / "sample_data"
# The commands that make an input, which they call OUT.
MADE = {
    "chords": "generate OUT --points 30 --edges 12 --seed 7",
    "voronoi": "generate OUT --kind=voronoi --points 80 --seed 3",
    "grid": "generate OUT --kind=grid --points 36",
    "some_zones": "OUT walker/zones.shp -where FID<>4",
    "some_zones_at_40m": "OUT walker/zones.shp -where FID<>4 --tolerance 40",
    "some_zones_with_wells": "OUT walker/zones.shp -where FID<>4 --keep-points walker/wells.shp",
}
FITS = [
    "counties.shp",
    "counties.shp --effort fast",
    "counties.shp --method sentinel",
    "counties.shp --tolerance 0.02",
    "counties.shp --effort fast --outside drop",
    "counties.shp --effort fast --max-distance 0.1",
    "countries.geojson --robust --effort fast",
    "countries.geojson --metric sphere --tolerance 100m",
    "countries.geojson --metric sphere --tolerance 30km",
    "chords",
    "chords --method sequential --no-convexify",
    "chords --method recursive --no-convexify",
    "grid --method naive --no-convexify",
    "grid --effort best",
    "voronoi",
    "walker/zones.shp --keep-points walker/wells.shp",
    "walker/zones.shp --keep-points walker/wells.shp --outside drop --tolerance 20",
    "walker/zones.shp --lines walker/rivers.shp",
    "walker/zones.shp --reuse some_zones",
    "walker/zones.shp --reuse some_zones_at_40m --tolerance 40",
    "walker/zones.shp --reuse some_zones_with_wells --keep-points walker/wells.shp",
]
MESHES = [
    "walker/zones.shp --size 400 --rivers walker/rivers.shp --river-size 200"
    " --keep-points walker/wells.shp --point-size 100",
    "walker/zones.shp --size 500 --lines walker/rivers.shp --tolerance 30",
    "chords --size 40",
]


def expanded(vorofit, words):
    """The arguments, with the samples' paths, and with the inputs made that MADE has."""
    for word in words.split():
        if word in MADE:
            vorofit(*expanded(vorofit, MADE[word].replace("OUT", f"{word}.gpkg")))
            yield f"{word}.gpkg"
        else:
            yield SAMPLES / word if (SAMPLES / word).is_file() else word


def digest(noun, records):
    return f"{len(records)} {noun}, {hashlib.sha256(b''.join(records)).hexdigest()[:16]}"


def ids_of(row, *names):
    return b"".join(struct.pack("<q", -1 if row[n] is None else row[n]) for n in names if n in row)


def assert_pinned(key, found):
    pins = json.loads(PINS.read_text())
    if os.environ.get("VOROFIT_RENEW"):
        keys = FITS + [f"mesh {mesh}" for mesh in MESHES]
        pins = {other: found if other == key else pins.get(other) for other in keys}
        PINS.write_text(json.dumps(pins, indent=2) + "\n")
    assert found == pins[key]


@pytest.mark.parametrize("arguments", FITS)
def test_the_fit_has_its_pinned_bits(vorofit, arguments):
    vorofit("sites.gpkg", *expanded(vorofit, arguments))
    records = [
        struct.pack("<2d", *site["geometry"].GetPoint_2D())
        + ids_of(site, "src_fid", "cell_id", "point_fid")
        for site in read_layer("sites.gpkg")
    ]
    assert_pinned(arguments, digest("sites", records))


@pytest.mark.parametrize("arguments", MESHES)
def test_the_mesh_has_its_pinned_bits(vorofit, arguments):
    vorofit("mesh", "mesh.gpkg", *expanded(vorofit, arguments))
    records = [
        struct.pack("<2d", cell["site_x"], cell["site_y"])
        + ids_of(cell, "src_fid", "point_fid")
        + bytes(cell["geometry"].ExportToWkb())
        for cell in read_layer("mesh.gpkg", "cells")
    ]
    assert_pinned(f"mesh {arguments}", digest("cells", records))
