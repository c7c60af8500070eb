"""Every job that reads sites, on the files that earlier releases wrote."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from layers import coordinates, read_layer, write_layer

STORED = Path(__file__).parents[1] / "stored"
ZONES, LONLAT, WELLS = (STORED / f"{name}.geojson" for name in ("zones", "lonlat", "wells"))
EXACT = [f"sites.{ending}" for ending in ("gpkg", "geojson", "fgb", "shp", "sqlite", "csv")]
OF_LONLAT = ["reprojected.geojson", "sphere.geojson"]


def of_both(names):
    return [f"{release}/{name}" for release in ("22ef7dd", "bdb6c6b") for name in names]


AS_DRAWN = [*of_both(EXACT), "bdb6c6b/kept.geojson", "bdb6c6b/related.gpkg"]
FITS = [*AS_DRAWN, *of_both(OF_LONLAT), "bdb6c6b/followed.geojson"]
TABLES = of_both(["geonames.txt", "places.csv"])
MESH = "bdb6c6b/mesh.gpkg"
# In the units of layers.three_blocks.
PLACES = {"west": (4.4, 3), "east": (5.4, 3), "north": (5, 8)}


def source_of(name):
    return ZONES if name in [*AS_DRAWN, MESH] else LONLAT


def inputs_of(name):
    return [source_of(name), *(["--keep-points", WELLS] if "kept" in name else [])]


def sites_of(name):
    return [STORED / name, *(["--sites-layer", "sites"] if name == MESH else [])]


@pytest.mark.parametrize("name", FITS)
def test_verify_accepts_them_and_rejects_another_source(vorofit, name):
    vorofit("verify", STORED / name, *inputs_of(name))
    edited = json.loads(source_of(name).read_text())
    west, east, _ = edited["features"]
    west["geometry"], east["geometry"] = east["geometry"], west["geometry"]
    Path("edited.geojson").write_text(json.dumps(edited))
    done = vorofit("verify", STORED / name, "edited.geojson", *inputs_of(name)[1:], code=None)
    assert done.returncode != 0 and "promise" in done.stderr


@pytest.mark.parametrize("name", [*FITS, *TABLES, MESH])
def test_locate_names_the_polygons(vorofit, name):
    (x0, y0), scale, epsg = (
        ((500000, 4000000), 100, 32617) if source_of(name) == ZONES else ((10, 50), 0.125, 4326)
    )
    points = [(f"POINT ({x0 + x * scale} {y0 + y * scale})", {}) for x, y in PLACES.values()]
    vorofit("locate", "found.gpkg", *sites_of(name), write_layer("points.gpkg", points, epsg=epsg))
    found = read_layer("found.gpkg")
    if name == MESH:
        assert [row["src_fid"] for row in found] == [1, 2, 3]
    else:
        assert [row["name"] for row in found] == list(PLACES)


@pytest.mark.parametrize("name", FITS)
def test_cells_give_the_polygons_back(vorofit, name):
    back = [] if name in AS_DRAWN else ["-t_srs", "EPSG:4326"]
    vorofit("cells", "cells.gpkg", STORED / name, "--dissolve", *back)
    areas = {row["name"]: row["geometry"].GetArea() for row in read_layer("cells.gpkg")}
    wanted = {row["name"]: row["geometry"].GetArea() for row in read_layer(source_of(name))}
    assert areas == pytest.approx(wanted, rel=1e-6 if name in AS_DRAWN else 0.01)


@pytest.mark.parametrize("name", [*FITS, *TABLES, MESH])
def test_plot_draws_them(vorofit, name):
    vorofit("plot", "picture.svg", *sites_of(name))
    assert ElementTree.parse("picture.svg").find(".//{*}path") is not None


@pytest.mark.parametrize("name", AS_DRAWN)
def test_reuse_keeps_every_site(vorofit, name):
    vorofit("new.gpkg", *inputs_of(name), "--reuse", STORED / name)
    old, new = (coordinates(read_layer(path)).tolist() for path in (STORED / name, "new.gpkg"))
    assert sorted(new) == sorted(old)


@pytest.mark.parametrize("release", ["22ef7dd", "bdb6c6b"])
def test_the_report_has_every_key_that_it_had(fit, release):
    def keys_of(report):
        groups = {key: value for key, value in report.items() if isinstance(value, dict)}
        return {*report, *(f"{key}.{inner}" for key, group in groups.items() for inner in group)}

    report, _ = fit(LONLAT, "-t_srs", "EPSG:32632")
    assert keys_of(json.loads((STORED / release / "report.json").read_text())) <= keys_of(report)
