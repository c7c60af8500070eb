"""What each format stores: exact coordinates, attributes, names and metadata."""

import csv
import json
import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from layers import (
    BLOCKS,
    LONLAT_BLOCKS,
    assert_fits,
    coordinates,
    read_layer,
    three_blocks,
    write_layer,
)
from osgeo import gdal, ogr


def with_values(*rows):
    return [(wkt, row) for (wkt, _), row in zip(BLOCKS, rows)]


def by_src_fid(path):
    return {row["src_fid"]: row for row in read_layer(path)}


def in_order(path):
    xy = coordinates(read_layer(path))
    return xy[np.lexsort(xy.T)]


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".fgb", ".csv", ".sqlite"])
def test_formats_keep_every_bit_and_the_crs(vorofit, blocks, suffix):
    vorofit("reference.gpkg", blocks)
    vorofit("sites" + suffix, blocks)
    assert (in_order("sites" + suffix) == in_order("reference.gpkg")).all()
    assert_fits(read_layer("sites" + suffix), BLOCKS)
    dataset = ogr.Open("sites" + suffix)
    assert "zone 17N" in dataset.GetLayer(0).GetSpatialRef().GetName()


@pytest.mark.parametrize("job", [[], ["mesh", "--cells", 50]], ids=["fit", "mesh"])
def test_a_shapefile_s_table_ends_as_gdal_would_end_it(vorofit, blocks, job):
    vorofit(*job, "ours.shp", blocks)
    vorofit(*job, "gdal.shp", blocks, "-lco", "DBF_EOF_CHAR=YES")
    ours, theirs = (
        [path.read_bytes()[4:] for path in sorted(Path().glob(f"{stem}*.dbf"))]  # past the date
        for stem in ("ours", "gdal")
    )
    assert ours == theirs
    assert ours[-1].endswith(b"\x1a")


def index_of(path):
    """The layer's definitions and its index entries, once SQLite has checked the index."""
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT rtreecheck('rtree_blocks_geom')").fetchone() == ("ok",)
        queries = [
            "SELECT name, sql FROM sqlite_master WHERE name LIKE 'rtree%' ORDER BY name",
            "SELECT * FROM gpkg_extensions WHERE table_name = 'blocks'",
            "SELECT * FROM gpkg_ogr_contents",
            "SELECT id FROM rtree_blocks_geom ORDER BY id",
        ]
        return [database.execute(query).fetchall() for query in queries]


@pytest.mark.parametrize("step", ["1000", "30", "3", "0.5"])
def test_a_geopackage_gets_the_spatial_index_that_gdal_would_give_it(vorofit, blocks, step):
    vorofit("sites.gpkg", blocks, "-segmentize", step, "--method", "sentinel")
    gdal.VectorTranslate("copy.gpkg", "sites.gpkg")
    assert index_of("sites.gpkg") == index_of("copy.gpkg")
    xy = coordinates(read_layer("sites.gpkg"))
    dataset = ogr.Open("sites.gpkg", update=1)
    layer = dataset.GetLayer(0)
    for low, high in zip(xy[:20], xy[:20] + 300):
        layer.SetSpatialFilterRect(*low, *high)
        assert len(list(layer)) == ((xy >= low) & (xy <= high)).all(axis=1).sum()
    layer.DeleteFeature(1)
    del layer, dataset
    assert len(index_of("sites.gpkg")[-1]) == len(xy) - 1


