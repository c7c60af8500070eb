"""vorofit locate: points take the attributes of their nearest site."""

import numpy as np
import pytest
from layers import LONLAT_BLOCKS, coordinates, crs, read_layer, write_layer
from osgeo import ogr, osr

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
    assert "-s_srs" in vorofit("locate", "guess.gpkg", "sites.gpkg", "points.csv").stderr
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
