"""Reprojection keeps what polygons cover: at seams and poles, along edges, in any axis order."""

import random
from pathlib import Path

import pytest
from osgeo import gdal, ogr, osr

REEF = "POLYGON((2080000 4000000,2190000 4000000,2190000 4110000,2080000 4110000,2080000 4000000))"
ICE = "(-500000 -400000,600000 -500000,500000 700000,-400000 500000,-500000 -400000)"
LAKE = "(-100000 -90000,110000 -100000,90000 120000,-100000 100000,-100000 -90000)"
SECTOR = "POLYGON((0 0,500000 100000,400000 -500000,-500000 -400000,-400000 500000,0 0))"
UNSPLIT = "POLYGON((179.5 -17,-179.5 -17,-179.5 -16,179.5 -16,179.5 -17))"
STATE = "POLYGON((-84 34,-76 34,-76 37,-84 37,-84 34))"
SPHERE = ["--metric", "sphere", "--tolerance", "200m"]
ROBINSON_150 = "+proj=robin +lon_0=150 +datum=WGS84"


def crs(text):
    made = osr.SpatialReference()
    made.SetFromUserInput(text)
    made.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return made


def write(path, wkts, srs="EPSG:4326"):
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(path)
    layer = dataset.CreateLayer("shapes", crs(srs))
    layer.CreateField(ogr.FieldDefn("name"))
    for wkt in wkts:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature["name"] = "in"
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        layer.CreateFeature(feature)
    return path


def geometries(path):
    dataset = ogr.Open(str(path))
    return [feature.GetGeometryRef().Clone() for feature in dataset.GetLayer(0)]


@pytest.fixture
def inside(vorofit):
    """Whether the nearest site of each place names a polygon."""

    def run(places, srs="EPSG:4326"):
        Path("places.gpkg").unlink(missing_ok=True)
        write("places.gpkg", [f"POINT({x!r} {y!r})" for x, y in places], srs)
        vorofit("locate", "-overwrite", "found.gpkg", "sites.gpkg", "places.gpkg")
        found = ogr.Open("found.gpkg")
        return [feature["src_fid"] is not None for feature in found.GetLayer(0)]

    return run


@pytest.mark.parametrize(
    ("wkt", "srs", "flags"),
    [
        (REEF, "EPSG:3460", SPHERE),
        (REEF, "EPSG:3460", ["-t_srs", "EPSG:4326"]),
        (REEF, "EPSG:3460", ["-t_srs", "EPSG:3857"]),
        (REEF, "EPSG:3460", ["-t_srs", "+proj=longlat +datum=WGS84 +pm=-1"]),
        (f"POLYGON({ICE})", "EPSG:3031", SPHERE),
        (f"POLYGON({ICE},{LAKE})", "EPSG:3413", SPHERE),
        (f"POLYGON({ICE})", "EPSG:3031", ["-t_srs", "EPSG:8857", "--tolerance", "500m"]),
        (SECTOR, "EPSG:3031", SPHERE),
        (SECTOR, "EPSG:3995", ["-t_srs", "EPSG:4326", "--tolerance", "500m"]),
        ("POLYGON((0 -9e5,5e5 -9e5,5e5 9e5,0 9e5,0 -9e5))", "EPSG:3995", SPHERE),
        ("POLYGON((-50 60,-20 60,-20 80,-50 80,-50 60))", "EPSG:4326", ["-t_srs", ROBINSON_150]),
        (
            "POLYGON((-110 -40,-10 -40,-10 50,-110 50,-110 -40))",
            "EPSG:4326",
            ["-t_srs", "+proj=igh +datum=WGS84", "--tolerance", "5km"],
        ),
        (
            "POLYGON((-180 60,180 60,180 90,-180 90,-180 60))",
            "EPSG:4326",
            ["-t_srs", "EPSG:3413", "--tolerance", "5km"],
        ),
        (
            "POLYGON((-180 -90,180 -90,180 -60,-180 -60,-180 -90))",
            "EPSG:4326",
            ["-t_srs", "+proj=igh +datum=WGS84", "--tolerance", "5km"],
        ),
        ("POLYGON((170 -17,200 -17,200 5,170 5,170 -17))", "EPSG:4326", SPHERE),
        ("POLYGON((0 -17,360 -17,360 5,0 5,0 -17))", "EPSG:4326", SPHERE),
    ],
)
def test_places_keep_their_polygon(vorofit, inside, wkt, srs, flags):
    done = vorofit("sites.gpkg", write("source.gpkg", [wkt], srs), *flags, "--effort", "fast")
    assert "long way" not in done.stderr
    vorofit("verify", "sites.gpkg", "source.gpkg")
    shape, draw = ogr.CreateGeometryFromWkt(wkt), random.Random(1)
    west, east, south, north = shape.GetEnvelope()
    size = north - south
    places, expected = [], []
    while len(places) < 150:
        x, y = draw.uniform(west, east), draw.uniform(south - size / 3, north + size / 3)
        point = ogr.CreateGeometryFromWkt(f"POINT({x} {y})")
        if point.Distance(shape.Boundary()) > size / 25 and (srs != "EPSG:4326" or abs(y) < 90):
            places.append((x, y))
            expected.append(shape.Contains(point))
    assert inside(places, srs) == expected
    assert inside([(28, -20), (100, 30)]) == [False, False]