@pytest.mark.parametrize("job", ["cells", "mesh"])
def test_polygons_are_indexed_by_their_boxes(vorofit, blocks, job):
    vorofit("sites.gpkg", blocks, "--max-distance", "50")
    vorofit(job, "out.gpkg", *(["sites.gpkg"] if job == "cells" else [blocks, "--cells", 300]))
    with closing(sqlite3.connect("out.gpkg")) as database:
        for layer in (dataset := ogr.Open("out.gpkg")):
            index = f"rtree_{layer.GetName()}_geom"
            assert database.execute("SELECT rtreecheck(?)", [index]).fetchone() == ("ok",)
            stored = np.array(database.execute(f"SELECT * FROM {index} ORDER BY id").fetchall())
            exact = np.array([(row.GetFID(), *row.GetGeometryRef().GetEnvelope()) for row in layer])
            np.testing.assert_allclose(stored, exact, rtol=2**-22)
            assert ((stored - exact).reshape(-1, 5) * [0, -1, 1, -1, 1] >= 0).all()
        assert dataset.GetLayerByName("cells").GetFeatureCount() > 51  # more than one node holds


def test_text_formats_keep_tiny_coordinates(vorofit):
    write_layer("tiny.gpkg", three_blocks((0, 0), 1e-9))
    for name in ("sites.gpkg", "sites.geojson", "sites.csv"):
        vorofit(name, "tiny.gpkg")
        assert in_order(name) == pytest.approx(in_order("sites.gpkg"), abs=1e-24, rel=0)


@pytest.mark.parametrize("suffix", [".gml", ".gdb", ".mif", ".kml", ".geojsonl"])
def test_formats_that_round_finely_are_fitted_for(vorofit, suffix):
    write_layer("source.gpkg", LONLAT_BLOCKS, epsg=4326)
    vorofit("sites" + suffix, "source.gpkg")
    vorofit("verify", "sites" + suffix, "source.gpkg")


@pytest.mark.parametrize(
    "destination", [["sites.tab"], ["sites.geojson", "-lco", "COORDINATE_PRECISION=3"]]
)
def test_coarse_rounding_names_the_tolerance_that_would_do(vorofit, blocks, destination):
    message = vorofit(*destination, blocks, code=1).stderr
    assert os.listdir() == [blocks.name]
    tolerance = re.search(r"use --tolerance (\S+),", message)[1]
    vorofit(*destination, blocks, "--tolerance", tolerance)
    vorofit("verify", destination[0], blocks, "--tolerance", tolerance)


@pytest.mark.parametrize(
    "destination",
    [["sites.kml"], ["sites.json", "-lco", "RFC7946=YES", "-lco", "COORDINATE_PRECISION=17"]],
)
def test_reprojecting_formats_name_the_t_srs_that_would_do(vorofit, blocks, destination):
    assert "-t_srs EPSG:4326" in vorofit(*destination, blocks, code=1).stderr
    vorofit(*destination, blocks, "-t_srs", "EPSG:4326")


def test_a_format_without_fields_is_refused(vorofit, blocks):
    assert "src_fid" in vorofit("sites.dxf", blocks, code=1).stderr


def field(name, kind, subtype=ogr.OFSTNone, width=0, precision=0):
    definition = ogr.FieldDefn(name, kind)
    definition.SetSubType(subtype)
    definition.SetWidth(width)
    definition.SetPrecision(precision)
    return definition


@pytest.mark.parametrize(
    ("pair", "as_text"),
    [
        ((0.5, 123456789012.25), False),
        ((1e-20, -5.0), False),
        ((0.1 + 0.2, 1.2345678901234567e25), False),
        ((-3.4028234663852886e38, 1 / 3), False),
        ((1e-300, 0.1 + 0.2), True),
        ((10**18 - 1, -(10**17) + 1), False),
        ((2**63 - 1, 7), True),
        ((-(10**17) - 1, 7), True),
    ],
)
def test_a_shapefile_keeps_every_digit_of_a_number(vorofit, pair, as_text):
    write_layer("source.gpkg", with_values(*({"number": number} for number in pair)))
    notices = vorofit("sites.shp", "source.gpkg").stderr
    assert ("'number' has too many digits" in notices) == as_text
    assert "GDAL" not in notices
    stored = [by_src_fid("sites.shp")[fid]["number"] for fid in (1, 2)]
    assert [type(pair[0])(value) for value in stored] == list(pair)
    assert isinstance(stored[0], str if as_text else type(pair[0]))


