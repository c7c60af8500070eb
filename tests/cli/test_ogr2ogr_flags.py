"""ogr2ogr's everyday flags mean what they mean there, and verify repeats those that filter."""

from pathlib import Path

import pytest
from layers import BLOCKS, crs, read_layer, write_layer
from osgeo import gdal, osr

TO_DEGREES = osr.CoordinateTransformation(crs(32617), crs(4326))
IN_THE_WEST = [
    *TO_DEGREES.TransformPoint(500050, 4000100)[:2],
    *TO_DEGREES.TransformPoint(500150, 4000200)[:2],
]


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        (["-limit", 2], "west east"),
        (["-limit", 1, "-where", "name <> 'west'"], "east"),
        (["-fid", 3], "north"),
        (["-fid", 3, "-where", "name <> 'west'"], "north"),
        (["-spat", *IN_THE_WEST, "-spat_srs", "EPSG:4326"], "west"),
        (["-spat", *IN_THE_WEST, "-spat_srs", "EPSG:4326", "-clipsrc", "spat_extent"], "west"),
        (["-clipsrc", "clip.gpkg", "-clipsrclayer", "b", "-clipsrcwhere", "name='east'"], "east"),
        (["-where", "@where.sql"], "north"),
        (["-sql", "@query.sql", "-dialect", "OGRSQL"], "west"),
        (["-if", "GPKG", "-if", "GeoJSON", "-limit", 1], "west"),
    ],
)
def test_filters_choose_features_and_are_stored(vorofit, blocks, flags, names):
    helpers = [Path("where.sql"), Path("query.sql"), Path("clip.gpkg")]
    helpers[0].write_text("\ufeff-- it's the top one\nname IN ('north', '--')\n", encoding="utf-8")
    helpers[1].write_text("-- one; no more\nSELECT * /* all */ FROM blocks\nWHERE name = 'west'")
    write_layer(helpers[2], BLOCKS[:1], name="a")
    write_layer(helpers[2], BLOCKS, name="b")
    vorofit("sites.gpkg", blocks, *flags)
    assert {row["name"] for row in read_layer("sites.gpkg")} == {None, *names.split()}
    for helper in helpers:
        helper.unlink()
    vorofit("verify", "sites.gpkg", blocks)


def test_explodecollections_makes_a_feature_of_each_part(vorofit):
    parts = "MULTIPOLYGON (((0 0,1 0,0 1,0 0)),((3 0,4 0,3 1,3 0)))"
    write_layer("a.gpkg", [(parts, {"name": "isles"})])
    vorofit("sites.gpkg", "a.gpkg", "-explodecollections")
    labels = {(row["src_fid"], row["name"]) for row in read_layer("sites.gpkg")}
    assert labels == {(None, None), (0, "isles"), (1, "isles")}
    vorofit("verify", "sites.gpkg", "a.gpkg")


def test_if_reads_a_file_whatever_its_name(vorofit):
    Path("a.dat").write_text(f"name;shape\nwest;{BLOCKS[0][0]}\n")
    vorofit("sites.gpkg", "a.dat", "-if", "CSV")
    vorofit("verify", "sites.gpkg", "a.dat")


def test_mo_sets_the_datasets_metadata(vorofit, blocks):
    vorofit("sites.gpkg", blocks, "-mo", "A=1", "-mo", "B=x=y")
    vorofit("sites.gpkg", blocks, "-nln", "again", "-mo", "C=3")
    assert gdal.OpenEx("sites.gpkg").GetMetadata() == {"A": "1", "B": "x=y", "C": "3"}
    vorofit("verify", "sites.gpkg", blocks, "--sites-layer", "again")
    assert "-mo" in vorofit("sites.csv", blocks, "-mo", "A=1").stderr


def test_flags_that_change_nothing(vorofit, blocks):
    flags = "-makevalid -nlt MULTIPOLYGON -dim XY -gt 65536 -skipfailures"
    assert vorofit("-", blocks, *flags.split()).stdout == vorofit("-", blocks).stdout


@pytest.mark.parametrize("flags", [["--debug", "on"], ["--debug"]])
def test_debug_shows_gdals_messages(vorofit, blocks, flags):
    assert "GDALOpen" in vorofit(*flags, "sites.gpkg", blocks).stderr


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        ("-simplify 5", 2, "--tolerance"),
        ("-nlt LINESTRING", 2, "would change the geometry"),
        ("-dim XYZ", 2, "-dim takes"),
        ("-fid 9", 1, "the FID that -fid names"),
        ("-if GeoJSON", 1, "does not open as GeoJSON"),
        ("-if Nonesuch", 2, "this GDAL has no Nonesuch driver"),
        ("-spat_srs EPSG:4326", 2, "needs -spat"),
        ("-clipsrcwhere a=1", 2, "needs -clipsrc to name a dataset"),
        ("-where @none.sql", 1, "cannot read 'none.sql'"),
    ],
)
def test_refusals_name_the_cause(vorofit, blocks, flags, code, message):
    assert message in vorofit("sites.gpkg", blocks, *flags.split(), code=code).stderr


@pytest.mark.skipif(gdal.GetDriverByName("Parquet") is not None, reason="this GDAL has it")
def test_a_missing_driver_is_named(vorofit, blocks):
    assert "this GDAL has no Parquet driver" in vorofit("a.parquet", blocks, code=2).stderr
    Path("a.parquet").write_bytes(b"PAR1" + bytes(100))
    assert "this GDAL has no Parquet driver" in vorofit("a.gpkg", "a.parquet", code=1).stderr
