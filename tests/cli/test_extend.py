"""--extend and --keep-points-match, against brute force."""

import json
from pathlib import Path

import numpy as np
import pytest
from layers import coordinates, polygon, read_layer, write_layer
from osgeo import ogr

METRES_PER_DEGREE = 6371008.8 * np.pi / 180
# Two neighbours, and an island across a strait 2 wide.
RINGS = {
    "west": [(0, 0), (4, 0), (5, 3), (4, 7), (0, 6)],
    "east": [(4, 0), (9, 1), (10, 6), (4, 7), (5, 3)],
    "isle": [(2, 9), (7, 9), (5, 11)],
}
CODES = {"west": "01", "east": "01", "isle": "02"}


class Ground:
    """The rings at some place, with distances in metres."""

    def __init__(self, epsg, origin, scale):
        self.epsg, self.origin, self.scale = epsg, np.array(origin), scale
        self.on_sphere = epsg == 4326
        self.flags = ["--metric", "sphere"] if self.on_sphere else []
        self.wkt = [polygon(ring, origin=origin, scale=scale) for ring in RINGS.values()]

    def write(self):
        rows = [{"name": name, "code": code} for name, code in CODES.items()]
        return write_layer("zones.gpkg", list(zip(self.wkt, rows)), epsg=self.epsg)

    def write_points(self, points):
        rows = [
            ("POINT ({} {})".format(*self.at(xy)), {"town": name, "own": code})
            for name, (xy, code) in points.items()
        ]
        return write_layer("towns.gpkg", rows, epsg=self.epsg)

    def at(self, xy):
        return self.origin + self.scale * np.array(xy)

    def lift(self, xy):
        if not self.on_sphere:
            return xy
        lon, lat = np.radians(xy).T
        unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        return unit * np.degrees(METRES_PER_DEGREE)

    def nearest(self, places, xy):
        """For each place, the index of the nearest of `xy`, and how far it is."""
        a, b = self.lift(places), self.lift(xy)
        a, b = a - b[0], b - b[0]
        squares = (a**2).sum(axis=1)[:, None] - 2 * a @ b.T + (b**2).sum(axis=1)
        return squares.argmin(axis=1), np.sqrt(squares.min(axis=1).clip(0))

    def gaps(self, places):
        """From each place to each polygon, too long by under a hundredth of a unit of the rings."""
        columns = []
        for wkt in self.wkt:
            shape = ogr.CreateGeometryFromWkt(wkt)
            holds = [
                shape.Contains(ogr.CreateGeometryFromWkt(f"POINT ({x} {y})")) for x, y in places
            ]
            shape.Segmentize(self.scale / 50)
            rim = np.array(shape.GetGeometryRef(0).GetPoints())
            columns.append(np.where(holds, 0, self.nearest(places, rim)[1]))
        return np.column_stack(columns)

    def answers(self, places, field):
        sites = read_layer("sites.gpkg")
        return np.array(
            [sites[i][field] or "" for i in self.nearest(places, coordinates(sites))[0]]
        )


UTM = Ground(32617, (500000, 4000000), 1000)
ACROSS_180 = Ground(4326, (179.9, 65), 0.02)
BOTH = pytest.mark.parametrize("ground", [UTM, ACROSS_180], ids=["plane", "sphere"])


def places_in(ground):
    return ground.at(np.random.default_rng(1).uniform(-4, 14, (2000, 2)))


@BOTH
@pytest.mark.parametrize(
    "flags", [[], ["--tolerance", "20m"], ["--tolerance", "20m", "--outside", "drop"]], ids=str
)
def test_open_ground_goes_to_the_nearest_polygon(fit, vorofit, ground, flags):
    reach = 2500
    report, _ = fit(ground.write(), "--extend", "2.5km", *ground.flags, *flags)
    usual = pytest.approx(2.5 if ground.on_sphere else 0.011)  # by the reach, or by the extent
    assert report["tolerance"] == (20 if "20m" in flags else usual)
    assert (report["extend"], report["features"]) == (reach, 3)
    assert ground.on_sphere or report["edges"] == 11

    places = places_in(ground)
    gaps = np.column_stack([ground.gaps(places), np.full(len(places), reach)])
    first, second = np.sort(gaps, axis=1)[:, :2].T
    expected = np.array([*RINGS, ""])[gaps.argmin(axis=1)]
    is_sure = (second - first > 2 * report["tolerance"] + 25) & (
        (expected != "") | ("drop" not in flags)
    )
    assert (is_sure & (first > 0) & (first < reach)).sum() > 400
    assert (ground.answers(places, "name") == expected)[is_sure].all()

    vorofit("verify", "sites.gpkg", "zones.gpkg")
    for other in () if "drop" in flags else ("0", "2.6km"):
        done = vorofit("verify", "sites.gpkg", "zones.gpkg", "--extend", other, code=None)
        assert "NOT verified" in done.stdout


def test_a_refit_is_extended_as_the_fit_was(fit, vorofit):
    report, _ = fit(UTM.write(), "--extend", "1km", "--tolerance", "5")
    vorofit("again.gpkg", "zones.gpkg", "--reuse", "sites.gpkg", "--report", "again.json")
    again = json.loads(Path("again.json").read_text())
    assert again["extend"] == 1000
    assert again["reuse"] == {"kept": report["sites"], "dropped": 0, "added": 0}


