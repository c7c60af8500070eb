"""--keep-points: Thiessen areas that stop at the borders."""

import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from layers import BLOCKS, LONLAT_BLOCKS, coordinates, crs, read_layer, write_layer
from osgeo import ogr, osr

ORIGIN = np.array([500000, 4000000])
# Three in the west and two in the east; the north has none.
WELLS = ORIGIN + 100 * np.array([(1, 1), (3.9, 3), (1.5, 5), (5.2, 3), (8, 4)])


def points_of(xy):
    return [(f"POINT ({x!r} {y!r})", {"well": f"w{i}"}) for i, (x, y) in enumerate(xy.tolist())]


@pytest.fixture
def wells(tmp_path):
    return write_layer(tmp_path / "wells.gpkg", points_of(WELLS), fids=[11, 12, 13, 14, 15])


def point_at(xy):
    return ogr.CreateGeometryFromWkt("POINT ({!r} {!r})".format(*map(float, xy)))


def lifted(xy, sphere):
    lon, lat = np.radians(xy).T
    round_ = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T
    return round_ if sphere else xy


def assert_areas(sites, features, xy, margin=1e-6, sphere=False):
    """Random locations get the nearest well of their own polygon, from their nearest site."""
    shapes = [ogr.CreateGeometryFromWkt(wkt) for wkt, _ in features]
    boxes = np.array([shape.GetEnvelope() for shape in shapes])
    low, high = boxes[:, [0, 2]].min(axis=0), boxes[:, [1, 3]].max(axis=0)
    at, judged = lifted(coordinates(sites), sphere), 0
    for place in np.random.default_rng(1).uniform(low, high, (400, 2)):
        for shape, (_, values) in zip(shapes, features):
            here = point_at(place)
            if not shape.Contains(here) or shape.Boundary().Distance(here) < margin:
                continue
            site = sites[np.linalg.norm(at - lifted(place, sphere), axis=1).argmin()]
            away = {
                f"w{i}": np.linalg.norm(lifted(p, sphere) - lifted(place, sphere))
                for i, p in enumerate(xy)
                if shape.Intersects(point_at(p))
            }
            slack = 2 * (np.radians(margin) if sphere else margin)
            right = [well for well in away if away[well] <= min(away.values()) + slack]
            assert site["name"] == values["name"] and (site["well"] or None) in (right or [None])
            judged += 1
    assert judged > 150


def test_each_point_is_a_site_and_names_its_area(fit, vorofit, blocks, wells):
    report, sites = fit(blocks, "--keep-points", wells)
    kept = [site for site in sites if site["role"] == "kept"]
    assert (coordinates(kept) == WELLS).all()
    assert [site["point_fid"] for site in kept] == [11, 12, 13, 14, 15]
    assert {site["role"] for site in sites} == {"kept", "guard"}
    assert {s["point_fid"] for s in sites if s["name"] in ("north", None)} == {None}
    assert all(s["well"] == f"w{s['point_fid'] - 11}" for s in sites if s["point_fid"])
    assert report["points"]["kept"] == 5 and "points: 5 of 5 kept" in report["stderr"]
    assert_areas(sites, BLOCKS, WELLS)
    assert not {"role", "point_fid"} & set(fit(blocks)[1][0])


@pytest.mark.parametrize(
    "flags", [["--tolerance", "20"], ["--outside", "drop"], ["--max-distance", "60"]]
)
def test_with_other_options(fit, vorofit, blocks, wells, flags):
    report, sites = fit(blocks, "--keep-points", wells, *flags)
    assert_areas(sites, BLOCKS, WELLS, margin=report["tolerance"])
    assert ("fill" in {site["role"] for site in sites}) == ("--max-distance" in flags)
    vorofit("verify", "sites.gpkg", blocks, "--keep-points", wells)


def test_on_the_sphere_from_a_csv(fit):
    xy = (10, 50) + (WELLS - ORIGIN) / 800
    rows = "".join(f"{x!r},{y!r},w{i}\n" for i, (x, y) in enumerate(xy.tolist()))
    Path("wells.csv").write_text("lon,lat,well\n" + rows)
    source = write_layer("blocks.geojson", LONLAT_BLOCKS, epsg=4326)
    _, sites = fit(source, "--keep-points", "wells.csv", "--metric", "sphere")
    assert (coordinates([site for site in sites if site["role"] == "kept"]) == xy).all()
    assert_areas(sites, LONLAT_BLOCKS, xy, margin=2e-5, sphere=True)


