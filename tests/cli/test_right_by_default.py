"""With no special flags, cells and look-ups give all the ground, each part to the right point."""

from pathlib import Path

import numpy as np
import pytest
from layers import BLOCKS, COUNTIES, coordinates, polygon, read_layer, write_layer
from osgeo import gdal, ogr

NORTH = [(polygon([(10, 62), (24, 62), (24, 70), (10, 70)]), {"name": "north"})]
GAUGES = np.array([(12, 63), (15, 66), (21, 64.5), (19, 69)])
PLACES = np.random.default_rng(1).uniform((11.5, 62.5), (21.5, 69.5), (150, 2))


def write_points(path, places, epsg=4326):
    rows = [(f"POINT ({x} {y})", {"gauge": i}) for i, (x, y) in enumerate(places)]
    return write_layer(path, rows, epsg=epsg)


def nearest_on_the_ground():
    (lon, lat), (their_lon, their_lat) = np.radians(PLACES).T[:, :, None], np.radians(GAUGES).T
    along = np.cos(lat) * np.cos(their_lat) * np.cos(lon - their_lon)
    return list((np.sin(lat) * np.sin(their_lat) + along).argmax(axis=1))


def nearest_in_degrees():
    return list(np.linalg.norm(PLACES[:, None] - GAUGES, axis=2).argmin(axis=1))


def located(vorofit, sites, *flags, field="gauge"):
    rows = [(f"POINT ({x} {y})", {}) for x, y in PLACES]
    Path("places.gpkg").unlink(missing_ok=True)
    write_layer("places.gpkg", rows, epsg=4326)
    vorofit("locate", "found.gpkg", sites, "places.gpkg", "-overwrite", *flags)
    return [int(row[field]) for row in read_layer("found.gpkg")]


def cells(vorofit, sites, *flags):
    vorofit("cells", "cells.gpkg", sites, "-overwrite", *flags)
    return read_layer("cells.gpkg")


def area(rows):
    return sum(row["geometry"].Area() for row in rows)


def latitudes(rows):
    boxes = np.array([row["geometry"].GetEnvelope() for row in rows])
    return boxes[:, 2].min(), boxes[:, 3].max()


@pytest.mark.parametrize("name", ["sites.gpkg", "sites.shp", "sites.csv"])
def test_kept_points_in_degrees_get_the_ground_that_is_nearest(vorofit, name):
    fit = [name, write_layer("north.gpkg", NORTH, epsg=4326), "--keep-points", "gauges.gpkg"]
    write_points("gauges.gpkg", GAUGES)
    vorofit(*fit)
    assert located(vorofit, name) == nearest_on_the_ground() != nearest_in_degrees()
    vorofit("verify", *fit)
    vorofit(*fit, "-overwrite", "--metric", "plane")
    assert located(vorofit, name) == nearest_in_degrees()


def test_so_do_those_of_a_source_that_is_reprojected_to_degrees(vorofit, blocks, fit):
    write_points("wells.gpkg", [(500100, 4000100), (500300, 4000400)], epsg=32617)
    assert fit(blocks, "--keep-points", "wells.gpkg")[0]["metric"] == "plane"
    assert (
        fit(blocks, "--keep-points", "wells.gpkg", "-t_srs", "EPSG:4326")[0]["metric"] == "sphere"
    )
    vorofit("verify", "sites.gpkg", blocks, "--keep-points", "wells.gpkg")
    rows = cells(vorofit, "sites.gpkg", "-t_srs", "auto")
    assert area(row for row in rows if row["name"]) == pytest.approx(area(read_layer(blocks)), 0.01)


def test_reprojected_cells_follow_their_edges(vorofit):
    vorofit("sites.gpkg", write_layer("north.gpkg", NORTH, epsg=4326))
    found = cells(vorofit, "sites.gpkg", "--dissolve", "-t_srs", "EPSG:3035")[0]["geometry"]
    gdal.VectorTranslate("true.gpkg", "north.gpkg", options="-segmentize 0.01 -t_srs EPSG:3035")
    assert (
        found.SymDifference(read_layer("true.gpkg")[0]["geometry"]).Area()
        < found.Boundary().Length()
    )


