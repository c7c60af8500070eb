"""extend and keep_points_match are terms of a fit."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import vorofit

ZONES = gpd.GeoDataFrame(
    geometry=[shapely.box(0, 0, 10, 10), shapely.box(10, 0, 20, 10)],
    index=pd.Index([7, 8], name="code"),
    crs=32617,
)
TOWNS = gpd.GeoDataFrame(
    {"town": ["port", "abroad", "unsaid"], "own": [7, 8, None]},
    geometry=shapely.points([(-1, 5), (9, 5), (19, 5)]),
    crs=32617,
)


@pytest.fixture(scope="module")
def sites():
    with pytest.warns(vorofit.Notice, match="outside the polygons that they match: index 1"):
        return vorofit.fit(
            ZONES, keep_points=TOWNS, keep_points_match="own=code", extend=2, tolerance=0.05
        )


def test_points_serve_their_own_extended_polygons(sites):
    assert set(zip(sites.dropna(subset="town").town, sites.dropna(subset="town").index_source)) == {
        ("port", 7),
        ("abroad", 8),
        ("unsaid", 8),
    }
    assert set(sites.town[sites.role == "kept"]) == {"port", "unsaid"}


def test_verify_and_reuse_heed_both(sites, tmp_path):
    sites.to_file(tmp_path / "sites.gpkg")
    stored = gpd.read_file(tmp_path / "sites.gpkg")
    assert vorofit.verify(stored, ZONES, keep_points=TOWNS)
    with pytest.raises(vorofit.UnverifiedError):
        vorofit.verify(stored, ZONES, keep_points=TOWNS, extend=0)
    with pytest.warns(vorofit.Notice):
        again = vorofit.fit(ZONES, keep_points=TOWNS, reuse=stored)
    assert again.index_reused.notna().all() and len(again) == len(sites)
    assert vorofit.report(again)["points"]["away"] == 1


@pytest.mark.parametrize("match", ["own", "own=iso", "iso=code"])
def test_a_match_names_a_column_of_each(match):
    with pytest.raises(vorofit.ArgumentError, match="keep_points_match"):
        vorofit.fit(ZONES, keep_points=TOWNS, keep_points_match=match)