@pytest.mark.parametrize("count", [1, 2, 3, 30])
def test_a_polygon_that_is_the_whole_globe(fit, count):
    world = [("POLYGON ((-180 -90,180 -90,180 90,-180 90,-180 -90))", {"name": "all"})]
    xy = np.random.default_rng(count).uniform((-180, -85), (180, 85), (count, 2))
    write_layer("wells.gpkg", points_of(xy), epsg=4326)
    source = write_layer("world.gpkg", world, epsg=4326)
    _, sites = fit(source, "--keep-points", "wells.gpkg", "--metric", "sphere")
    assert len(sites) == count
    assert_areas(sites, world, xy, sphere=True)


def test_points_that_are_no_sites_are_counted_and_named(fit, blocks):
    on_border = ORIGIN + (200, 0)
    odd = [ORIGIN - 50, WELLS[0], on_border]
    features = [*points_of(np.vstack([WELLS, odd])), (None, {"well": "nowhere"})]
    report, sites = fit(blocks, "--keep-points", write_layer("odd.gpkg", features))
    left_out = {"too_near": 1, "outside": 1, "repeated": 1, "no_place": 1}
    assert report["points"] == {"given": 9, "kept": 5, **left_out}
    for line in ("no polygon: FID 6", "earlier one: FID 7", "border: FID 8", "CRS: FID 9"):
        assert line in report["stderr"]
    assert {site["role"] for site in sites if site["point_fid"] == 8} == {"guard"}
    assert_areas(sites, BLOCKS, np.vstack([WELLS, [ORIGIN - 50, ORIGIN - 50, on_border]]))


def test_points_ever_nearer_to_a_border(fit):
    rings = [[(x, 0), (x + 10, 0), (x + 10, 10), (x, 10)] for x in (0, 10)]
    xy = np.array([(10 + (-10.0) ** -k, 0.7 * k) for k in range(1, 14)])
    report, sites = fit(rings, "--keep-points", write_layer("near.gpkg", points_of(xy)))
    assert report["points"]["kept"] == 7 and report["points"]["too_near"] == 6
    assert len({site["point_fid"] for site in sites} - {None}) == 13


def test_a_point_in_an_overlap_goes_with_its_ground(fit):
    rings = [[(0, 0), (9, 0), (9, 9), (0, 9)], [(3, 3), (6, 3), (6, 6), (3, 6)]]
    write_layer("wells.gpkg", points_of(np.array([(1.0, 1), (4, 4)])))
    for rule, expected in (
        ("smallest", {("0", "w0"), ("1", "w1")}),
        ("first", {("0", "w0"), ("0", "w1")}),
    ):
        _, sites = fit(rings, "--keep-points", "wells.gpkg", "--overlap", rule)
        assert {(site["name"], site["well"]) for site in sites if site["name"]} == expected


def test_the_layer_the_filter_and_the_crs(fit, vorofit, blocks):
    lonlat = np.array(osr.CoordinateTransformation(crs(32617), crs(4326)).TransformPoints(WELLS))
    write_layer("many.gpkg", points_of(WELLS[:1]), name="other")
    write_layer("many.gpkg", points_of(lonlat[:, :2]), name="wells", epsg=4326)
    said = vorofit("sites.gpkg", blocks, "--keep-points", "many.gpkg", code=1).stderr
    assert "--keep-points-layer: other, wells" in said
    flags = ["many.gpkg", "--keep-points-layer", "wells", "--keep-points-where", "well <> 'w1'"]
    for value in flags, ["many.gpkg|layername=wells|subset=well <> 'w1'"]:
        kept = [site for site in fit(blocks, "--keep-points", *value)[1] if site["role"] == "kept"]
        assert np.allclose(coordinates(kept), WELLS[[0, 2, 3, 4]], rtol=0, atol=1e-6)
    Path("xy.csv").write_text("x,y\n{},{}\n".format(*lonlat[0]))
    report, _ = fit(blocks, "--keep-points", "xy.csv", "--keep-points-srs", "EPSG:4326")
    assert report["points"]["kept"] == 1