# The type, width and precision that a source declares, and the value that it holds.
COLUMNS = {
    "area": (ogr.OFTReal, 19, 11, 1623821996.71),
    "tiny": (ogr.OFTReal, 19, 11, -1.23456789012e-07),
    "huge": (ogr.OFTReal, 19, 11, 1.5e60),
    "snug": (ogr.OFTReal, 5, 2, -123.45),
    "count": (ogr.OFTInteger, 3, 0, -123456),
    "town": (ogr.OFTString, 4, 0, "Évreux"),
}
OUTGROWN = {name: column[3] for name, column in COLUMNS.items()}


def write_outgrown_layer(path):
    fields = [
        field(name, kind, width=width, precision=precision)
        for name, (kind, width, precision, _) in COLUMNS.items()
    ]
    write_layer(path, with_values(OUTGROWN), fields=fields)


def test_a_shapefile_keeps_the_width_of_a_real_where_it_can(vorofit):
    fields = [field(name, ogr.OFTReal, width=19, precision=11) for name in ("small", "area")]
    rows = with_values({"small": -12.5, "area": 1623821996.71})
    write_layer("source.shp", rows, fields=fields)
    assert "GDAL" not in vorofit("sites.shp", "source.shp").stderr
    dataset = ogr.Open("sites.shp")
    stored = dataset.GetLayer(0).schema[2:]
    assert [(f.GetWidth(), f.GetPrecision()) for f in stored] == [(19, 11), (19, 11)]
    assert by_src_fid("sites.shp")[0]["area"] == 1623821996.71


@pytest.mark.parametrize("suffix", [".csv", ".gml", ".mif", ".tab", ".shp", ".gpkg"])
def test_values_that_outgrow_their_fields_come_back_whole(vorofit, suffix):
    write_outgrown_layer("source.fgb")
    vorofit(f"sites{suffix}", "source.fgb", "--tolerance", "0.5", "--outside", "drop")
    for row in read_layer(f"sites{suffix}"):
        assert {name: row[name] for name in OUTGROWN} == OUTGROWN


def test_a_field_grows_only_as_much_as_its_values_need(vorofit):
    write_outgrown_layer("source.fgb")
    vorofit("sites.sql", "source.fgb")
    types = dict(re.findall(r'ADD COLUMN "(\w+)" (\S+);', Path("sites.sql").read_text()))
    assert [types[name] for name in OUTGROWN] == [
        "NUMERIC(21,11)",
        "NUMERIC(26,18)",
        "FLOAT8",
        "NUMERIC(5,2)",
        "NUMERIC(6,0)",
        "VARCHAR(6)",
    ]


@pytest.mark.parametrize("destination", ["sites.shp", "sites.mif"])
def test_each_field_whose_text_is_cut_is_named(vorofit, destination):
    write_layer("source.gpkg", with_values({"a": "é" * 128, "b": "x" * 254, "c": "x" * 255}))
    notices = vorofit(destination, "source.gpkg", "--tolerance", "0.5").stderr
    assert [f"1 value of the field '{name}'" in notices for name in "abc"] == [True, False, True]


