"""--reuse: old sites stay, bit for bit, wherever they still keep the promise."""

import json
import math
import random
from pathlib import Path

import pytest
from layers import assert_fits, coordinates, features_of, polygon, read_layer, write_layer
from osgeo import ogr
from scipy.spatial import cKDTree

SIDE = 10
PLANE = {"origin": (500000, 4000000), "step": 1000, "epsg": 32617}
DEGREES = {"origin": (10, 45), "step": 0.05, "epsg": 4326}


def parcels(origin, step, epsg, move=0):
    """A ragged grid of rings. `move` shifts one inner corner, in steps."""
    del epsg
    draw = random.Random(1)
    corner = {
        (i, j): (i / 2 + draw.uniform(-0.12, 0.12), j / 2 + draw.uniform(-0.12, 0.12))
        for i in range(2 * SIDE + 1)
        for j in range(2 * SIDE + 1)
    }
    corner[SIDE, SIDE + 1] = (corner[SIDE, SIDE + 1][0] + move, corner[SIDE, SIDE + 1][1])
    way = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1)]
    return [
        [
            (origin[0] + step * x, origin[1] + step * y)
            for x, y in (corner[2 * i + a, 2 * j + b] for a, b in way)
        ]
        for i in range(SIDE)
        for j in range(SIDE)
    ]


