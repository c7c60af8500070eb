"""Tables of points as people keep them, and outlines as CAD files have them."""

import json
from pathlib import Path

import pytest
from layers import read_layer, write_layer
from osgeo import gdal, ogr

WELLS = [(500250.5, 4000300.25), (500400.75, 4000120.5)]
SQUARE = "(500000 4000000,501000 4000000,501000 4001000,500000 4001000,500000 4000000)"
ISLAND = "(500200 4000200,500300 4000200,500300 4000400,500200 4000200)"


@pytest.fixture
def zones(tmp_path):
    return write_layer(tmp_path / "zones.gpkg", [(f"POLYGON ({SQUARE})", {})])


def write_wells(header, rows=WELLS):
    Path("wells.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))


def places(vorofit, table, *flags):
    """The table's points as `locate` reads them."""
    Path("site.csv").write_text("x,y\n0,0\n")
    vorofit("locate", "-overwrite", "found.geojson", "site.csv", table, *flags)
    return [
        row["geometry"] and row["geometry"].GetPoint_2D() for row in read_layer("found.geojson")
    ]


@pytest.mark.parametrize(
    "header",
    [
        "X_UTM,Y_UTM",
        "UTM_E,UTM_N",
        "POINT_X,POINT_Y",
        "xcoord,ycoord",
        "X (m),Y (m)",
        "Easting (m),Northing (m)",
        "East,North",
        "Rechtswert,Hochwert",
        "bore_x,bore_y",
        "x,y,x_error,y_error,max,tax",
    ],
)
def test_the_names_of_coordinates(vorofit, header):
    write_wells(header)
    assert places(vorofit, "wells.csv") == WELLS


@pytest.mark.parametrize(
    "header", ["dec_lat_va,dec_long_va", "decimalLatitude,decimalLongitude", "LAT_DD,LON_DD"]
)
def test_the_names_of_degrees_give_the_crs(vorofit, zones, header):
    write_wells(header, [(36.147, -80.995)])
    assert "1 of 1 kept" in vorofit("sites.gpkg", zones, "--keep-points", "wells.csv").stderr


@pytest.mark.parametrize("header", ["lon,lat,Easting,Northing", "a,b,Easting,c"])
def test_two_pairs_or_none_are_for_the_user_to_choose(vorofit, zones, header):
    write_wells(header, [(1, 2, *well) for well in WELLS])
    said = vorofit("sites.gpkg", zones, "--keep-points", "wells.csv", code=1).stderr
    assert "--keep-points-oo X_POSSIBLE_NAMES=NAME" in said and header.replace(",", ", ") in said
    x, y = header.split(",")[2:]
    gdal.VectorTranslate("wells.xlsx", "wells.csv")
    for table in ("wells.csv", "wells.xlsx"):
        flags = ["-oo", f"X_POSSIBLE_NAMES={x}", "-oo", f"Y_POSSIBLE_NAMES={y}"]
        assert places(vorofit, table, *flags) == WELLS


@pytest.mark.parametrize("name", ["t.xlsx", "t.ods", "t.dbf", "t.gpkg"])
@pytest.mark.parametrize("has_numbers", ["YES", "NO"])
def test_a_table_in_any_format_is_a_layer_of_points(vorofit, zones, name, has_numbers):
    write_wells("name,x,y", [(f"well {x}", x, y) for x, y in WELLS])
    table = gdal.OpenEx("wells.csv", open_options=[f"AUTODETECT_TYPE={has_numbers}"])
    gdal.VectorTranslate(name, table)
    if name == "t.gpkg":
        gdal.VectorTranslate(name, str(zones), accessMode="update")
    vorofit("sites.gpkg", zones, "--keep-points", name)
    kept = [row for row in read_layer("sites.gpkg") if row["role"] == "kept"]
    assert {row["geometry"].GetPoint_2D(): row["name"] for row in kept} == {
        (x, y): f"well {x}" for x, y in WELLS
    }


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("500 250,5;4\u00a0000\u00a0300,25", (500250.5, 4000300.25)),
        ("500.250;4.000.300", (500250, 4000300)),
        ("500.250;4.000.300,25", (500250, 4000300.25)),
        ("500,250;4000300,25", (500.25, 4000300.25)),
        ("500.250;4000300.25", (500.25, 4000300.25)),
        ("2'600'000.5;1,2e6", (2600000.5, 1200000)),
        ('"500,250","4,000,300"', (500250, 4000300)),
    ],
)
def test_a_table_has_one_decimal_mark(vorofit, rows, expected):
    Path("wells.csv").write_text(("x;y\n" if ";" in rows else "x,y\n") + rows)
    assert places(vorofit, "wells.csv") == [expected]


