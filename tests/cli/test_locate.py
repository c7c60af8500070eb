"""vorofit locate: points take the attributes of their nearest site."""

import csv
import io
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from layers import LONLAT_BLOCKS, coordinates, crs, read_layer, write_layer
from osgeo import gdal, ogr, osr

PLACES = np.random.default_rng(2).uniform((9.9, 49.9), (11.4, 51.5), (300, 2))


def owner(place):
    point = ogr.CreateGeometryFromWkt(f"POINT ({place[0]} {place[1]})")
    holders = (v for wkt, v in LONLAT_BLOCKS if ogr.CreateGeometryFromWkt(wkt).Contains(point))
    return next((values["name"] for values in holders), None)


@pytest.fixture
def source(tmp_path):
    return write_layer(tmp_path / "source.gpkg", LONLAT_BLOCKS, epsg=4326)


@pytest.mark.parametrize("metric", ["plane", "sphere"])
@pytest.mark.parametrize("epsg", [4326, 3857])
def test_points_get_their_polygon_and_stay_as_they_were(vorofit, source, tmp_path, metric, epsg):
    moved = osr.CoordinateTransformation(crs(4326), crs(epsg)).TransformPoints(PLACES.tolist())
    features = [(f"POINT ({x!r} {y!r})", {"n": i}) for i, (x, y, _) in enumerate(moved)]
    points = write_layer(tmp_path / "points.gpkg", features, epsg=epsg)
    vorofit("sites.gpkg", source, "--metric", metric)
    vorofit("locate", "located.gpkg", "sites.gpkg", points)
    rows = read_layer("located.gpkg")
    assert [row["name"] for row in rows] == [owner(place) for place in PLACES]
    assert [row["n"] for row in rows] == list(range(len(PLACES)))
    assert (coordinates(rows) == np.array(moved)[:, :2]).all()


def test_the_metric_decides_across_the_antimeridian(vorofit, tmp_path):
    (tmp_path / "sites.csv").write_text("lon,lat,name\n-179,0,across\n170,0,beside\n")
    (tmp_path / "points.csv").write_text("lon,lat\n179,0\n")
    for metric, name in [("plane", "beside"), ("sphere", "across")]:
        vorofit("locate", f"{metric}.gpkg", "sites.csv", "points.csv", "--metric", metric)
        assert read_layer(f"{metric}.gpkg")[0]["name"] == name


def test_an_unknown_metric_is_mentioned(vorofit, source, tmp_path):
    (tmp_path / "points.csv").write_text("lon,lat\n10.2,50.4\n")
    for name, mentioned in [("sites.csv", True), ("sites.gpkg", False)]:
        vorofit(name, source)
        notices = vorofit("locate", f"{name}.geojson", name, "points.csv").stderr
        assert ("--metric sphere" in notices) == mentioned


def test_a_csv_takes_its_crs_from_a_flag(vorofit, source, tmp_path):
    vorofit("sites.gpkg", source, "-t_srs", "EPSG:32632")
    (tmp_path / "points.csv").write_text("x,y\n10.2,50.4\n")
    assert "-s_srs" in vorofit("locate", "guess.gpkg", "sites.gpkg", "points.csv", code=1).stderr
    vorofit("locate", "located.gpkg", "sites.gpkg", "points.csv", "-s_srs", "EPSG:4326")
    assert read_layer("located.gpkg")[0]["name"] == "west"


def test_no_value_and_no_feature_is_lost(vorofit, source, tmp_path):
    features = [("POINT (10.2 50.4)", {"name": "mine"}), (None, {"name": "nowhere"})]
    points = write_layer(tmp_path / "points.gpkg", features, epsg=4326)
    vorofit("sites.gpkg", source)
    notices = vorofit("locate", "located.gpkg", "sites.gpkg", points).stderr
    assert "renamed to 'name_1'" in notices and "the first has FID 2" in notices
    rows = [(row["name"], row["name_1"], row["src_fid"]) for row in read_layer("located.gpkg")]
    assert rows == [("mine", "west", 1), ("nowhere", None, None)]


def test_the_points_are_never_replaced(vorofit, source, tmp_path):
    points = write_layer(tmp_path / "points.gpkg", [("POINT (10.2 50.4)", {})], epsg=4326)
    vorofit("sites.gpkg", source)
    before = points.read_bytes()
    assert vorofit("locate", points, "sites.gpkg", points, "-overwrite", code=None).returncode
    assert points.read_bytes() == before
    assert "no points" in vorofit("locate", "out.gpkg", "sites.gpkg", source, code=1).stderr