def split(rings):
    ring = rings.pop(len(rings) // 2 + SIDE // 2)
    return [*rings, ring[1:6], [*ring[5:], *ring[:2]]]


def write_rings(path, rings, place):
    return write_layer(path, features_of(rings), epsg=place["epsg"])


def site_set(path):
    return {tuple(site) for site in coordinates(read_layer(path))}


def terms_of(path):
    dataset = ogr.Open(path)
    return dataset.GetLayer(0).GetMetadata()


def refit(vorofit, old, source, *flags):
    """Returns the report's counts, once they are checked against the layers."""
    Path("new.gpkg").unlink(missing_ok=True)
    vorofit("new.gpkg", source, "--reuse", old, "--report", "report.json", *flags)
    counts = json.loads(Path("report.json").read_text())["reuse"]
    before, after = site_set(old), site_set("new.gpkg")
    assert counts == {
        "kept": len(before & after),
        "dropped": len(before - after),
        "added": len(after - before),
    }
    return counts


@pytest.mark.parametrize(
    ("place", "flags"),
    [
        (PLANE, []),
        (PLANE, ["--tolerance", "60"]),
        (PLANE, ["--outside", "drop"]),
        (PLANE, ["--outside", "drop", "--tolerance", "60"]),
        (PLANE, ["--max-distance", "600"]),
        (PLANE, ["--max-distance", "600", "--outside", "drop"]),
        (DEGREES, ["--metric", "sphere"]),
        (DEGREES, ["--metric", "sphere", "--tolerance", "300m"]),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_only_what_changed_is_fitted_again(vorofit, place, flags):
    # At the normal effort a wide tolerance moves the sites off the graph.
    flags = flags if "--tolerance" in flags else [*flags, "--effort", "fast"]
    vorofit("old.gpkg", write_rings("source.gpkg", parcels(**place), place), *flags)
    shuffled = parcels(**place)
    random.Random(2).shuffle(shuffled)
    counts = refit(vorofit, "old.gpkg", write_rings("sorted.gpkg", shuffled, place), *flags)
    assert counts["dropped"] == counts["added"] == 0
    edits = {"moved": parcels(**place, move=0.25)[::-1], "split": split(parcels(**place))}
    for name, rings in edits.items():
        counts = refit(vorofit, "old.gpkg", write_rings(f"{name}.gpkg", rings, place), *flags)
        assert counts["added"] > 0
        assert counts["kept"] >= 0.98 * (counts["kept"] + counts["dropped"])
        vorofit("verify", "new.gpkg", f"{name}.gpkg")
        if flags == ["--effort", "fast"]:
            assert_fits(read_layer("new.gpkg"), features_of(rings))


@pytest.mark.parametrize("flags", [[], ["--outside", "drop"]], ids=["keep", "drop"])
def test_sites_that_lie_in_a_neighbour_are_kept(vorofit, flags):
    """With T near the polygons' size, where a site lies says little about its label."""
    flags = [*flags, "--tolerance", "700"]
    vorofit("old.gpkg", write_rings("source.gpkg", parcels(**PLANE), PLANE), *flags)
    source = write_rings("sorted.gpkg", parcels(**PLANE)[::-1], PLANE)
    counts = refit(vorofit, "old.gpkg", source, *flags)
    assert counts["dropped"] == counts["added"] == 0


def circle(radius):
    return [
        (radius * math.cos(i * math.pi / 16), radius * math.sin(i * math.pi / 16))
        for i in range(32)
    ]


@pytest.mark.parametrize(
    ("radii", "tolerance"), [((1400, 900, 600, 150), 85), ((1200, 800, 600, 135), 105)]
)
def test_a_site_is_kept_whose_cell_is_all_of_an_enclave(vorofit, radii, tolerance):
    """The site may lie in the ring round it, which is near every ridge of its cell too."""
    circles = [circle(radius) for radius in radii]
    rings = [*(polygon(a, b[::-1]) for a, b in zip(circles, circles[1:])), polygon(circles[-1])]
    source = write_layer("rings.gpkg", [(ring, {"name": "ring"}) for ring in rings])
    vorofit("old.gpkg", source, "--tolerance", tolerance)
    counts = refit(vorofit, "old.gpkg", source, "--tolerance", tolerance)
    assert counts["dropped"] == counts["added"] == 0


def test_sites_without_src_fid_are_kept_at_a_wide_tolerance(vorofit):
    source = write_rings("source.gpkg", parcels(**DEGREES)[:30], DEGREES)
    flags = ["--schema", "reverse-geocoder", "--map", "name=name", "--tolerance", "0.01"]
    vorofit("old.csv", source, *flags)
    assert "0 dropped, 0 added" in vorofit("new.csv", source, *flags, "--reuse", "old.csv").stderr


@pytest.mark.parametrize("flags", [[], ["--tolerance", "0.5"]], ids=["fine", "wide"])
def test_an_enclave_drawn_on_top_gets_its_ground(vorofit, flags):
    """The promise alone would let the old sites stand."""
    squares = [[(x, x), (y, x), (y, y), (x, y)] for x, y in [(0, 100), (10, 15), (10, 30)]]
    vorofit("old.gpkg", write_rings("none.gpkg", squares[:1], PLANE), *flags)
    for enclave in squares[1:]:
        source = write_rings(f"to{enclave[2][0]}.gpkg", [squares[0], enclave], PLANE)
        refit(vorofit, "old.gpkg", source, *flags)
        Path("new.gpkg").replace("old.gpkg")
        sites = read_layer("old.gpkg")
        inside = [enclave[2][0] - 1] * 2
        assert sites[cKDTree(coordinates(sites)).query(inside)[1]]["name"] == "1"
        assert refit(vorofit, "old.gpkg", source, *flags)["added"] == 0


@pytest.mark.parametrize("seed", [*range(6), 28])
def test_islands_keep_their_shores_when_the_sea_is_deleted(vorofit, seed):
    """The sea's old sites may have a band of each island, and must not give it to the other."""
    draw = random.Random(seed)
    islands = [
        [
            (500 * i + reach * math.cos(turn), reach * math.sin(turn))
            for k in range(5)
            for turn, reach in [
                ((k + draw.uniform(0, 0.6)) * 2 * math.pi / 5, draw.uniform(70, 120))
            ]
        ]
        for i in range(2)
    ]
    sea = polygon([(-300, -300), (800, -300), (800, 300), (-300, 300)], *islands)
    flags = ["--outside", "drop", "--tolerance", "30"]
    before = write_layer("before.gpkg", [*features_of(islands), (sea, {"name": "sea"})])
    vorofit("old.gpkg", before, *flags)
    after = write_layer("after.gpkg", features_of(islands))
    assert "again" not in vorofit("new.gpkg", after, "--reuse", "old.gpkg", *flags).stderr
    sites = read_layer("new.gpkg")
    for i, ring in enumerate(islands):
        shore = [
            (x + (u - x) * step / 50, y + (v - y) * step / 50)
            for (x, y), (u, v) in zip(ring, ring[1:] + ring[:1])
            for step in range(50)
        ]
        assert {sites[k]["name"] for k in cKDTree(coordinates(sites)).query(shore)[1]} == {str(i)}


@pytest.mark.parametrize("old", ["old.shp", "old.geojson", "old.fgb", "old.csv"])
def test_sites_come_from_any_format(vorofit, blocks, old):
    vorofit(old, blocks)
    done = vorofit("new.gpkg", blocks, "--reuse", old)
    assert f"reuse: {len(read_layer('new.gpkg'))} sites kept, 0 dropped, 0 added" in done.stderr


def test_a_geocoder_file_is_reused_on_the_datum_of_its_source(vorofit):
    source = write_layer("nad27.gpkg", features_of(parcels((-79, 35), 0.05, 0)[:3]), epsg=4267)
    flags = ["--schema", "geonames", "--map", "name=name", "--effort", "fast"]
    vorofit("old.txt", source, *flags)
    assert "0 dropped, 0 added" in vorofit("new.txt", source, *flags, "--reuse", "old.txt").stderr


def test_a_place_that_stays_keeps_its_geonameid(vorofit):
    def places():
        rows = [line.split("\t") for line in Path("places.txt").read_text().splitlines()]
        assert len({row[0] for row in rows}) == len(rows)
        return {(row[4], row[5]): int(row[0]) for row in rows}

    def towns(*rows):
        lines = [f"{n},{name},{x},{y}\n" for n, name, x, y in rows]
        Path("towns.csv").write_text("".join(["geonameid,name,lon,lat\n", *lines]))

    rings, old_town = parcels(**DEGREES)[:12], (700, "Old", 10.02, 45.02)
    flags = ["--schema", "geonames", "--map", "name=name", "--keep-points", "towns.csv"]
    towns(old_town)
    vorofit("places.txt", write_rings("source.gpkg", rings, DEGREES), *flags)
    before = places()
    taken = max(before.values())
    towns(old_town, (taken, "New", 10.02, 45.22))
    edited = write_rings("edited.gpkg", [*rings[:0:-1], rings[0][:-1]], DEGREES)
    vorofit("-overwrite", "places.txt", edited, *flags, "--reuse", "places.txt")
    after = places()
    assert after["45.02", "10.02"] == 700 and after.pop(("45.22", "10.02")) == taken
    stay = {at for at in before.keys() & after.keys() if before[at] != taken}
    assert len(before) / 2 < len(stay) < len(after)
    assert all(after[at] == before[at] for at in stay)
    assert all(after[at] > taken for at in after.keys() - stay)


def test_the_old_layer_may_be_replaced(vorofit, blocks):
    vorofit("sites.gpkg", blocks)
    before = site_set("sites.gpkg")
    vorofit("-overwrite", "sites.gpkg", blocks, "--reuse", "sites.gpkg", "--effort", "fast")
    assert site_set("sites.gpkg") == before


def test_lines_keep_their_sites(vorofit):
    def write(path, rings):
        lines = [", ".join(f"{x} {y}" for x, y in ring[:3]) for ring in rings]
        return write_layer(path, [(f"LINESTRING ({line})", {"name": "a"}) for line in lines])

    vorofit("old.gpkg", write("roads.gpkg", parcels(**PLANE)), "--effort", "fast")
    counts = refit(vorofit, "old.gpkg", write("fewer.gpkg", parcels(**PLANE)[:0:-1]))
    assert counts["dropped"] == counts["added"] == 0
    counts = refit(vorofit, "old.gpkg", write("more.gpkg", split(parcels(**PLANE))))
    assert 0 < counts["added"] < counts["kept"] / 10


def test_kept_points_and_old_sites_go_together(vorofit):
    source = write_rings("source.gpkg", parcels(**PLANE), PLANE)
    draw = random.Random(3)
    places = [(draw.uniform(501e3, 511e3), draw.uniform(4001e3, 4011e3)) for _ in range(101)]
    points = [(f"POINT ({x} {y})", {"name": "a"}) for x, y in places]
    keep = ["--effort", "fast", "--keep-points"]
    vorofit("old.gpkg", source, *keep, write_layer("a.gpkg", points[1:]))
    counts = refit(vorofit, "old.gpkg", source, *keep, write_layer("b.gpkg", points))
    assert places[0] in site_set("new.gpkg")
    assert counts["dropped"] < counts["kept"] / 50


def extras(kind):
    draw = random.Random(3)
    places = [(draw.uniform(501e3, 509e3), draw.uniform(4001e3, 4009e3)) for _ in range(60)]
    if kind == "--keep-points":
        return [(f"POINT ({x} {y})", {"name": "a"}) for x, y in places]
    return [
        (f"LINESTRING ({x} {y}, {x + 300} {y + 100}, {x + 400} {y + 500})", {"name": "a"})
        for x, y in places[:20]
    ]


@pytest.mark.parametrize("outside", ["keep", "drop"])
@pytest.mark.parametrize("kind", ["--keep-points", "--lines"])
def test_extras_keep_their_sites_at_a_wide_tolerance(vorofit, kind, outside):
    flags = ["--tolerance", "60", "--outside", outside]
    fewer = [*flags, kind, write_layer("fewer.gpkg", extras(kind)[:-1])]
    vorofit("old.gpkg", write_rings("source.gpkg", parcels(**PLANE), PLANE), *fewer)
    source = write_rings("sorted.gpkg", parcels(**PLANE)[::-1], PLANE)
    assert refit(vorofit, "old.gpkg", source, *fewer)["dropped"] == 0
    more = [kind, write_layer("more.gpkg", extras(kind))]
    source = write_rings("split.gpkg", split(parcels(**PLANE)), PLANE)
    counts = refit(vorofit, "old.gpkg", source, *flags, *more)
    assert counts["dropped"] < counts["kept"] / 50 and 0 < counts["added"] < counts["kept"] / 2
    vorofit("verify", "new.gpkg", source, *more)


@pytest.mark.parametrize("outside", ["keep", "drop"])
def test_reused_sites_keep_their_roles(vorofit, outside):
    source = write_rings("source.gpkg", parcels(**PLANE)[:4], PLANE)
    wells = write_layer("wells.gpkg", [("POINT (500400 4000500)", {"well": "a"})])
    flags = ["--keep-points", wells, "--max-distance", "100", "--outside", outside]
    vorofit("old.gpkg", source, *flags)
    refit(vorofit, "old.gpkg", source, *flags)
    old, new = (
        {s["geometry"].GetPoint_2D(): s["role"] for s in read_layer(name)}
        for name in ("old.gpkg", "new.gpkg")
    )
    assert set(old.values()) == {"kept", "guard", "fill"}
    assert new == old


def test_thinned_lines_keep_their_sites(vorofit):
    vorofit("old.gpkg", write_layer("a.gpkg", extras("--lines")[1:]), "--tolerance", "60")
    source = write_layer("b.gpkg", extras("--lines"))
    counts = refit(vorofit, "old.gpkg", source, "--tolerance", "60")
    assert counts["dropped"] < counts["kept"] / 10 and counts["added"] > 0


@pytest.mark.parametrize("old", ["old.gpkg", "old.shp"])
def test_an_automatic_crs_is_that_of_the_old_sites(vorofit, old):
    flags = ["-t_srs", "auto", "--effort", "fast"]
    rings = parcels(**{**DEGREES, "step": 1})
    vorofit(old, write_rings("source.gpkg", rings, DEGREES), *flags)
    grown = write_rings("grown.gpkg", [*rings, [(23, 50), (24, 50), (24, 51)]], DEGREES)
    afresh = vorofit("fresh.gpkg", grown, *flags).stderr
    assert "equal area at 50.0, 16.9" in afresh
    counts = refit(vorofit, old, grown, *flags)
    assert counts["dropped"] < counts["kept"] / 50 and counts["added"] > 0
    vorofit("verify", "new.gpkg", grown)
    plain = ["--reuse", old, "--plain-points"]
    assert "with -t_srs auto" in vorofit("other.gpkg", grown, *plain, code=1).stderr


@pytest.mark.parametrize(
    "flags",
    [
        "--tolerance 0.003 --outside drop --overlap last",
        "--metric sphere --tolerance 200m --max-distance 2km",
        "-t_srs EPSG:32632 --tolerance 100 --robust",
    ],
)
def test_the_old_terms_are_the_defaults(vorofit, flags):
    source = write_rings("source.gpkg", parcels(**DEGREES)[:12], DEGREES)
    vorofit("sites.gpkg", source, *flags.split())
    before = site_set("sites.gpkg"), terms_of("sites.gpkg")
    vorofit("-overwrite", "sites.gpkg", source, "--reuse", "sites.gpkg")
    assert (site_set("sites.gpkg"), terms_of("sites.gpkg")) == before


@pytest.mark.parametrize(
    ("flags", "metric", "tolerance"),
    [
        ("--tolerance 0.001", "plane", 0.001),
        ("--metric sphere", "sphere", 1),
        ("--schema geonames --map name=name", "sphere", 1),
        ("--plain-points", "plane", pytest.approx(4.5e-9, rel=0.1)),
    ],
)
def test_flags_win_over_the_old_terms(vorofit, flags, metric, tolerance):
    """A tolerance in degrees is none in metres."""
    source = write_rings("source.gpkg", parcels(**DEGREES)[:3], DEGREES)
    vorofit("old.gpkg", source, "--tolerance", "0.003")
    vorofit("new.csv", source, "--reuse", "old.gpkg", "--report", "report.json", *flags.split())
    report = json.loads(Path("report.json").read_text())
    assert (report["metric"], report["tolerance"]) == (metric, tolerance)


@pytest.mark.parametrize("sites", ["sites.gpkg", "sites.shp"])
@pytest.mark.parametrize(
    ("flag", "shape"),
    [
        ("--keep-points", "POINT (500400 4000500)"),
        ("--lines", "LINESTRING (500300 4000300, 500600 4001500)"),
    ],
    ids=["points", "lines"],
)
def test_the_old_points_and_lines_must_be_given_again(vorofit, sites, flag, shape):
    source = write_rings("source.gpkg", parcels(**PLANE)[:3], PLANE)
    extra = write_layer("extra.gpkg", [(shape, {"title": "a"})])
    vorofit(sites, source, flag, extra)
    before, again = Path(sites).read_bytes(), ["-overwrite", sites, source, "--reuse", sites]
    assert f"fitted with {flag}; give it again" in vorofit(*again, code=2).stderr
    assert Path(sites).read_bytes() == before
    assert "0 dropped, 0 added" in vorofit(*again, flag, extra).stderr
    vorofit(*again, "--plain-points")
    assert "role" not in read_layer(sites)[0]


def test_a_loss_is_named_where_there_are_no_terms(vorofit):
    source = write_rings("source.gpkg", parcels(**PLANE)[:12], PLANE)
    vorofit("old.shp", source, "--tolerance", "200")
    assert (
        "does not say how they were fitted"
        in vorofit("new.shp", source, "--reuse", "old.shp").stderr
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["-t_srs", "EPSG:3857"], "give their CRS with -t_srs"),
        (["--method", "naive"], "cannot work round given sites"),
    ],
)
def test_what_cannot_keep_sites_is_refused(vorofit, blocks, flags, words):
    vorofit("old.gpkg", blocks)
    done = vorofit("new.gpkg", blocks, "--reuse", "old.gpkg", *flags, code=None)
    assert done.returncode != 0
    assert words in done.stderr
    assert not Path("new.gpkg").exists()