def test_sizes_are_read_as_coordinates_are(vorofit, zones):
    def cell_count(text):
        Path("wells.csv").write_text(text)
        flags = ["--size", 300, "--keep-points", "wells.csv", "--size-field", "size"]
        vorofit("mesh", "-overwrite", "mesh.gpkg", zones, *flags, "--report", "r.json")
        return json.loads(Path("r.json").read_text())["sites"]

    plain = cell_count("x,y,size\n500250.5,4000300,62.125\n")
    assert cell_count("x;y;size\n500250,5;4000300;62,125\n") == plain
    assert cell_count("x;y;size\n500250,5;4000300;62.125\n") < plain


@pytest.mark.parametrize("row", ["B,,", "B,n/a,3", "Total,6,6"])
def test_a_row_with_no_place_is_skipped_and_named(vorofit, row):
    Path("a.csv").write_text(f"name,x,y\nA,1,1\nC,5,5\n{row}\n,,\n")
    said = vorofit("cells", "cells.gpkg", "a.csv").stderr
    assert "skipped 1 feature with no coordinates that can be read: FID 3" in said
    assert [row["name"] for row in read_layer("cells.gpkg")] == ["A", "C"]


@pytest.mark.parametrize("job", [[], ["mesh", "--size", 300]])
@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("lon,lat", (36.147, -80.995), "if x and y were swapped"),
        ("x,y", WELLS[0][::-1], "if x and y were swapped"),
        ("x,y", (-80.995, 36.147), "were degrees; give --keep-points-srs EPSG:4326"),
        ("x,y", (36.147, -80.995), "were degrees, and swapped"),
        ("lon,lat", WELLS[0], "were in the polygons' CRS"),
        ("x,y", (7, 7), "neither swapped columns nor degrees"),
    ],
)
def test_points_that_all_miss_the_zones_are_refused(vorofit, zones, job, header, row, cause):
    write_wells(header, [row])
    assert cause in vorofit(*job, "o.gpkg", zones, "--keep-points", "wells.csv", code=1).stderr
    assert not Path("o.gpkg").exists()


def test_closed_lines_serve_as_zones_and_as_a_region(vorofit, zones):
    lines = [f"LINESTRING {SQUARE}", "LINESTRING (0 0,9 9)", f"LINESTRING {ISLAND}"]
    dataset = ogr.GetDriverByName("DXF").CreateDataSource("domain.dxf")
    layer = dataset.CreateLayer("entities")
    for line in lines:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(line))
        layer.CreateFeature(feature)
    del layer, dataset
    said = vorofit("mesh", "mesh.gpkg", "domain.dxf", "--size", 200).stderr
    assert "closed lines are taken" in said and "of points or lines: FID 1" in said
    cells = read_layer("mesh.gpkg", "cells")
    island = sum(row["geometry"].Area() for row in cells if row["src_fid"] == 2)
    assert island == pytest.approx(1e4, rel=1e-4)
    write_wells("x,y")
    vorofit("cells", "cells.gpkg", "wells.csv", "-clipdst", "domain.dxf")
    assert sum(row["geometry"].Area() for row in read_layer("cells.gpkg")) == pytest.approx(1e6)