def test_a_planar_schema_stays_planar(vorofit):
    flags = ["--schema", "reverse-geocoder", "--map", "name=gauge"]
    write_layer("north.gpkg", NORTH, epsg=4326)
    vorofit("rg.csv", "north.gpkg", "--keep-points", write_points("gauges.gpkg", GAUGES), *flags)
    assert located(vorofit, "rg.csv", field="name") == nearest_in_degrees()


def test_plain_points_in_degrees_get_the_ground_that_is_nearest(vorofit):
    write_points("gauges.gpkg", GAUGES)
    assert located(vorofit, "gauges.gpkg") == nearest_on_the_ground()
    assert located(vorofit, "gauges.gpkg", "--metric", "plane") == nearest_in_degrees()
    rows = cells(vorofit, "gauges.gpkg")
    points = [ogr.CreateGeometryFromWkt(f"POINT ({x} {y})") for x, y in PLACES]
    owners = [row["gauge"] for point in points for row in rows if row["geometry"].Contains(point)]
    assert owners == nearest_on_the_ground()
    assert area(rows) == pytest.approx(10.8 * 7.8)
    assert area(cells(vorofit, "gauges.gpkg", "--metric", "sphere")) == pytest.approx(360 * 180)


def test_plain_points_are_projected_before_their_cells_are_made(vorofit):
    gdal.VectorTranslate("utm.gpkg", str(write_points("gauges.gpkg", GAUGES)), dstSRS="EPSG:32633")
    wanted = [row["geometry"].Area() for row in cells(vorofit, "utm.gpkg")]
    found = [
        row["geometry"].Area() for row in cells(vorofit, "gauges.gpkg", "-t_srs", "EPSG:32633")
    ]
    assert found == pytest.approx(wanted)


@pytest.mark.parametrize("flags", [[], ["--metric", "plane"]])
def test_no_cell_of_plain_points_passes_a_pole(vorofit, flags):
    write_points("world.gpkg", [(-170, -80), (10, 83), (175, 5)])
    rows = cells(vorofit, "world.gpkg", *flags)
    assert latitudes(rows) == (-90, 90)
    assert flags or area(rows) == pytest.approx(360 * 180)


@pytest.mark.parametrize(("top", "is_degrees"), [(90, True), (100, False)])
def test_nor_does_one_of_a_fit_unless_it_only_claims_to_be_in_degrees(vorofit, top, is_degrees):
    cap = [(polygon([(0, 60), (40, 60), (40, top), (0, top)]), {"name": "cap"})]
    vorofit("sites.gpkg", write_layer("cap.gpkg", cap, epsg=4326))
    assert coordinates(read_layer("sites.gpkg"))[:, 1].max() > 90
    rows = cells(vorofit, "sites.gpkg")
    assert (latitudes(rows)[1] == 90) == is_degrees
    assert area(row for row in rows if row["name"]) == pytest.approx(40 * (top - 60))


@pytest.mark.parametrize("west", [176, -184])
def test_a_region_may_pass_180_degrees(vorofit, west):
    write_points("fiji.gpkg", [(178, -17), (179.5, -18), (-179, -16.5), (-178, -19)])
    rows = cells(vorofit, "fiji.gpkg", "-clipdst", west, -20, west + 8, -15)
    assert len(rows) == 4
    assert area(rows) == pytest.approx(40)
    assert area(cells(vorofit, "fiji.gpkg")) == pytest.approx(4.8 * 3.3)


@pytest.mark.parametrize("name", ["sites.gpkg", "sites.shp"])
def test_cells_without_outside_sites_need_a_region(vorofit, blocks, name):
    vorofit(name, blocks, "--outside", "drop")
    assert "-clipdst" in vorofit("cells", "o.gpkg", name, "--dissolve", code=1).stderr
    assert area(cells(vorofit, name, "-clipdst", blocks)) == pytest.approx(area(read_layer(blocks)))


@pytest.mark.parametrize("flags", [[], ["--related-table"]])
def test_merged_cells_keep_every_polygon_and_no_single_wells_fields(vorofit, flags):
    zones = write_layer("zones.gpkg", [(wkt, {**row, "point_fid": 7}) for wkt, row in BLOCKS])
    write_points("wells.gpkg", [(500100, 4000100), (500300, 4000400)], epsg=32617)
    vorofit("sites.gpkg", zones, "--keep-points", "wells.gpkg", *flags)
    rows = cells(vorofit, "sites.gpkg", "--dissolve-by", "point_fid")
    found = {(row["name"], row["point_fid"], row["gauge"], row["point_fid_1"]) for row in rows}
    without = {("east", None, None, 7), ("north", None, None, 7)}
    assert found == {("west", 1, 0, 7), ("west", 2, 1, 7), *without}
    assert area(rows) == pytest.approx(area(read_layer(zones)))
    rows = cells(vorofit, "sites.gpkg", "--dissolve")
    assert sorted(row["name"] for row in rows) == ["east", "north", "west"]
    assert not {"gauge", "point_fid"} & rows[0].keys()