def test_a_cap_is_cut_on_a_mercator_map(vorofit, inside):
    source = write("source.gpkg", ["POLYGON((-180 -90,180 -90,180 -60,-180 -60,-180 -90))"])
    vorofit("sites.gpkg", source, "-t_srs", "EPSG:3832")
    assert inside([(-31, -70), (-29, -70), (170, -80), (-30.5, -59)]) == [True, True, True, False]


def test_a_cut_polygon_does_not_reach_round_the_globe(vorofit, inside):
    vorofit("sites.gpkg", write("source.gpkg", [REEF], "EPSG:3460"), "--metric", "sphere")
    assert inside([(179.9, -16.5), (-179.9, -16.5), (28, -16.5)]) == [True, True, False]


@pytest.mark.parametrize(
    ("wkt", "srs"),
    [("LINESTRING(2080000 4000000,2190000 4110000)", "EPSG:3460"),
     ("LINESTRING(179.5 -17,180.5 -16)", "EPSG:4326")],
)  # fmt: skip
def test_a_line_across_180_stays_short(vorofit, wkt, srs):
    vorofit("sites.gpkg", write("source.gpkg", [wkt], srs), *SPHERE)
    assert all(abs(site.GetX()) > 170 for site in geometries("sites.gpkg"))


def test_a_polygon_that_turns_inside_out_is_refused(vorofit):
    source = write("source.gpkg", ["POLYGON((170 -10,190 -10,190 10,170 10,170 -10))"])
    done = vorofit(
        "o.gpkg", source, "-t_srs", "+proj=aeqd +R=6371000", "--tolerance", "9km", code=1
    )
    assert "is inside it, but would be outside" in done.stderr


def test_proj_gives_the_reason(vorofit):
    source = write("source.gpkg", ["POLYGON((0 0,9 0,9 95,0 0))"])
    assert "(9, 95): " in (said := vorofit("o.gpkg", source, "-t_srs", "EPSG:3857", code=1).stderr)
    assert "Invalid" in said


BESIDE_THE_PARALLEL = [(x, 34 + y) for x in (-83, -81.3, -80, -77.7) for y in (1e-4, -1e-4)]


def test_edges_are_followed_within_a_given_tolerance(fit, vorofit, inside):
    report, _ = fit(write("source.gpkg", [STATE]), "-t_srs", "auto", "--tolerance", "10m")
    assert report["tolerance"] == 10
    assert 0 < report["reprojection_bend"] < 1
    assert "only the vertices" not in report["stderr"]
    assert inside(BESIDE_THE_PARALLEL) == [True, False] * 4
    vorofit("verify", "sites.gpkg", "source.gpkg")