def located_rows(vorofit, text, *flags):
    Path("sites.csv").write_text(
        "lon,lat,town,size\n-78.64,35.78,a,1\n-78.9,35.99,b,2\n-79.1,35.9,c,3\n0,0,zero,4\n"
    )
    Path("points.csv").write_text(text, encoding="utf-8")
    vorofit("locate", "-overwrite", "located.csv", "sites.csv", "points.csv", *flags)
    with Path("located.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_typed_coordinates_are_understood_and_kept(vorofit):
    cases = [
        ("78.64 W", "35.78 N", (-78.64, 35.78)),
        ("78°54'W", "35°59'N", (-78.9, 35 + 59 / 60)),
        ("\u221279.1", "35.90", (-79.1, 35.9)),
        ("-78°54'36\"", "+35.5", (-78.91, 35.5)),
        ("W 78 30", "s 0:30:00", (-78.5, -0.5)),
        ("-78,640", "35,78", (-78.64, 35.78)),
        ("\uff0d\uff17\uff18\uff0e\uff15", "35", (-78.5, 35)),
        ("-", "-", None),
        ("", "", None),
        ("n/a", "35", None),
        ("35.78 N", "78.64 W", None),
        ("78°61'W", "35", None),
        ("78.5 30", "35", None),
        ("1.2.3", "35", None),
    ]
    text = io.StringIO()
    csv.writer(text).writerows([("lon", "lat", "n"), *((x, y, "k") for x, y, _ in cases)])
    rows = located_rows(vorofit, text.getvalue())
    assert [(row["lon"], row["lat"]) for row in rows] == [case[:2] for case in cases]
    assert list(rows[0]) == ["WKT", "lon", "lat", "n", "town", "size"]
    assert [row["town"] for row in rows[:3]] == ["a", "b", "c"]
    for row, (_, _, place) in zip(rows, cases):
        if place:
            assert ogr.CreateGeometryFromWkt(row["WKT"]).GetPoint_2D() == pytest.approx(place)
        else:
            assert row["WKT"] == row["town"] == ""


def test_plain_numbers_keep_their_spelling_and_can_be_compared(vorofit):
    text = "lon,lat\n-79.10,35.900\n1e0,0\n"
    assert [row["lat"] for row in located_rows(vorofit, text)] == ["35.900", "0"]
    assert [row["town"] for row in located_rows(vorofit, text, "-where", "lat > 4")] == ["c"]


def test_a_comma_that_may_group_thousands_is_not_guessed(vorofit):
    rows = located_rows(vorofit, 'x,y\n"1,234",0\n"1,234.5","1.234.567,5"\n', "-s_srs", "EPSG:3857")
    assert [row["WKT"].replace("T (", "T(") for row in rows] == ["", "POINT(1234.5 1234567.5)"]


@pytest.mark.parametrize("name", ["Multi-family (2 units)", "Point (Lookout)", "POINT (1 2)"])
def test_column_names_outrank_what_a_cell_looks_like(vorofit, name):
    rows = located_rows(vorofit, f"name,lon,lat\nhouse,-78.64,35.78\n{name},-78.9,35.99\n")
    assert [(row["name"], row["town"]) for row in rows] == [("house", "a"), (name, "b")]


@pytest.mark.parametrize(
    ("select", "fields"),
    [("size", ["n", "lon", "lat", "size"]), ("town,n", ["n", "town"]), ("", ["n", "lon", "lat"])],
)
def test_select_chooses_the_fields(vorofit, select, fields):
    rows = located_rows(vorofit, "n,lon,lat\n1,0,0\n", "-select", select)
    assert list(rows[0]) == ["WKT", *fields]
    done = vorofit("locate", "no.csv", "sites.csv", "points.csv", "-select", "towns", code=1)
    assert "town, size" in done.stderr


def test_a_geopackage_indexes_the_rows_that_have_a_place(vorofit, source, tmp_path):
    wkts = [f"POINT ({x} {y})" if i % 3 else None for i, (x, y) in enumerate(PLACES[:100])]
    points = write_layer(tmp_path / "points.gpkg", [(wkt, {}) for wkt in wkts], epsg=4326)
    vorofit("sites.gpkg", source)
    vorofit("locate", "placed.gpkg", "sites.gpkg", points, "-nln", "placed")
    with closing(sqlite3.connect("placed.gpkg")) as database:
        assert database.execute("SELECT rtreecheck('rtree_placed_geom')").fetchone() == ("ok",)
        indexed = database.execute("SELECT id FROM rtree_placed_geom ORDER BY id").fetchall()
    assert indexed == [(i + 1,) for i, wkt in enumerate(wkts) if wkt]


def test_flatgeobuf_keeps_every_row_in_order(vorofit, source, tmp_path):
    features = [(f"POINT ({x} {y})", {"n": i}) for i, (x, y) in enumerate(PLACES[:40])]
    points = write_layer(tmp_path / "points.gpkg", [*features, (None, {"n": 40})], epsg=4326)
    vorofit("sites.gpkg", source)
    vorofit("locate", "placed.fgb", "sites.gpkg", points, "-limit", 40)
    assert [row["n"] for row in read_layer("placed.fgb")] == list(range(40))
    flags = ["-lco", "SPATIAL_INDEX=YES"]
    assert "would drop" in vorofit("locate", "no.fgb", "sites.gpkg", points, *flags, code=1).stderr
    done = vorofit("locate", "all.fgb", "sites.gpkg", points, code=None)
    if int(gdal.VersionInfo()) < 3070000:
        assert done.returncode == 1 and "would drop" in done.stderr
    else:
        assert [row["n"] for row in read_layer("all.fgb")] == list(range(41))