@pytest.mark.parametrize("suffix", [".gpkg", ".fgb", ".geojson", ".shp", ".csv"])
def test_attributes_keep_their_values_types_and_nulls(vorofit, suffix):
    fields = [
        field("big", ogr.OFTInteger64),
        field("day", ogr.OFTDate),
        field("flag", ogr.OFTInteger, ogr.OFSTBoolean),
        field("zip", ogr.OFTString, width=5),
        field("ratio", ogr.OFTReal),
        field("moment", ogr.OFTDateTime),
    ]
    fields[3].SetNullable(False)
    fields[3].SetUnique(True)
    full = {"big": 2**53 + 1, "day": "2020/02/29", "flag": 1, "zip": "00501", "ratio": 0.125}
    rows = with_values({**full, "moment": "2020/02/29 13:14:15"}, {"zip": "00502"})
    write_layer("source.gpkg", rows, fields=fields)
    vorofit("sites" + suffix, "source.gpkg")
    sites = by_src_fid("sites" + suffix)
    sites[1]["day"] = sites[1]["day"][:10]  # FlatGeobuf gives it a time
    assert {key: sites[1][key] for key in full} == full
    assert "13:14:15" in sites[1]["moment"]
    assert [sites[2][key] for key in ("big", "day", "flag", "ratio")] == [None] * 4
    dataset = ogr.Open("sites" + suffix)
    stored = dataset.GetLayer(0).schema[-len(fields) :]
    if suffix in (".gpkg", ".csv"):
        assert [(f.type, f.GetSubType()) for f in stored] == [
            (f.type, f.GetSubType()) for f in fields
        ]
    assert stored[3].width == (0 if suffix == ".geojson" else 5)


@pytest.mark.parametrize(
    ("suffix", "source_names", "stored_names"),
    [
        (
            ".gpkg",
            ["src_fid", "src_fid_1", "CELL_ID", "fid", "geom"],
            ["src_fid_2", "src_fid_1", "CELL_ID_1", "fid_1", "geom_1"],
        ),
        (
            ".shp",
            ["population_2010", "population_2020", "population", "größenklasse"],
            ["populati_1", "populati_2", "population", "größenkl"],
        ),
        (".csv", ["wkt"], ["wkt_1"]),
    ],
)
def test_colliding_names_change_and_no_value_is_lost(vorofit, suffix, source_names, stored_names):
    row = {name: f"value {i}" for i, name in enumerate(source_names)}
    write_layer("source.fgb", with_values(row))
    notices = vorofit("sites" + suffix, "source.fgb").stderr
    site = by_src_fid("sites" + suffix)[0]
    assert [site[name] for name in stored_names] == list(row.values())
    for old, new in zip(source_names, stored_names):
        assert (f"'{old}' is renamed to '{new}'" in notices) == (old != new)


def csv_cells(path, column):
    with open(path, newline="", encoding="utf-8") as file:
        return {row[column] for row in csv.DictReader(file)} - {""}


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers(vorofit):
    texts = ["=1+1", "@SUM(A1)", "+49 30", "-5", "'=x", "a=b"]
    rows = with_values(*({"=a": a, "b": b, "n": -1.5} for a, b in zip(texts[:3], texts[3:])))
    write_layer("source.gpkg", rows)
    vorofit("sites.csv", "source.gpkg")
    assert csv_cells("sites.csv", "'=a") == {"'=1+1", "'@SUM(A1)", "'+49 30"}
    assert csv_cells("sites.csv", "b") == {"'-5", "''=x", "a=b"}
    assert csv_cells("sites.csv", "n") == {"-1.5"}
    vorofit("plain.csv", "source.gpkg", "--no-csv-guard")
    assert csv_cells("plain.csv", "=a") == set(texts[:3])
    vorofit("cells", "cells.gpkg", "sites.csv")
    assert {row["b"] for row in read_layer("cells.gpkg")} >= set(texts[3:])


def test_a_negative_number_from_untyped_csv_stays_a_number(vorofit):
    Path("source.csv").write_text(f'WKT,depth,note\n"{BLOCKS[0][0]}",-12.5,-x\n')
    vorofit("sites.csv", "source.csv")
    assert (csv_cells("sites.csv", "depth"), csv_cells("sites.csv", "note")) == ({"-12.5"}, {"'-x"})


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson"])
def test_metadata_carries_what_verification_needs(vorofit, blocks, suffix):
    flags = ["--tolerance", "2m", "--outside", "drop", "-where", "name <> 'a&b=%' AND fid < 3"]
    vorofit("sites" + suffix, blocks, *flags)
    assert "T = 2" in vorofit("verify", "sites" + suffix, blocks).stdout
    vorofit("verify", "sites" + suffix, blocks, "-where", "fid > 0", code=1)