@pytest.mark.parametrize("flags", [[], ["--dissolve"]])
@pytest.mark.parametrize("corners", [[(1000, 0), (500, 300)], [(1000, -1), (1000, 1)]])
def test_cells_keep_a_corner_that_lies_beyond_the_sites(vorofit, corners, flags):
    shape = polygon([(0, 0), *corners])
    vorofit("sites.gpkg", write_layer("triangle.gpkg", [(shape, {})]))
    inside = [row for row in cells(vorofit, "sites.gpkg", *flags) if row["src_fid"] is not None]
    assert area(inside) == pytest.approx(area(read_layer("triangle.gpkg")), rel=1e-5)


@pytest.mark.parametrize(
    ("flags", "typed", "crs"),
    [
        (["-t_srs", "auto"], "17,66", "EPSG:4326"),
        (["-t_srs", "EPSG:32633"], "17,66", "EPSG:4326"),
        ([], "590000,7320000", "EPSG:32633"),
    ],
)
def test_points_that_cannot_be_in_the_sites_crs_are_refused(vorofit, flags, typed, crs):
    vorofit("sites.gpkg", write_layer("north.gpkg", NORTH, epsg=4326), *flags, "--tolerance", "1km")
    Path("places.csv").write_text(f"x,y\n{typed}\n")
    arguments = ["locate", "found.gpkg", "sites.gpkg", "places.csv"]
    assert "-s_srs" in vorofit(*arguments, code=1).stderr
    vorofit(*arguments, "-s_srs", crs)
    assert read_layer("found.gpkg")[0]["name"] == "north"


@pytest.mark.parametrize(
    ("flags", "names"), [([], ["tokyo", None]), (["-t_srs", "EPSG:4301"], [None, "tokyo"])]
)
def test_a_geocoder_answers_positions_from_gps(vorofit, flags, names):
    """On WGS 84 this square of the Tokyo datum lies 0.003 degrees farther north."""
    square = polygon([(139.7, 35.6), (139.8, 35.6), (139.8, 35.7), (139.7, 35.7)])
    source = write_layer("tokyo.gpkg", [(square, {"name": "tokyo"})], epsg=4301)
    vorofit("places.txt", source, "--schema", "geonames", *flags)
    Path("gps.csv").write_text("lon,lat\n139.75,35.702\n139.75,35.602\n")
    vorofit("locate", "found.gpkg", "places.txt", "gps.csv")
    assert [row["name"] or None for row in read_layer("found.gpkg")] == names


def test_geojson_names_a_crs_that_has_no_code(vorofit):
    source = write_layer("north.gpkg", NORTH, epsg=4326)
    vorofit("sites.geojson", source, "-t_srs", "auto", "--tolerance", "1km")
    vorofit("cells", "cells.geojson", "sites.geojson", "--dissolve")
    vorofit("verify", "sites.geojson", source)
    gdal.VectorTranslate("back.gpkg", "cells.geojson", dstSRS="EPSG:4326")
    (shape,) = read_layer("back.gpkg")
    assert shape["geometry"].GetEnvelope() == pytest.approx((10, 24, 62, 70), abs=0.05)
    sites = ogr.Open("sites.geojson")
    assert sites.GetLayer(0).GetSpatialRef().IsProjected()


def test_sites_without_terms_are_not_lost_to_a_forgotten_flag(vorofit):
    vorofit("sites.shp", COUNTIES, "--tolerance", "2km", "--effort", "fast")
    before = Path("sites.shp").read_bytes()
    again = ["sites.shp", COUNTIES, "--reuse", "sites.shp", "-overwrite", "--effort", "fast"]
    assert "would be lost" in vorofit(*again, code=1).stderr
    assert Path("sites.shp").read_bytes() == before
    assert "0 dropped" in vorofit(*again, "--tolerance", "2km").stderr
    vorofit(*again, "--plain-points")