def test_a_bend_that_is_not_followed_is_measured(fit, vorofit):
    report, _ = fit(write("source.gpkg", [STATE]), "-t_srs", "EPSG:32617", "--no-follow-edges")
    move = osr.CoordinateTransformation(crs("EPSG:4326"), crs("EPSG:32617")).TransformPoint
    chord = ogr.CreateGeometryFromWkt(
        "LINESTRING({} {},{} {})".format(*move(-84, 37)[:2], *move(-76, 37)[:2])
    )
    middle = ogr.CreateGeometryFromWkt("POINT({} {})".format(*move(-80, 37)[:2]))
    assert report["reprojection_bend"] == pytest.approx(middle.Distance(chord), rel=0.01)
    assert "km from the source's" in report["stderr"]
    assert "km from" in vorofit("verify", "sites.gpkg", "source.gpkg", "--tolerance", "1m").stderr


@pytest.mark.parametrize("sites", ["sites.gpkg", "sites.shp"])
def test_sites_of_reprojected_vertices_verify_with_the_notice(vorofit, sites):
    gdal.VectorTranslate("moved.gpkg", write("source.gpkg", [STATE]), dstSRS="EPSG:32617")
    vorofit(sites, "moved.gpkg", "--tolerance", "5m")
    assert "km from" in vorofit("verify", sites, "source.gpkg", "--tolerance", "5m").stderr


@pytest.mark.parametrize("flags", [[], ["-t_srs", "auto", "--tolerance", "5km"], SPHERE])
def test_a_long_edge_goes_the_way_that_a_flag_says(vorofit, inside, flags):
    source, places = write("source.gpkg", [UNSPLIT]), [(179.9, -16.5), (-179.9, -16.5), (28, -16.5)]
    vorofit("sites.gpkg", source, "--keep-long-edges", *flags)
    assert inside(places) == [False, False, True]
    done = vorofit("-overwrite", "sites.gpkg", source, "-wrapdateline", *flags)
    assert "long way" not in done.stderr
    assert inside(places) == [True, True, False]
    vorofit("verify", "sites.gpkg", source)


def test_wrapping_closes_a_ring_round_a_pole(vorofit, inside):
    source = write("source.gpkg", ["POLYGON((-120 -70,0 -75,120 -70,-120 -70))"])
    vorofit("sites.gpkg", source, "-wrapdateline", *SPHERE)
    assert inside([(179, -71), (10, -89), (179, -69), (0, 0)]) == [True, True, False, False]


def test_a_source_with_latitude_first(vorofit, inside):
    as_gml = "-f GML -dsco FORMAT=GML3"
    gdal.VectorTranslate("source.gml", write("source.gpkg", [STATE]), options=as_gml)
    write("west.gpkg", ["POLYGON((-90 30,-80 30,-80 40,-90 40,-90 30))"])
    flags = ["-oo", "INVERT_AXIS_ORDER_IF_LAT_LONG=NO", "-clipsrc", "west.gpkg"]
    vorofit("sites.gpkg", "source.gml", *flags)
    assert inside([(-82, 35), (35, -82), (-78, 35)]) == [True, False, False]
    vorofit("verify", "sites.gpkg", "source.gml")


@pytest.mark.parametrize(
    ("srs", "lon", "lat"), [("EPSG:4805", 12.83, 48), ("EPSG:4807", 29.79, 43.2)]
)
def test_geocoder_places_count_degrees_from_greenwich(vorofit, srs, lon, lat):
    source = write("source.gpkg", ["POLYGON((30 47.5,31 47.5,31 48.5,30 48.5,30 47.5))"], srs)
    vorofit("o.csv", source, "--schema", "reverse-geocoder", "--map", "name=name")
    rows = [line.split(",") for line in Path("o.csv").read_text().splitlines()[1:]]
    places = [(float(row[1]), float(row[0])) for row in rows if row[2] == "in"]
    assert places
    assert all(abs(x - lon) < 0.6 and abs(y - lat) < 0.6 for x, y in places)