def test_a_format_without_metadata_names_the_flags_to_verify_with(vorofit, blocks):
    notices = vorofit("sites.shp", blocks, "--tolerance", "0.1km", "--outside", "drop").stderr
    assert "give --tolerance 100\n" in notices
    vorofit("verify", "sites.shp", blocks, "--tolerance", "100")


def test_metadata_cannot_make_verify_run_a_statement(vorofit, blocks):
    vorofit("sites.gpkg", blocks, "-sql", "SELECT * FROM blocks")
    with closing(sqlite3.connect("sites.gpkg")) as database, database:
        database.execute(
            "UPDATE gpkg_metadata SET metadata = replace(metadata, 'SELECT *', 'DELETE')"
        )
    assert "not taken from a file" in vorofit("verify", "sites.gpkg", blocks, code=1).stderr


def test_standard_output_a_zip_and_a_folder(vorofit, blocks):
    streamed = json.loads(vorofit("-f", "GeoJSON", "/vsistdout/", blocks).stdout)
    vorofit("sites.zip", blocks)
    vorofit("-f", "ESRI Shapefile", "folder", blocks)
    vorofit("folder", blocks, "-nln", "second")
    for path in ("/vsizip/sites.zip", "folder/blocks.shp", "folder/second.shp"):
        assert len(read_layer(path)) == len(streamed["features"])


AWKWARD = ['Côte "d\'Or"', "two\twords\nand,more", "=1+1"]


@pytest.fixture
def places(tmp_path):
    rows = [(wkt, {"label": text, "iso": "FR"}) for (wkt, _), text in zip(LONLAT_BLOCKS, AWKWARD)]
    return write_layer(tmp_path / "places.gpkg", rows, epsg=4326)


def test_geonames_schema(vorofit, places):
    flags = ["--schema", "geonames", "--map", "name=label, cc=ISO,admin4=src_fid"]
    vorofit("places.txt", places, *flags)
    vorofit("reference.gpkg", places, "--metric", "sphere")
    rows = [line.split("\t") for line in Path("places.txt").read_text("utf-8").splitlines()]
    assert {len(row) for row in rows} == {19}
    assert [row[0] for row in rows] == [str(i + 1) for i in range(len(rows))]
    stored = [[float(row[5]), float(row[4])] for row in rows]
    assert stored == coordinates(read_layer("reference.gpkg")).tolist()
    assert {(row[1], row[2], row[8], row[13]) for row in rows} == {
        (AWKWARD[0], 'Cote "d\'Or"', "FR", "1"),
        ("two words and,more", "two words and,more", "FR", "2"),
        ("=1+1", "=1+1", "FR", "3"),
        ("", "", "", ""),
    }
    assert "-overwrite" in vorofit("places.txt", places, *flags, code=1).stderr


def test_reverse_geocoder_schema(vorofit, places):
    vorofit("places.csv", places, "--schema", "reverse-geocoder", "--map", "name=label,cc=iso")
    vorofit("reference.gpkg", places)
    header, *rows = csv.reader(Path("places.csv").read_text("utf-8").splitlines())
    assert header == ["lat", "lon", "name", "admin1", "admin2", "cc"]
    stored = [[float(row[1]), float(row[0])] for row in rows]
    assert stored == coordinates(read_layer("reference.gpkg")).tolist()
    assert {row[2] for row in rows} == {AWKWARD[0], "two words and,more", "'=1+1", ""}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("o.txt --map town=label", "name, asciiname"),
        ("o.txt --map name=town", "its fields are: label, iso"),
        ("o.gpkg", "name it .txt or .csv"),
        ("o.txt -t_srs EPSG:3857", "-t_srs EPSG:4326"),
    ],
)
def test_schema_mistakes(vorofit, places, arguments, message):
    assert message in vorofit(*arguments.split(), places, "--schema", "geonames", code=2).stderr
