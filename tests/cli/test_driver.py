"""The OGR driver, through GDAL's own programs and its Python bindings."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from layers import BLOCKS, LONLAT_BLOCKS, assert_fits, coordinates, read_layer, write_layer


@pytest.fixture
def gdal(command, tmp_path):
    """Runs a program in the test's folder, with the driver on GDAL's path."""
    plugins = Path(command).with_name("gdalplugins")
    if not plugins.exists():
        pytest.skip("built with VOROFIT_DRIVER=OFF")

    def run(*arguments, fails=False):
        environment = {**os.environ, "GDAL_DRIVER_PATH": str(plugins)}
        done = subprocess.run(
            arguments, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode >= 0 and (done.returncode != 0) == fails, done.stderr
        return done

    return run


def test_ogr2ogr_writes_the_same_sites_as_the_command(gdal, vorofit, blocks):
    options = ("-oo", "EFFORT=best", "-oo", "T_SRS=EPSG:32618", "-oo", "CONVEXIFY=YES")
    options += ("-oo", "FOLLOW_EDGES=NO")
    (said,) = gdal("ogr2ogr", "driver.gpkg", f"VOROFIT:{blocks}", *options).stderr.splitlines()
    assert "reprojecting moves only the vertices" in said
    flags = "--effort best -t_srs EPSG:32618 --convexify --no-follow-edges"
    vorofit("command.gpkg", blocks, *flags.split())
    ours, theirs = read_layer("command.gpkg"), read_layer("driver.gpkg")
    assert (coordinates(ours) == coordinates(theirs)).all()
    assert [row["name"] for row in ours] == [row["name"] for row in theirs]
    vorofit("verify", "driver.gpkg", blocks)


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_what_ogr2ogr_spoils_is_refused_later(gdal, vorofit, blocks, ending):
    assert gdal("ogr2ogr", f"whole.{ending}", f"VOROFIT:{blocks}").stderr == ""
    vorofit("cells", "cells.gpkg", f"whole.{ending}")
    for cause, *flags in (["reprojected", "-t_srs", "EPSG:3857"], ["subset", "-limit", "5"]):
        gdal("ogr2ogr", f"{cause}.{ending}", f"VOROFIT:{blocks}", *flags)
        assert f" {cause} " in vorofit("cells", "no.gpkg", f"{cause}.{ending}", code=1).stderr


def test_old_sites_are_reused(gdal, vorofit, blocks):
    vorofit("old.gpkg", blocks, "--method", "sentinel")
    gdal("ogr2ogr", "driver.gpkg", f"VOROFIT:{blocks}", "-oo", "REUSE=old.gpkg")
    assert (coordinates(read_layer("old.gpkg")) == coordinates(read_layer("driver.gpkg"))).all()


def test_ogrinfo_describes_the_sites(gdal, blocks):
    text = gdal("ogrinfo", f"vorofit:{blocks}", "-al", "-so").stdout
    for expected in ("driver `VOROFIT'", "Geometry: Point", "src_fid: Integer64", "UTM zone 17N"):
        assert expected in text


def test_open_options_mirror_the_flags(gdal, vorofit):
    text = gdal("ogrinfo", "--format", "VOROFIT").stdout
    listed = {
        node.get("name"): node for node in ElementTree.fromstring(text[text.index("<Open") :])
    }
    flags = json.loads(vorofit("--describe").stdout)["commands"][0]["options"]
    assert all(flag["driver"] for flag in flags if flag["group"] in ("Fit", "Source"))
    for flag in (flag for flag in flags if flag["driver"]):
        node = listed.pop(flag["name"].upper().replace("-", "_"))
        assert node.get("description") and node.get("default") == flag["default_value"]
        if flag["type"] == "choice":
            assert [value.text for value in node] == flag["choices"]
    assert list(listed) == ["LAYER"]


def test_python_reads_filters_and_exits_with_the_dataset_open(gdal, blocks):
    script = """
import sys
from osgeo import gdal, ogr
gdal.UseExceptions()
dataset = ogr.Open(sys.argv[1])
print(sorted({site["name"] or "" for site in dataset.GetLayer(0)}))
east = dataset.ExecuteSQL("SELECT DISTINCT src_fid FROM blocks WHERE name = 'east'")
print([row["src_fid"] for row in east])
dataset.ReleaseResultSet(east)
dataset.thisown = False
"""
    lines = gdal(sys.executable, "-c", script, f"VOROFIT:{blocks}").stdout.splitlines()
    assert lines == ["['', 'east', 'north', 'west']", "[2]"]


def test_one_of_several_layers_must_be_named(gdal, blocks, tmp_path):
    write_layer(blocks, BLOCKS[:2], name="pair")
    assert "pair" in gdal("ogr2ogr", "sites.gpkg", f"VOROFIT:{blocks}", fails=True).stderr
    gdal("ogr2ogr", "sites.gpkg", f"VOROFIT:{blocks}", "-oo", "LAYER=pair")
    assert_fits(read_layer(tmp_path / "sites.gpkg"), BLOCKS[:2])


def test_the_sphere_and_a_tolerance_with_units_travel_in_the_metadata(gdal, vorofit):
    source = write_layer("lonlat.gpkg", LONLAT_BLOCKS, epsg=4326)
    options = ("-oo", "METRIC=sphere", "-oo", "TOLERANCE=0.25km", "-oo", "MAX_DISTANCE=10km")
    gdal("ogr2ogr", "sites.gpkg", f"VOROFIT:{source}", *options)
    assert "T = 250 m" in vorofit("verify", "sites.gpkg", source).stdout


def test_notices_become_warnings(gdal, tmp_path):
    source = write_layer(tmp_path / "lonlat.gpkg", LONLAT_BLOCKS, epsg=4326)
    assert "Warning 1: vorofit: longitude" in gdal("ogr2ogr", "a.gpkg", f"VOROFIT:{source}").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["VOROFIT:absent.shp"], "absent.shp"),
        (["VOROFIT:blocks.gpkg", "-oo", "EFFORT=most"], "fast|normal|best"),
        (["VOROFIT:blocks.gpkg", "-oo", "MAX_SITES=2"], "max-sites"),
    ],
)
def test_a_failure_gives_its_cause_and_no_output(gdal, blocks, tmp_path, arguments, message):
    errors = gdal("ogr2ogr", "sites.gpkg", *arguments, fails=True).stderr.splitlines()
    assert any(line.startswith("ERROR 4: vorofit:") and message in line for line in errors)
    assert not (tmp_path / "sites.gpkg").exists()


def test_a_schema_gives_a_geocoder_s_columns(gdal, tmp_path):
    source = write_layer(tmp_path / "lonlat.gpkg", LONLAT_BLOCKS, epsg=4326)
    options = ("-oo", "SCHEMA=reverse-geocoder", "-oo", "MAP=admin1=name")
    gdal("ogr2ogr", "places.gpkg", f"VOROFIT:{source}", *options)
    places = read_layer(tmp_path / "places.gpkg")
    assert list(places[0])[:6] == ["lat", "lon", "name", "admin1", "admin2", "cc"]
    assert_fits(places, [(wkt, {"admin1": row["name"]}) for wkt, row in LONLAT_BLOCKS], "admin1")
