"""Fits whose every bit is pinned, on every platform and with every version of GDAL and GEOS.

A change that should not move a site must leave these alone. One that should renews them:

    VOROFIT_RENEW=1 scripts/test -R pinned

No fit here reprojects or triangulates, since PROJ and GEOS may change their last digits.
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
GENERATED = {
    "chords": "--points 30 --edges 12 --seed 7",
    "voronoi": "--kind voronoi --points 80 --seed 3",
    "grid": "--kind grid --points 36",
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
]


def digest(sites):
    hashed = hashlib.sha256()
    for site in sites:
        ids = [-1 if site[name] is None else site[name] for name in ("src_fid", "cell_id")]
        hashed.update(struct.pack("<2d2q", *site["geometry"].GetPoint_2D(), *ids))
    return f"{len(sites)} sites, {hashed.hexdigest()[:16]}"


@pytest.mark.parametrize("arguments", FITS)
def test_the_fit_has_its_pinned_bits(vorofit, arguments):
    name, *flags = arguments.split()
    source = SAMPLES / name
    if name in GENERATED:
        source = "source.gpkg"
        vorofit("generate", source, *GENERATED[name].split())
    vorofit("sites.gpkg", source, *flags)
    found = digest(read_layer("sites.gpkg"))
    pins = json.loads(PINS.read_text())
    if os.environ.get("VOROFIT_RENEW"):
        pins = {fit: found if fit == arguments else pins.get(fit) for fit in FITS}
        PINS.write_text(json.dumps(pins, indent=2) + "\n")
    assert found == pins[arguments]
