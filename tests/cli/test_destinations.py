"""Destinations that others use, that have limits, that are archives, or that exist already."""

import os
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from layers import BLOCKS, COUNTIES, assert_fits, crs, layer_names, read_layer, write_layer
from osgeo import ogr


def connect(path):
    return closing(sqlite3.connect(path, isolation_level=None))


@pytest.mark.parametrize("destination", ["sites.gpkg", "sites.sqlite"])
def test_a_stale_journal_is_not_applied_to_a_new_file(vorofit, blocks, destination):
    with connect(write_layer("old.gpkg", BLOCKS)) as database:
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes AS SELECT 1")
        for ending in ("-wal", "-shm"):
            shutil.copy("old.gpkg" + ending, destination + ending)
    vorofit(destination, blocks)
    assert list(Path().glob("sites*")) == [Path(destination)]
    with connect(destination) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    vorofit("verify", destination, blocks)


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
@pytest.mark.parametrize("destination", ["real.gpkg", "link.gpkg"])
def test_a_program_that_has_the_file_open_goes_on_working(vorofit, blocks, journal, destination):
    os.symlink(write_layer("real.gpkg", BLOCKS, name="other"), "link.gpkg")
    with connect("real.gpkg") as database:
        database.executescript(f"PRAGMA journal_mode = {journal}; CREATE TABLE notes AS SELECT 1")
        vorofit(destination, blocks, "-update")
        vorofit(destination, blocks, "-overwrite")
        database.execute("INSERT INTO notes VALUES (2)")
    with connect("real.gpkg") as database:
        assert database.execute("SELECT * FROM notes").fetchall() == [(1,), (2,)]
    vorofit("verify", "real.gpkg", blocks)


@pytest.mark.parametrize("destination", ["blocks.gdb", "blocks.shp"])
def test_a_file_without_transactions_that_is_being_edited_is_refused(vorofit, blocks, destination):
    editor = ogr.Open(str(write_layer(destination, BLOCKS)), update=1)
    assert editor.GetLayer(0).GetNextFeature()
    assert "open for update" in vorofit(destination, blocks, "-overwrite", code=1).stderr
    del editor
    vorofit(destination, blocks, "-overwrite")


def test_the_table_behind_a_view(vorofit, blocks):
    with connect(blocks) as database:
        database.executescript("""
            CREATE VIEW middle AS SELECT * FROM blocks;
            CREATE VIEW top AS SELECT fid, geom, name FROM middle;
            INSERT INTO gpkg_contents (table_name, data_type) VALUES ('top', 'features');
            INSERT INTO gpkg_geometry_columns VALUES ('top', 'geom', 'POLYGON', 32617, 0, 0)""")
    refusal = vorofit(blocks, blocks, "top", "-nln", "blocks", "-overwrite", code=1).stderr
    assert "'top' is the source" in refusal
    other = write_layer("blocks.fgb", BLOCKS)
    assert "depends on it: middle, top" in vorofit(blocks, other, "-overwrite").stderr


@pytest.mark.parametrize("flag", ["--report", "--plot", "--graph"])
def test_a_side_file_that_fails_leaves_the_rest_unwritten(vorofit, blocks, flag):
    paths = {"--report": "report.json", "--plot": "plot.svg", "--graph": "graph.gpkg"}
    if flag == "--graph":
        paths[flag] = "graph.geojson"
    os.symlink("/dev/full", paths[flag])
    before = set(os.listdir())
    flags = [word for pair in paths.items() for word in pair]
    assert "No space" in vorofit("sites.gpkg", blocks, *flags, code=1).stderr
    assert set(os.listdir()) == before


def wide(count, value, path="wide.geojson"):
    values = {f"f{i}": value for i in range(count)}
    return write_layer(path, [(BLOCKS[0][0], values)])