@pytest.mark.parametrize("name", ["sites.csv", "sites.geojson", "sites.shp", "sites.sqlite"])
def test_verify_judges_the_areas_in_any_format(vorofit, blocks, wells, name):
    vorofit(name, blocks, "--keep-points", wells)
    vorofit("verify", name, blocks, "--keep-points", wells)
    moved = WELLS + [(0, 0), (0, 0.01), (0, 0), (0, 0), (0, 0)]
    write_layer("moved.gpkg", points_of(moved), fids=[11, 12, 13, 14, 15])
    said = vorofit("verify", name, blocks, "--keep-points", "moved.gpkg", code=1).stderr
    assert "past its bisector with point" in said


def test_verify_says_what_it_leaves_unjudged(vorofit, blocks, wells):
    vorofit("sites.gpkg", blocks, "--keep-points", wells)
    assert "fitted with --keep-points" in vorofit("verify", "sites.gpkg", blocks).stderr
    vorofit("plain.gpkg", blocks)
    said = vorofit("verify", "plain.gpkg", blocks, "--keep-points", wells, code=1).stderr
    assert "no field point_fid" in said


@pytest.mark.parametrize("sites", ["sites.gpkg", "sites.csv", "related.sqlite"])
def test_dissolving_by_point_gives_the_thiessen_polygons(vorofit, blocks, wells, sites):
    vorofit(sites, blocks, "--keep-points", wells, *["--related-table"] * ("related" in sites))
    vorofit("cells", "areas.gpkg", sites, "--dissolve-by", "point_fid")
    areas = read_layer("areas.gpkg")
    areas.sort(key=lambda area: area["well"] or "~")
    assert areas.pop()["name"] == "north" and not {"role", "cell_id"} & set(areas[0])
    assert [area["well"] for area in areas] == ["w0", "w1", "w2", "w3", "w4"]
    east = ogr.CreateGeometryFromWkt(BLOCKS[1][0])
    middle, along = WELLS[3:].mean(axis=0), 9 * (WELLS[4] - WELLS[3])
    across = along[::-1] * (-1, 1)
    ring = [middle + across, middle + across + along, middle - across + along, middle - across]
    text = ",".join(f"{x} {y}" for x, y in [*ring, ring[0]])
    expected = east.Intersection(ogr.CreateGeometryFromWkt(f"POLYGON (({text}))"))
    assert areas[4]["name"] == "east" and areas[4]["geometry"].SymDifference(expected).Area() < 0.1


def test_dissolving_by_any_field(vorofit, blocks, wells):
    vorofit("sites.gpkg", blocks, "--keep-points", wells)
    for field in "name", "src_fid":
        vorofit("cells", "-overwrite", "areas.gpkg", "sites.gpkg", "--dissolve-by", field)
        areas = read_layer("areas.gpkg")
        assert len(areas) == 3 and set(areas[0]) == {"src_fid", "name", "geometry", "FID"}
    said = vorofit("cells", "x.gpkg", "sites.gpkg", "--dissolve-by", "nope", code=1).stderr
    assert "no field 'nope'" in said and "point_fid, role, name, well" in said


def test_plots_tell_kept_points_from_the_rest(vorofit, blocks, wells):
    vorofit("sites.gpkg", blocks, "--keep-points", wells, "--plot", "during.svg")
    vorofit("plot", "after.svg", "sites.gpkg")
    for name in "during.svg", "after.svg":
        groups = {node.get("id"): node for node in ElementTree.parse(name).iter()}
        titles = [circle[0].text for circle in groups["kept"]]
        assert len(titles) == 5 and "point_fid: 11" in titles[0] and len(groups["cuts"]) == 1


def test_multipoints_are_refused_with_the_remedy(vorofit, blocks):
    Path("wells.csv").write_text('WKT,well\n"MULTIPOINT ((1 1),(2 2))",a\n')
    done = vorofit("sites.gpkg", blocks, "--keep-points", "wells.csv", code=1)
    assert "-explodecollections" in done.stderr


def test_several_layers_of_points_are_one(vorofit, blocks):
    Path("a.csv").write_text("x,y,well\n500100,4000100,a\n")
    Path("b.csv").write_text("x,y,depth,well\n500300,4000300,7,b\n")
    flags = ("--keep-points", "a.csv", "--keep-points", "b.csv")
    vorofit("sites.gpkg", blocks, *flags)
    kept = [site for site in read_layer("sites.gpkg") if site["role"] == "kept"]
    assert sorted((site["point_fid"], site["well"]) for site in kept) == [(0, "a"), (1, "b")]
    vorofit("verify", "sites.gpkg", blocks, *flags)


