"""Real nearest-place geocoders respect borders when they are given our files."""

import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "bench"))
import geocoders  # noqa: E402

COUNTRIES = ROOT / "sample_data" / "countries.geojson"
FLAGS = ["--tolerance", "100m", "--max-distance", "25km"]


@pytest.fixture(scope="module")
def layer():
    return geocoders.Layer(COUNTRIES)


@pytest.fixture(scope="module")
def locations(layer):
    return np.vstack([layer.near_borders(50_000, 100, close) for close in (False, True)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("geocoders")


@pytest.mark.parametrize("name", geocoders.CLIENTS)
def test_no_location_near_a_border_gets_the_wrong_country(layer, locations, folder, name):
    client = geocoders.CLIENTS[name]
    places = geocoders.write_places(COUNTRIES, folder, client.schema, FLAGS)
    inside, right = layer.judge(locations, client.ask(places, locations))
    assert 0.5 < inside.mean() < 0.95
    # That package's k-d tree sometimes skips the nearest place, unless it is asked for several.
    allowed = 10 if name == "local-reverse-geocoder, 1 result" else 0
    assert (~right).sum() <= allowed, locations[~right][:5]

    layer.write_one_place_each(folder / "plain.txt", client.schema)
    some = locations[::20]
    inside, right = layer.judge(some, client.ask(folder / "plain.txt", some))
    assert 0.2 < right[inside].mean() < 0.9


def test_no_location_on_land_is_beyond_the_search_radius(layer, folder):
    rows = geocoders.write_places(COUNTRIES, folder, "geonames", FLAGS).read_text().splitlines()
    sites = np.radians([[float(value) for value in row.split("\t")[4:6]] for row in rows])
    xy = np.random.default_rng(1).uniform((-82, -56), (-34, 13), (50_000, 2))
    on_land = xy[layer.judge(xy, np.full(len(xy), ""))[0]]
    angles = geocoders.BallTree(sites, metric="haversine").query(np.radians(on_land[:, ::-1]))[0]
    assert 24_000 < np.degrees(angles.max()) * geocoders.METRES_PER_DEGREE <= 25_000


def unit_vectors(xy):
    lon, lat = np.radians(xy).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def countries_of(layer, xy):
    """The FID of the polygon that holds each location, as text; "" at sea."""
    found = np.full(len(xy), "", dtype=object)
    for name, polygon in layer.polygons.items():
        found[geocoders.vectorized.contains(polygon, *xy.T)] = name
    return found


@pytest.mark.parametrize("name", [name for name in geocoders.CLIENTS if "1 result" not in name])
def test_the_answer_is_the_nearest_town_of_the_same_country(layer, locations, folder, name):
    client = geocoders.CLIENTS[name]
    towns = np.random.default_rng(2).uniform((-82, -56), (-34, 13), (1500, 2))
    rows = [
        [str(i + 1), f"t{i}", f"t{i}", "", repr(y), repr(x), "P", "PPL", *[""] * 11]
        for i, (x, y) in enumerate(towns.tolist())
    ]
    (folder / "towns.txt").write_text("".join("\t".join(row) + "\n" for row in rows))
    (folder / "towns").mkdir(exist_ok=True)
    flags = ["--keep-points", str(folder / "towns.txt"), "--tolerance", "100m", "--extend", "0"]
    places = geocoders.write_places(COUNTRIES, folder / "towns", client.schema, flags)
    xy = np.vstack(
        [locations[::20], np.random.default_rng(3).uniform((-70, -25), (-45, -5), (3000, 2))]
    )
    answers = client.ask(places, xy)

    on_sphere = client.schema == "geonames"
    lift = unit_vectors if on_sphere else np.radians
    away = np.linalg.norm(lift(xy)[:, None] - lift(towns), axis=2)
    country, home = countries_of(layer, xy), countries_of(layer, towns)
    has_town = np.isin(country, home) & (country != "")
    abroad = country[:, None] != home
    assert abroad[np.arange(len(xy)), away.argmin(axis=1)][has_town].sum() > 300  # the plain answer
    away[abroad] = np.inf
    named = np.array([int(answer[1:]) for answer in answers[has_town]])
    excess = away[has_town, named] - away[has_town].min(axis=1)
    assert has_town.sum() > 5000 and np.degrees(excess.max()) * geocoders.METRES_PER_DEGREE <= 200
    assert (answers[~has_town] == country[~has_town]).all()