@pytest.mark.parametrize(
    ("destination", "count", "value", "message"),
    [
        ("sites.shp", 300, "x" * 250, "65535 bytes in a record"),
        ("sites.tab", 300, "x", "bytes in a record"),
        ("sites.shp", 2045, 1, "2046 fields"),
        ("sites.gpkg", 1997, 1, "1998 fields"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_formats_limits(vorofit, destination, count, value, message):
    refusal = vorofit(destination, wide(count, value), code=1).stderr
    assert message in refusal
    assert "-select" in refusal
    assert os.listdir() == ["wide.geojson"]


def test_the_longest_record_reads_back(vorofit):
    vorofit("sites.shp", wide(261, "x" * 250))
    assert {row["f260"] for row in read_layer("sites.shp")} == {"x" * 250, None}


def test_a_shapefile_of_over_2_gb_is_not_begun(vorofit):
    arguments = ["sites.shp", wide(250, "x" * 250), "--max-distance", "1.7"]
    assert "holds 2 GB" in vorofit(*arguments, code=1).stderr


@pytest.mark.parametrize("suffix", ["gpkg", "gdb", "geojson", "csv"])
def test_an_archive_holds_the_format_that_it_names(vorofit, blocks, suffix):
    archive = f"sites.{suffix}.zip"
    vorofit(archive, blocks, "-where", "name = 'west'")
    assert "-overwrite" in vorofit(archive, blocks, code=1).stderr
    vorofit(archive, blocks, "-overwrite")
    assert sorted(os.listdir()) == ["blocks.gpkg", archive]
    vorofit("verify", archive, blocks)
    shutil.unpack_archive(archive, "unpacked")
    assert_fits(read_layer(f"unpacked/sites.{suffix}"), BLOCKS)


def test_an_archive_with_other_layers_is_kept(vorofit, blocks):
    vorofit("sites.zip", blocks, "-f", "GPKG")
    assert zipfile.ZipFile("sites.zip").namelist() == ["sites.gpkg"]
    refusal = vorofit("sites.zip", COUNTIES, "-f", "GPKG", "-overwrite", code=1).stderr
    assert "other layers" in refusal
    assert layer_names("/vsizip/sites.zip/sites.gpkg") == ["blocks"]


@pytest.mark.parametrize(
    ("column", "kind", "value", "fits"),
    [
        ("value", ogr.OFTInteger, "west", False),
        ("value", ogr.OFTInteger, "007", False),
        ("value", ogr.OFTInteger, 1.5, False),
        ("value", ogr.OFTInteger, 2**40, False),
        ("value", ogr.OFTReal, 2**53 + 1, False),
        ("value", ogr.OFTDate, "soon", False),
        ("cell_id", ogr.OFTDate, 1, False),
        ("value", ogr.OFTInteger, "7", True),
        ("value", ogr.OFTReal, 7, True),
        ("value", ogr.OFTString, 0.1, True),
    ],
)
def test_append_changes_no_value(vorofit, column, kind, value, fits):
    write_layer("source.gpkg", [(BLOCKS[0][0], {"value": value})])
    write_layer("sites.gpkg", [], name="source", fields=[ogr.FieldDefn(column, kind)])
    done = vorofit("sites.gpkg", "source.gpkg", "-append", code=0 if fits else 1)
    stored = {float(row["value"]) for row in read_layer("sites.gpkg") if row["src_fid"]}
    assert stored == ({float(value)} if fits else set())
    assert fits or f"column '{column}'" in done.stderr


def test_what_append_stored_is_verified(vorofit, blocks):
    fields = [ogr.FieldDefn("src_fid", ogr.OFTInteger64)]
    with connect(write_layer("sites.gpkg", [], name="blocks", fields=fields)) as database:
        database.execute(
            "CREATE TRIGGER spoil AFTER INSERT ON blocks BEGIN DELETE FROM blocks "
            "WHERE src_fid = 2; END"
        )
    assert "no longer fit" in vorofit("sites.gpkg", blocks, "-append", code=1).stderr
    assert read_layer("sites.gpkg") == []


@pytest.mark.skipif(not hasattr(ogr, "CreateGeomCoordinatePrecision"), reason="needs GDAL 3.9")
def test_append_allows_for_the_layers_resolution(vorofit, blocks):
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource("sites.gpkg")
    precision = ogr.CreateGeomCoordinatePrecision()
    precision.Set(0.001, 0, 0)
    column = ogr.GeomFieldDefn("geom", ogr.wkbPoint)
    column.SetSpatialRef(crs(32617))
    column.SetCoordinatePrecision(precision)
    dataset.CreateLayerFromGeomFieldDefn("blocks", column, ["DISCARD_COORD_LSB=YES"])
    dataset.Close()
    assert "the layer rounds" in vorofit("sites.gpkg", blocks, "-append", code=1).stderr
    vorofit("sites.gpkg", blocks, "-append", "--tolerance", "2")
    vorofit("verify", "sites.gpkg", blocks)
