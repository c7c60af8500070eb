"""A GeoNames file holds only what its clients take."""

from pathlib import Path

from layers import LONLAT_BLOCKS, write_layer
from osgeo import ogr


def fitted_rows(vorofit, values, fields=None):
    features = [(wkt, own) for (wkt, _), own in zip(LONLAT_BLOCKS, values)]
    write_layer("source.gpkg", features, epsg=4326, fields=fields)
    done = vorofit("places.txt", "source.gpkg", "--schema", "geonames", "--outside", "drop")
    rows = [line.split("\t") for line in Path("places.txt").read_text("utf-8").splitlines()]
    return rows, done.stderr


def test_values_keep_within_the_clients_limits(vorofit):
    names = ("name", "cc", "admin1", "population", "modification_date")
    values = [
        ("é" * 201, "-99", "x" * 21, "many", "2023-02-30"),
        ("é" * 200, "fr", "x" * 20, "12.6", "2024/2/29 10:00"),
        ("c", "FRA", "", "7", "20200102"),
    ]
    rows, notices = fitted_rows(vorofit, [dict(zip(names, own)) for own in values])
    assert {(row[1], row[8], row[10], row[14], row[18]) for row in rows} == {
        ("é" * 200, "", "x" * 20, "0", "1970-01-01"),
        ("é" * 200, "FR", "x" * 20, "13", "2024-02-29"),
        ("c", "", "", "7", "2020-01-02"),
    }
    assert "column cc, so 2 values are left empty; FID 1 has '-99'" in notices
    assert "200 characters in the column name, so 1 value is cut" in notices


def test_a_date_field(vorofit):
    fields = [ogr.FieldDefn("modification_date", ogr.OFTDateTime)]
    rows, notices = fitted_rows(vorofit, [{"modification_date": "2021/03/04 05:06:07"}], fields)
    assert {row[18] for row in rows} == {"2021-03-04"}
    assert "geocoders take" not in notices
