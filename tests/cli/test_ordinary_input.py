"""Sources that are ordinary to their users: pipes, gzip files, several geometry columns, GPX."""

import gzip
import json
import subprocess
from pathlib import Path

import pytest
from layers import BLOCKS, LONLAT_BLOCKS, assert_fits, crs, read_layer, write_layer
from osgeo import ogr

CSV = "name,WKT\n" + "".join(f'{values["name"]},"{wkt}"\n' for wkt, values in BLOCKS)


def piped(command, data, *arguments):
    done = subprocess.run([command, *arguments], input=data, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("name", ["-", "/vsistdin/", "/dev/stdin", "GeoJSON:/vsistdin/"])
def test_large_geojson_on_a_pipe(vorofit, command, tmp_path, name):
    layer = json.loads(write_layer(tmp_path / "a.geojson", BLOCKS).read_text())
    layer["features"][0]["padding"] = "x" * 1_500_000
    piped(command, json.dumps(layer).encode(), "sites.gpkg", name)
    assert_fits(read_layer("sites.gpkg"), BLOCKS)
    assert "verified" in vorofit("verify", "sites.gpkg", "a.geojson").stdout


@pytest.mark.parametrize("suffix", [".gpkg", ".fgb", ".csv"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_pipe_is_told_by_its_content(command, tmp_path, suffix, pack):
    data = CSV.encode()
    if suffix != ".csv":
        data = write_layer(tmp_path / f"a{suffix}", BLOCKS).read_bytes()
    (tmp_path / "sites.geojson").write_bytes(piped(command, pack(data), "-", "-"))
    assert_fits(read_layer(tmp_path / "sites.geojson"), BLOCKS)


def test_what_a_pipe_cannot_do_is_said(vorofit, blocks):
    assert "several files" in vorofit("-f", "ESRI Shapefile", "-", blocks, code=1).stderr
    for text, cause in [("", "it is empty"), ("junk", "no vector format"), ("{", "not GeoJSON")]:
        assert cause in vorofit("sites.gpkg", "-", input=text, code=1).stderr


def test_points_from_a_pipe_to_a_pipe(vorofit, command, tmp_path):
    vorofit("sites.gpkg", write_layer(tmp_path / "a.gpkg", LONLAT_BLOCKS, epsg=4326))
    text = piped(command, b"lon;lat\n10,2;50,4\n", "locate", "-f", "CSV", "-", "sites.gpkg", "-")
    header, row = text.decode().splitlines()
    assert header.endswith(",name") and row.endswith(",west")


@pytest.mark.parametrize("name", ["a.geojson.gz", "a.csv.gz", "/vsigzip/a.csv.gz"])
def test_gzip_files(vorofit, tmp_path, name):
    text = CSV.replace(',"', ';"').replace(",WKT", ";WKT")
    if "json" in name:
        text = write_layer(tmp_path / "b.geojson", BLOCKS).read_text()
    Path("a.prj").write_text(crs(32617).ExportToWkt())
    packed, file = gzip.compress(text.encode()), Path(Path(name).name)
    file.write_bytes(packed)
    vorofit("sites.gpkg", name, "--tolerance", "1mm")
    assert_fits(read_layer("sites.gpkg"), BLOCKS, margin=0.001)
    vorofit("-overwrite", "-f", "GeoJSON", file, name, code=1)
    assert file.read_bytes() == packed
    file.write_bytes(packed[:-30])
    assert "cut short" in vorofit("cut.gpkg", name, code=1).stderr


def write_columns(path, columns):
    dataset = ogr.GetDriverByName("SQLite").CreateDataSource(path)
    layer = dataset.CreateLayer("zones", None, ogr.wkbNone)
    layer.CreateField(ogr.FieldDefn("name"))
    for name, (epsg, kind, _) in columns.items():
        column = ogr.GeomFieldDefn(name, kind)
        column.SetSpatialRef(crs(epsg))
        layer.CreateGeomField(column)
    for i, (_, values) in enumerate(BLOCKS):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature["name"] = values["name"]
        for name, (_, _, features) in columns.items():
            feature.SetGeomField(name, ogr.CreateGeometryFromWkt(features[i][0]))
        layer.CreateFeature(feature)


def test_the_geometry_column_is_found_or_selected(vorofit):
    columns = {
        "centre": (3857, ogr.wkbPoint, [("POINT (1 2)",)] * 3),
        "outline": (32617, ogr.wkbPolygon, BLOCKS),
        "degrees": (4326, ogr.wkbPolygon, LONLAT_BLOCKS),
    }
    write_columns("a.sqlite", columns)
    assert "outline, degrees" in vorofit("first.gpkg", "a.sqlite").stderr
    assert_fits(read_layer("first.gpkg"), BLOCKS)
    vorofit("named.gpkg", "a.sqlite", "-select", "name,degrees", "-spat", 9, 49, 12, 52)
    assert_fits(read_layer("named.gpkg"), LONLAT_BLOCKS)
    for path, code in [("first.gpkg", "32617"), ("named.gpkg", "4326")]:
        dataset = ogr.Open(path)
        assert dataset.GetLayer().GetSpatialRef().GetAuthorityCode(None) == code
        vorofit("verify", path, "a.sqlite")
    assert "no polygons" in vorofit("no.gpkg", "a.sqlite", "-select", "centre", code=1).stderr


def test_select_names_one_of_two_columns_of_wkt(vorofit):
    rows = (f'{v["name"]},"{a}","{b}"\n' for (a, v), (b, _) in zip(BLOCKS, LONLAT_BLOCKS))
    Path("a.csv").write_text("name,WKT,in degrees\n" + "".join(rows))
    vorofit("sites.gpkg", "a.csv", "-select", "name,in degrees")
    assert_fits(read_layer("sites.gpkg"), LONLAT_BLOCKS)
    vorofit("verify", "sites.gpkg", "a.csv")


def test_each_point_of_a_multipoint_is_a_site(vorofit):
    Path("a.csv").write_text('WKT,n\n"MULTIPOINT ((0 0),(4 0),(1 3))",a\nPOINT (5 4),b\n')
    vorofit("cells", "cells.gpkg", "a.csv")
    assert [row["n"] for row in read_layer("cells.gpkg")] == ["a", "a", "a", "b"]


def test_a_table_with_no_coordinates_that_can_be_read_is_refused(vorofit):
    Path("b.csv").write_text("x,y\n1,2\n3,4\n")
    Path("c.csv").write_text("x,y\n(1),2\n")
    assert "columns x and y" in vorofit("locate", "d.csv", "b.csv", "c.csv", code=1).stderr


def test_the_one_layer_of_a_gpx_file_that_has_lines(vorofit):
    points = "".join(f'<trkpt lat="{y}" lon="{x}"/>' for x, y in [(8, 47), (8.1, 47.2), (8.3, 47)])
    track = f"<trk><name>walk</name><trkseg>{points}</trkseg></trk>"
    Path("a.gpx").write_text(f'<gpx version="1.1" creator="t">{track}</gpx>')
    vorofit("sites.gpkg", "a.gpx")
    assert {row["name"] for row in read_layer("sites.gpkg", "tracks")} - {None} == {"walk"}


@pytest.mark.parametrize("flags", [["2"], ["222km", "--metric=sphere", "--tolerance=9km"]])
def test_stacked_polygons_count_once_against_max_sites(vorofit, flags):
    squares = [f'"POLYGON (({x} 0,{x + 20} 0,{x + 20} 20,{x} 20,{x} 0))"\n' for x in (0, 20, 40)]
    Path("a.csv").write_text("WKT\n" + "".join(squares * 10))
    vorofit("sites.gpkg", "a.csv", "--max-sites", 600, "--max-distance", *flags)
    done = vorofit("no.gpkg", "a.csv", "--max-sites", 60, "--max-distance", *flags, code=1)
    assert "--max-distance" in done.stderr


@pytest.mark.parametrize("name", ["(old) zones", "gpkg zones", "sqlite_zones"])
def test_a_name_that_a_geopackage_refuses_is_mended(vorofit, name):
    source = write_layer(f"{name}.geojson", BLOCKS)
    assert "-nln" in vorofit("sites.gpkg", source).stderr
    vorofit("-overwrite", "sites.gpkg", source)
    assert_fits(read_layer("sites.gpkg", f"_{name}"), BLOCKS)
    vorofit("verify", "sites.gpkg", source)
