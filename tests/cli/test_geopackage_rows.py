"""A GeoPackage's sites are copied by SQL, and must be what GDAL writes one by one."""

import sqlite3
from contextlib import closing

import pytest
from layers import BLOCKS, LONLAT_BLOCKS, read_layer, write_layer
from osgeo import ogr

BY_GDAL = "by'gdal"  # a name that needs quoting keeps SQL out
VALUES = {
    "rowid": (ogr.OFTInteger, 7),
    "value": (ogr.OFTReal, 0.1 + 0.2),
    "key": (ogr.OFTInteger64, 2**62 + 1),
    'a "b"': (ogr.OFTString, "007"),
    "text": (ogr.OFTString, "it's Ünï"),
    "day": (ogr.OFTDate, "2020-02-29"),
    "moment": (ogr.OFTDateTime, "2020-02-29T10:11:12.5+02:00"),
}


def write_source(blocks, epsg):
    fields = [ogr.FieldDefn(name, kind) for name, (kind, _) in VALUES.items()]
    values = {name: value for name, (_, value) in VALUES.items()}
    rows = [values, {}, {"rowid": 1, "text": ""}]
    features = [(wkt, row) for (wkt, _), row in zip(blocks, rows)]
    write_layer("source.gpkg", features, epsg=epsg, fields=fields)


def contents(path, table):
    queries = [
        "SELECT min_x, min_y, max_x, max_y, srs_id FROM gpkg_contents WHERE table_name = ?",
        "SELECT feature_count FROM gpkg_ogr_contents WHERE table_name = ?",
        "SELECT seq FROM sqlite_sequence WHERE name = ?",
        "SELECT count(*) FROM sqlite_master WHERE tbl_name = ?",
        "SELECT * FROM pragma_table_info(?)",
    ]
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert not database.execute(
            "SELECT 1 FROM sqlite_master WHERE name LIKE '%model%'"
        ).fetchall()
        rows = [repr(row) for row in database.execute(f'SELECT * FROM "{table}"')]
        return rows, [database.execute(query, [table]).fetchall() for query in queries]


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--outside", "drop"],
        ["--keep-points", "wells.gpkg"],
        ["--related-table"],
        ["-lco", "SPATIAL_INDEX=NO", "-lco", "FID=id", "-lco", "GEOMETRY_NAME=point"],
    ],
    ids=" ".join,
)
def test_the_rows_are_gdal_s_own(vorofit, flags):
    write_source(BLOCKS, 32617)
    wells = [ogr.CreateGeometryFromWkt(wkt).PointOnSurface().ExportToWkt() for wkt, _ in BLOCKS]
    write_layer("wells.gpkg", [(wkt, {"depth": i}) for i, wkt in enumerate(wells)])
    common = ["sites.gpkg", "source.gpkg", "--max-distance", 10, *flags]
    for name in (BY_GDAL, "copied"):
        vorofit(*common, "-nln", name)
    wanted = contents("sites.gpkg", BY_GDAL)
    assert len(wanted[0]) > 1200  # more than one batch
    assert contents("sites.gpkg", "copied") == wanted


def test_the_file_is_valid_and_counts_later_edits(vorofit):
    validator = pytest.importorskip("osgeo_utils.samples.validate_gpkg")
    write_source(LONLAT_BLOCKS, 4326)
    vorofit("sites.gpkg", "source.gpkg", "--metric", "sphere", "--max-distance", "2km")
    assert not validator.check("sites.gpkg", extra_checks=True)
    count = len(read_layer("sites.gpkg"))
    with closing(sqlite3.connect("sites.gpkg")) as database:
        database.execute("DELETE FROM source WHERE fid = 1")
        counted = database.execute("SELECT feature_count FROM gpkg_ogr_contents").fetchall()
    assert counted == [(count - 1,)]