def test_the_owner_of_an_overlap_has_its_shore(fit, vorofit):
    squares = [[(0, 0), (9, 0), (9, 9), (0, 9)], [(6, 2), (9, 2), (9, 5), (6, 5)]]
    for rule, owner in (("smallest", "1"), ("first", "0")):
        _, sites = fit(squares, "--extend", "2", "--tolerance", "0.01", "--overlap", rule)
        assert sites[np.hypot(*(coordinates(sites) - (10, 3.5)).T).argmin()]["name"] == owner
        vorofit("verify", "sites.gpkg", "rings.gpkg")


@pytest.mark.parametrize(
    "flags", [["--robust"], ["--max-distance", "700"], ["--convexify"]], ids=str
)
def test_it_goes_with_other_options(fit, vorofit, flags):
    fit(UTM.write(), "--extend", "1km", "--tolerance", "5", *flags)
    assert list(UTM.answers(UTM.at([(-0.9, 3), (-1.1, 3)]), "name")) == ["west", ""]
    vorofit("verify", "sites.gpkg", "zones.gpkg")


def test_a_polygon_under_others_is_named(fit):
    square = [(0, 0), (9, 0), (9, 9), (0, 9)]
    report, sites = fit(
        [square, square, [(20, 0), (29, 0), (29, 9)]], "--extend", "2", "--tolerance", "0.1"
    )
    assert "whose ground --overlap gives to others: FID 2" in report["stderr"]
    assert {site["name"] for site in sites} == {"0", "2", None}


def test_a_tolerance_that_is_too_fine_is_refused_with_one_that_serves(vorofit):
    flags = ["sites.gpkg", UTM.write(), "--extend", "0.01", "--tolerance"]
    assert "give --tolerance 0.0002 or more" in vorofit(*flags, "1e-6", code=1).stderr
    vorofit(*flags, "0.0002")


def test_lines_are_not_extended(vorofit):
    write_layer("lines.gpkg", [("LINESTRING (0 0,1 1)", {"name": "a"})])
    done = vorofit("sites.gpkg", "lines.gpkg", "--extend", "1", code=None)
    assert done.returncode and "--extend does not go with a source of lines" in done.stderr


def test_a_port_at_sea_is_kept(fit):
    UTM.write_points({"port": ((-0.5, 3), "1")})
    report, _ = fit(UTM.write(), "--keep-points", "towns.gpkg", "--extend", "1km", "--tolerance", 5)
    assert report["points"]["kept"] == 1
    assert list(UTM.answers(UTM.at([(2, 3), (-0.9, 1)]), "town")) == ["port", "port"]


TOWNS = {
    "inland": ((1, 1), "1"),
    "at sea": ((-3, 5), " 1.0"),
    "on the isle": ((6.5, 9.1), "01"),  # nearer to the east than to the west
    "ashore": ((2, 5), "2"),
    "of nowhere": ((8, 2), "3"),
    "unsaid": ((7, 2), ""),
}
SERVES = {"west": ["inland", "at sea"], "east": ["on the isle", "unsaid"], "isle": ["ashore"]}


@BOTH
@pytest.mark.parametrize("flags", [[], ["--tolerance", "20m"]], ids=str)
def test_a_point_serves_only_a_polygon_that_it_matches(fit, vorofit, ground, flags):
    towns = ["--keep-points", ground.write_points(TOWNS)]
    report, _ = fit(ground.write(), *towns, "--keep-points-match", "own=code", *flags)
    counts = {name: count for name, count in report["points"].items() if count}
    assert counts == {"given": 6, "kept": 2, "unmatched": 1, "away": 3}
    assert "a value that no polygon has: '3'" in report["stderr"]

    places = places_in(ground)
    for (name, members), gaps in zip(SERVES.items(), ground.gaps(places).T):
        inside = places[(gaps == 0) & (ground.answers(places, "name") == name)]
        away = np.array([ground.nearest(inside, ground.at([TOWNS[m][0]]))[1] for m in members])
        answers = [members.index(town) for town in ground.answers(inside, "town")]
        assert set(answers) == set(range(len(members)))
        assert (away[answers, np.arange(len(inside))] - away.min(axis=0)).max() <= 40

    vorofit("verify", "sites.gpkg", "zones.gpkg", *towns)
    vorofit("again.gpkg", "zones.gpkg", "--reuse", "sites.gpkg", *towns, "--report", "again.json")
    assert json.loads(Path("again.json").read_text())["points"] == report["points"]


@BOTH
@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"ashore": ((2, 5), "1")}, "does not match its polygon"),
        ({"at sea": ((13, 5), "1")}, "nearer to another polygon that it matches"),
        ({"of nowhere": ((11, 6), "1")}, "past its bisector"),
    ],
)
def test_the_verifier_judges_the_match(fit, vorofit, ground, change, fault):
    towns = ["--keep-points", ground.write_points(TOWNS)]
    fit(ground.write(), *towns, "--keep-points-match", "own=code")
    Path("towns.gpkg").unlink()
    ground.write_points({**TOWNS, **change})
    done = vorofit("verify", "sites.gpkg", "zones.gpkg", *towns, code=None)
    assert done.returncode and fault in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("match", "message"),
    [
        ("own", "is not POINT_FIELD=POLYGON_FIELD"),
        ("code=code", "the points to keep have no field 'code'; their fields are: town, own"),
        ("own=own", "the polygons have no field 'own'"),
        ("town=code", "no point to keep matches a polygon"),
    ],
)
def test_a_match_that_cannot_work_is_refused(vorofit, match, message):
    flags = ["sites.gpkg", UTM.write(), "--keep-points-match", match]
    done = vorofit(*flags, "--keep-points", UTM.write_points(TOWNS), code=None)
    assert done.returncode and message in done.stderr
    assert "needs --keep-points" in vorofit(*flags, code=None).stderr
