"""Fixtures for the tests of the Python package, which scripts/test-python runs."""

import warnings

import geopandas as gpd
import pytest
import shapely
from checkout import ROOT

import vorofit

SAMPLES = ROOT / "sample_data"
UTM = "EPSG:32617"
WEST, SOUTH = 500_000, 4_000_000


@pytest.fixture(autouse=True)
def no_unexpected_notices():
    with warnings.catch_warnings():
        warnings.simplefilter("error", vorofit.Notice)
        yield


@pytest.fixture
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def workers():
    """Dask's, in this process, which start at once."""
    from in_tiles import local_workers

    with local_workers(2) as current:
        yield current


@pytest.fixture
def placed():
    """Makes a GeoDataFrame in UTM from WKT whose coordinates are metres from the blocks' corner."""

    def make(texts, index=None, **columns):
        shapes = shapely.transform(shapely.from_wkt(texts), lambda xy: xy + (WEST, SOUTH))
        return gpd.GeoDataFrame(columns, index=index, geometry=list(shapes), crs=UTM)

    return make


@pytest.fixture
def blocks(placed):
    """Three neighbours: a plain one, one with a hole, and one with an island."""
    return placed(
        [
            "POLYGON ((0 0, 400 0, 450 300, 0 320, 0 0))",
            "POLYGON ((400 0, 900 20, 880 310, 450 300, 400 0), "
            "(600 100, 700 110, 650 200, 600 100))",
            "MULTIPOLYGON (((0 320, 450 300, 880 310, 500 700, 0 320)), "
            "((1000 500, 1100 500, 1050 600, 1000 500)))",
        ],
        index=[30, 10, 20],
        name=["west", "east", "north"],
    )


@pytest.fixture
def towns(placed):
    """Two in the west block, and one in the east."""
    places = ["POINT (100 100)", "POINT (300 220)", "POINT (800 150)"]
    return placed(places, index=["a", "b", "c"], people=[5, 6, 7])


@pytest.fixture(scope="session")
def counties():
    return gpd.read_file(SAMPLES / "counties.shp").to_crs(32119).set_index("fips")
