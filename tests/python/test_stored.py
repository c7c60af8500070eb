"""Every function that takes sites, on the GeoParquet files that an earlier release wrote."""

import geopandas as gpd
import pytest
from checkout import ROOT

import vorofit

pytestmark = pytest.mark.oldest

STORED = ROOT / "tests" / "stored"


def layer(name):
    return gpd.read_file(STORED / f"{name}.geojson", fid_as_index=True)


@pytest.fixture(params=["python_kept.parquet", "python_sphere.parquet", "dask"])
def stored(request):
    """The sites, their source, and what else they were fitted with."""
    sites = gpd.read_parquet(STORED / "bdb6c6b" / request.param)
    if gpd.__version__.startswith(("1.0.", "1.1.")):  # which leave out the attrs
        sites = vorofit.read_sites(STORED / "bdb6c6b" / request.param)
    if "kept" in request.param:
        return sites, layer("zones"), {"keep_points": layer("wells")}
    return sites, layer("lonlat"), {}


def test_verify_knows_their_terms(stored):
    sites, source, extras = stored
    assert vorofit.verify(sites, source, **extras).tolerance == (1 if extras else 50)


def test_locate_names_the_polygons(stored):
    sites, source, _ = stored
    found = vorofit.locate(sites, source.representative_point())
    assert found["name"].tolist() == source["name"].tolist()


def test_cells_give_the_polygons_back(stored):
    sites, source, _ = stored
    cells = vorofit.cells(sites, dissolve=True).set_index("name").geometry
    for name, shape in zip(source["name"], source.geometry):
        assert cells[name].symmetric_difference(shape).area < 0.01 * shape.area


def test_reuse_keeps_every_site(stored):
    sites, source, extras = stored
    again = vorofit.fit(source, reuse=sites, **extras)
    assert set(sites.geometry.to_wkb()) <= set(again.geometry.to_wkb())
