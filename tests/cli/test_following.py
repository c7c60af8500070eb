"""The tolerance holds against the user's own edges, however they bend in the fit's CRS."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from layers import coordinates, crs, polygon, read_layer, write_layer
from osgeo import ogr, osr

# Two halves of a box in UTM 17N, whose common border bends by 9 m there.
SOUTH = [(-81.2, 36), (-80.9, 36), (-80.9, 36.1), (-81.2, 36.1)]
NORTH = [(-81.2, 36.1), (-80.9, 36.1), (-80.9, 36.2), (-81.2, 36.2)]
BORDER = [(lon, 36.1) for lon in np.linspace(-81.19, -80.91, 57)]
LAND = [(470000, 3970000), (520000, 3970000), (520000, 4020000), (470000, 4020000)]
FIJI = [(177, -19), (-179, -19), (-179, -16), (177, -16)]


@pytest.fixture
def halves(tmp_path):
    features = [(polygon(SOUTH), {"name": "south"}), (polygon(NORTH), {"name": "north"})]
    return write_layer(tmp_path / "halves.gpkg", features, epsg=4326)


def in_utm(points):
    return np.array(osr.CoordinateTransformation(crs(4326), crs(32617)).TransformPoints(points))[
        :, :2
    ]


def sides_of_border(path, report, layer=0):
    """The nearest sites just over T to the south of the border, and to its north."""
    sites, places = read_layer(path, layer), in_utm(BORDER)
    xy, step = coordinates(sites), np.array([0, 1.001 * report["tolerance"]])
    return [
        [sites[np.hypot(*(xy - place).T).argmin()] for place in side]
        for side in (places - step, places + step)
    ]


def report_of(vorofit, *arguments):
    vorofit(*arguments, "-overwrite", "--report", "report.json")
    return json.loads(Path("report.json").read_text())


@pytest.mark.parametrize("name", ["sites.gpkg", "sites.shp"])
def test_the_source_is_followed_by_default(vorofit, halves, name):
    report = report_of(vorofit, name, halves, "-t_srs", "auto")
    south, north = sides_of_border(name, report)
    assert {site["name"] for site in south} == {"south"}
    assert {site["name"] for site in north} == {"north"}
    assert report["tolerance"] == 1 and report["edges"] == 7
    done = vorofit("verify", name, halves)
    assert "only the vertices" not in done.stderr and "7 edges" in done.stdout + done.stderr


def test_the_old_way_has_a_flag_and_says_what_it_costs(vorofit, halves):
    for command in (
        ["sites.gpkg", halves, "-t_srs", "auto", "--no-follow-edges"],
        ["verify", "sites.gpkg", halves],
    ):
        assert re.search(r"edges lie up to 10\.\d m", vorofit(*command).stderr)


def test_short_edges_take_a_fine_tolerance(vorofit):
    def tolerance(step):
        ring = [(-81 + step * np.cos(a), 36 + step * np.sin(a)) for a in np.arange(12) * np.pi / 6]
        path = write_layer(f"{step}.gpkg", [(polygon(ring), {})], epsg=4326)
        return report_of(vorofit, "sites.gpkg", path, "-t_srs", "EPSG:32617")["tolerance"]

    assert tolerance(1e-4) < 0.001 < tolerance(0.02) < 0.1


def test_edges_that_nearly_repeat_count_as_the_source_has_them(vorofit):
    nudged = [(np.nextafter(NORTH[0][0], 0), NORTH[0][1]), *NORTH[1:]]
    path = write_layer("two.gpkg", [(polygon(SOUTH), {}), (polygon(nudged), {})], epsg=4326)
    assert report_of(vorofit, "sites.gpkg", path, "-t_srs", "auto")["edges"] == 8


def test_a_spike_whose_sides_cross_once_followed_adds_no_edges(vorofit):
    spiked = [*SOUTH[:3], (-80.3, 36.4), (-80.7, 36.2 + 1e-9), (-80.91, 36.1), SOUTH[3]]
    path = write_layer("spike.gpkg", [(polygon(spiked), {})], epsg=4326)
    report = report_of(vorofit, "sites.gpkg", path, "-t_srs", "auto", "--effort", "fast")
    assert report["repairs"]["invalid"] == 1 and report["edges"] == 7


def test_a_line_is_followed(vorofit):
    land = write_layer("land.gpkg", [(polygon(LAND), {})])
    line = write_layer("line.gpkg", [("LINESTRING (-81.2 36.1,-80.9 36.1)", {})], epsg=4326)
    report = report_of(vorofit, "sites.gpkg", land, "--lines", line)
    south, north = sides_of_border("sites.gpkg", report)
    assert not {site["FID"] for site in south} & {site["FID"] for site in north}
    assert report["tolerance"] <= 1 and report["lines"]["edges"] == 1
    vorofit("verify", "sites.gpkg", land, "--lines", line)


def test_a_clip_layer_is_followed(vorofit, halves):
    land = write_layer("land.gpkg", [(polygon(LAND), {"name": "land"})])
    clip = ["-clipsrc", halves, "-clipsrcwhere", "name = 'south'"]
    south, north = sides_of_border("sites.gpkg", report_of(vorofit, "sites.gpkg", land, *clip))
    assert {site["name"] for site in south} == {"land"}
    assert {site["name"] for site in north} == {None}


@pytest.mark.parametrize("flags", [[], ["--tolerance", 2]])
def test_the_zones_of_a_mesh_are_followed(vorofit, halves, flags):
    report = report_of(vorofit, "mesh", "m.gpkg", halves, "-t_srs", "auto", "--size", 2500, *flags)
    south, north = sides_of_border("m.gpkg", report, "sites")
    assert {site["src_fid"] for site in south} == {1} and {site["src_fid"] for site in north} == {2}
    assert report["edges"] == 7 and (not flags or report["tolerance"] == 2)


@pytest.mark.parametrize(
    "arguments",
    [
        "o.gpkg fiji.gpkg",
        "o.gpkg fiji.gpkg --metric sphere",
        "o.gpkg world.gpkg --lines fiji.gpkg",
        "o.gpkg world.gpkg -clipsrc fiji.gpkg",
        "cells o.gpkg towns.csv -clipdst fiji.gpkg --metric plane",
    ],
)
def test_a_long_edge_is_refused_until_a_flag_says_which_way(vorofit, arguments):
    write_layer("fiji.gpkg", [(polygon(FIJI), {})], epsg=4326)
    write_layer(
        "world.gpkg", [(polygon([(-180, -40), (180, -40), (180, 0), (-180, 0)]), {})], epsg=4326
    )
    Path("towns.csv").write_text("lon,lat\n178.4,-18.1\n31,-17.8\n")
    said = vorofit(*arguments.split(), code=1).stderr
    assert "'fiji.gpkg'" in said and "-wrapdateline" in said and "--keep-long-edges" in said
    vorofit(*arguments.split(), "-wrapdateline")
    vorofit(*arguments.split(), "--keep-long-edges", "-overwrite")


def test_a_long_edge_is_judged_as_it_was_fitted(vorofit):
    fiji = write_layer("fiji.gpkg", [(polygon(FIJI), {"name": "fiji"})], epsg=4326)
    Path("towns.csv").write_text("lon,lat\n178.4,-18.1\n31,-17.8\n")
    for flag, names in (("-wrapdateline", ["fiji", None]), ("--keep-long-edges", [None, "fiji"])):
        vorofit("sites.gpkg", fiji, flag, "-overwrite")
        vorofit("verify", "sites.gpkg", fiji)
        vorofit("locate", "found.gpkg", "sites.gpkg", "towns.csv", "-overwrite")
        assert [row["name"] for row in read_layer("found.gpkg")] == names


def test_points_with_no_crs_take_that_of_the_clip_layer(vorofit):
    Path("wells.csv").write_text("x,y\n480000,3980000\n500000,4000000\n")
    land = write_layer("land.gpkg", [(polygon(LAND), {})])
    assert "in that of -clipdst" in vorofit("cells", "c.gpkg", "wells.csv", "-clipdst", land).stderr
    dataset = ogr.Open("c.gpkg")
    assert dataset.GetLayer(0).GetSpatialRef().GetAuthorityCode(None) == "32617"


@pytest.mark.parametrize(
    ("name", "flags"), [("s.gpkg", []), ("s.shp", []), ("s.gpkg", ["--tolerance", 0.05])]
)
def test_arcs_are_followed(vorofit, name, flags):
    circle = "CURVEPOLYGON (CIRCULARSTRING (499000 4000000,501000 4000000,499000 4000000))"
    disc = write_layer("disc.gpkg", [(circle, {"name": "disc"})])
    tolerance = report_of(vorofit, name, disc, *flags)["tolerance"]
    sites, turns = read_layer(name), np.exp(1j * np.linspace(0, 6.2, 400))
    xy = coordinates(sites) @ [1, 1j] - (500000 + 4000000j)
    for radius, inside in ((1000 - tolerance, "disc"), (1000 + tolerance, None)):
        assert {sites[abs(xy - place).argmin()]["name"] for place in radius * turns} == {inside}
    assert tolerance <= 1 and "broken" not in vorofit("verify", name, disc).stderr


def test_sites_of_coarse_arcs_verify_as_they_were_fitted(vorofit):
    disc = write_layer("disc.gpkg", [("CURVEPOLYGON (CIRCULARSTRING (0 0,2000 0,0 0))", {})])
    for name in ("s.gpkg", "s.shp"):
        assert report_of(vorofit, name, disc, "--no-follow-edges")["tolerance"] < 1e-6
        vorofit("verify", name, disc)


def test_great_circles_are_followed(vorofit):
    ring = [(0, 50), (10, 50), (10, 60), (0, 60)]
    source = write_layer("box.gpkg", [(polygon(ring), {"name": "box"})], epsg=4326)
    dataset = ogr.Open(str(source), update=1)
    dataset.GetLayer(0).SetMetadataItem("EDGES", "SPHERICAL")
    del dataset
    vorofit("sites.gpkg", source, "--metric", "sphere", "--tolerance", 100)
    top = np.degrees(np.arctan(np.tan(np.radians(60)) / np.cos(np.radians(5))))
    Path("a.csv").write_text(f"lon,lat\n5,{top - 0.001}\n5,{top + 0.001}\n5,50.05\n")
    vorofit("locate", "found.gpkg", "sites.gpkg", "a.csv")
    assert [row["name"] for row in read_layer("found.gpkg")] == ["box", None, None]


def test_far_lines_with_no_crs_are_refused(vorofit, blocks):
    Path("faults.csv").write_text('WKT,n\n"LINESTRING (-81 36,-80.9 36.2)",a\n')
    assert "--lines-srs" in vorofit("o.gpkg", blocks, "--lines", "faults.csv", code=1).stderr