def test_no_output_replaces_the_points(vorofit, blocks, wells):
    before = wells.read_bytes()
    vorofit("-overwrite", wells, blocks, "-nln", "wells", "--keep-points", wells, code=1)
    vorofit("sites.gpkg", blocks, "--keep-points", wells, "--report", wells, code=1)
    assert wells.read_bytes() == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--convexify"], "does not go with --convexify"),
        (["--method", "naive"], "cannot work round given sites"),
        (["--keep-points-where", "well = 'none'"], "no points for --keep-points"),
    ],
)
def test_refusals(vorofit, blocks, wells, flags, message):
    done = vorofit("sites.gpkg", blocks, "--keep-points", wells, *flags, code=None)
    assert done.returncode and message in done.stderr and not Path("sites.gpkg").exists()


def test_the_driver_takes_points_and_lines(vorofit, command, blocks, wells):
    plugins = Path(command).with_name("gdalplugins")
    if not plugins.exists():
        pytest.skip("built with VOROFIT_DRIVER=OFF")
    options, flags = ["-oo", f"KEEP_POINTS={wells}"], ["--keep-points", wells]
    for i, y in enumerate((4000200, 4000450)):
        path = write_layer(f"{i}.gpkg", [(f"LINESTRING (500050 {y},500900 {y + 9})", {})])
        options += ["-oo", f"LINES={path}"]
        flags += ["--lines", path]
    environment = {**os.environ, "GDAL_DRIVER_PATH": str(plugins)}
    subprocess.run(
        ["ogr2ogr", "out.gpkg", f"VOROFIT:{blocks}", *options], env=environment, check=True
    )
    vorofit("verify", "out.gpkg", blocks, *flags)
    assert sum(site["role"] == "kept" for site in read_layer("out.gpkg")) == 5


def in_outline(fit, rings, xy):
    Path("wells.gpkg").unlink(missing_ok=True)
    wells = write_layer("wells.gpkg", points_of(ORIGIN + xy))
    return fit([(ORIGIN + ring).tolist() for ring in rings], "--keep-points", wells)[0]


BOX = [(0, 0), (1e5, 0), (1e5, 1e5), (0, 1e5)]
NOTCHED = [(0, 0), (4e4, 0), (5e4, 2e4), (6e4, 0), *BOX[1:]]
ISLAND = [(2e5, 0), (2.1e5, 0), (2e5, 1e4)]  # so that images alone will not do


@pytest.mark.parametrize("rings", [[BOX, ISLAND], [NOTCHED]], ids=["island", "notch"])
def test_wells_a_centimetre_apart_cost_what_others_do(fit, rings):
    draw = np.random.default_rng(1)
    places, steps = draw.uniform(2e3, 98e3, (40, 2)), draw.normal(size=(40, 2))
    steps /= np.linalg.norm(steps, axis=1)[:, None]
    apart, nearer = (
        in_outline(fit, rings, np.r_[places, places + gap * steps])["sites"] for gap in (10, 0.01)
    )
    assert nearer < 1.5 * apart


def test_a_row_of_wells_in_a_convex_outline_needs_only_their_images(fit):
    report = in_outline(fit, [BOX], np.linspace((1e4, 3e4), (9e4, 6e4), 300))
    assert report["sites"] == 3 * 300 + 2


@pytest.mark.parametrize(
    "rings",
    [[BOX, ISLAND], [[(-1e5, 0), *BOX[1:3], (-1e5, 1e5), (-8e4, 5e4)]]],
    ids=["island", "notch"],
)
def test_corners_far_from_a_row_of_wells_add_few_sites(fit, rings):
    assert in_outline(fit, rings, np.linspace((3e4, 4.5e4), (7e4, 5e4), 300))["sites"] < 4 * 300


def test_a_costly_row_of_wells_is_announced(fit):
    notched = [(0, 0), (5e4, 1e4), *BOX[1:]]
    notices = in_outline(fit, [notched], np.linspace((4e4, 5e4), (4.4e4, 5.1e4), 60))["stderr"]
    assert "points in a row take" in notices and "vorofit thiessen" in notices
