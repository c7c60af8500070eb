"""What is done with a frame of sites: verify, cells and locate, and the terms that travel."""

import os
import pickle
import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import vorofit


def test_verify_gives_the_fault_and_its_place(blocks):
    sites = vorofit.fit(blocks)
    verdict = vorofit.verify(sites, blocks)
    assert verdict and verdict.deviation <= verdict.tolerance and verdict.sites == len(sites)
    with pytest.raises(vorofit.UnverifiedError) as caught:
        vorofit.verify(sites, blocks.translate(3, 0))
    broken = pickle.loads(pickle.dumps(caught.value)).verdict
    assert not broken and 2.5 < broken.deviation < 3.01
    assert blocks.boundary.distance(broken.where).min() < 3.01
    assert vorofit.verify(sites, blocks.translate(3, 0), tolerance="10.5ft").holds


def test_verify_goes_by_the_index(blocks, towns):
    sites = vorofit.fit(blocks, keep_points=towns)
    assert vorofit.verify(sites[::-1], blocks.sort_index(), keep_points=towns[::-1]).holds
    with pytest.raises(vorofit.UnverifiedError):
        vorofit.verify(sites, blocks.set_axis([10, 20, 30]), keep_points=towns)
    with pytest.raises(vorofit.UnverifiedError):
        vorofit.verify(sites, blocks, keep_points=towns.set_axis(["b", "a", "c"]))
    with pytest.raises(vorofit.UnverifiedError):
        vorofit.verify(sites.fillna({"index_source": 10}), blocks, keep_points=towns)
    with pytest.raises(vorofit.InputError, match="has 20, which is not in the index of source"):
        vorofit.verify(sites, blocks.drop(20), keep_points=towns)
    with pytest.warns(vorofit.Notice, match="fitted with keep_points; give it here too"):
        assert vorofit.verify(sites, blocks).holds
    with pytest.raises(vorofit.InputError, match="no column index_source"):
        vorofit.verify(sites.geometry, blocks, keep_points=towns)


def test_an_index_that_repeats(blocks):
    parts = blocks.explode(index_parts=False)
    sites = vorofit.fit(parts)
    assert vorofit.cells(sites, dissolve=True)["index_source"].tolist() == [30, 10, 20, 20]
    assert len(vorofit.cells(sites, dissolve_by="index_source")) == 3
    with pytest.raises(vorofit.InputError, match="rows must stay as they were"):
        vorofit.verify(sites, parts.sort_index())


def test_verify_reprojects_the_source_and_never_the_sites(blocks):
    sites = vorofit.fit(blocks.to_crs(3857))
    with pytest.warns(vorofit.Notice, match="source is reprojected"):
        assert vorofit.verify(sites, blocks).holds
    for use in (vorofit.verify, vorofit.locate):
        with pytest.raises(vorofit.InputError, match="moved their borders"):
            use(sites.to_crs(blocks.crs), blocks)
    relabelled = sites.set_crs(3395, allow_override=True)
    assert len(vorofit.cells(relabelled)) == len(sites)


def test_a_subset_is_refused_unless_it_is_plain_points(blocks, towns):
    sites = vorofit.fit(blocks)
    for keeps_attrs in (True, False):
        for subset in (sites[sites["name"] == "west"], sites[:-1], sites[1:]):
            subset.attrs = subset.attrs if keeps_attrs else {}
            with pytest.raises(vorofit.InputError, match="subset.*plain_points=True"):
                vorofit.cells(subset, dissolve=True)
            with pytest.raises(vorofit.InputError, match="subset"):
                vorofit.locate(subset, towns)
            assert len(vorofit.cells(subset, plain_points=True)) == len(subset)
    with pytest.raises(vorofit.InputError, match="adding others"):
        vorofit.cells(pd.concat([sites, towns]))


@pytest.mark.oldest
def test_the_terms_travel_with_the_frame(counties, tmp_path):
    sites = vorofit.fit(counties, tolerance="2km", outside="drop", effort="fast")
    sites.to_parquet(tmp_path / "sites.parquet")
    sites.to_file(tmp_path / "sites.gpkg")
    sites.to_file(tmp_path / "sites.fgb")
    copies = [
        gpd.read_parquet(tmp_path / "sites.parquet"),
        pickle.loads(pickle.dumps(sites)),
        gpd.read_file(tmp_path / "sites.gpkg"),
        gpd.read_file(tmp_path / "sites.fgb"),
        sites.merge(pd.DataFrame({"name": ["Wake"], "rank": [1]}), how="left"),
        sites[["index_source", "geometry"]].sort_values("index_source").assign(more=1),
    ]
    for copy in copies:
        assert vorofit.verify(copy, counties).tolerance == 2000
    for stricter in ({"tolerance": 1}, {"outside": "keep"}):
        with pytest.raises(vorofit.UnverifiedError):
            vorofit.verify(sites, counties, **stricter)


def test_the_sphere_travels_too():
    squares = [shapely.box(170, 60, 179, 70), shapely.box(-179, 60, -170, 70)]
    source = gpd.GeoDataFrame({"side": ["west", "east"]}, geometry=squares, crs=4326)
    sites = vorofit.fit(source, metric="sphere", tolerance="1km")
    assert vorofit.verify(sites, source).tolerance == 1000
    places = gpd.GeoSeries(shapely.points([(174.5, 69.97), (180, 65), (185.5, 60.03)]), crs=4326)
    assert vorofit.locate(sites, places)["side"].fillna("").tolist() == ["west", "", "east"]
    assert vorofit.cells(sites).total_bounds.tolist() == [-180, -90, 180, 90]


def test_dissolving_gives_the_source_back(counties):
    sites = vorofit.fit(counties, effort="fast")
    back = vorofit.cells(sites, dissolve=True)
    assert list(back.columns) == ["index_source", "row_source", "name", "geometry"]
    assert back.crs == counties.crs
    back = back.set_index("index_source")
    assert back["name"].tolist() == counties.sort_index()["name"].tolist()
    assert back.hausdorff_distance(counties, align=True).max() < vorofit.report(sites)["tolerance"]
    assert back.is_valid.all()


def test_dissolving_keeps_holes_islands_and_columns_that_agree(blocks, towns):
    blocks["tags"] = [["a"], {"b": 1}, None]
    sites = vorofit.fit(blocks, keep_points=towns)
    back = vorofit.cells(sites, dissolve=True).set_index("index_source")
    assert back["tags"].tolist() == [{"b": 1}, None, ["a"]] and "people" not in back
    assert back.geom_type.tolist() == ["Polygon", "MultiPolygon", "Polygon"]
    assert np.allclose(back.area, blocks.sort_index().area)
    areas = vorofit.cells(sites, dissolve_by="index_point")
    assert areas["name"].tolist() == ["west", "west", "east", "north"]
    assert (
        areas["people"][:3].tolist() == [5, 6, 7] and areas[:3].contains(towns, align=False).all()
    )
    with pytest.raises(vorofit.InputError, match="no column 'colour'"):
        vorofit.cells(sites, dissolve_by="colour")


def test_cells_of_any_points(towns):
    made = vorofit.cells(towns)
    assert made.index.equals(towns.index) and made["people"].dtype == towns["people"].dtype
    assert made.contains(towns).all()
    with pytest.warns(vorofit.Notice, match="no cell for 1 of 3 sites.* row 2"):
        halves = vorofit.cells(shapely.points([(0, 0), (2, 0), (0, 0)]), clip=(-1, -1, 4, 1))
    assert halves.area.tolist() == [4, 6]


def test_clipping(blocks):
    sites = vorofit.fit(blocks, outside="drop")
    for region in (blocks, blocks.segmentize(10).to_crs(4326), blocks.union_all()):
        back = vorofit.cells(sites, dissolve=True, clip=region)
        assert np.allclose(back.area, blocks.sort_index().area)
    boxed = vorofit.cells(sites, clip=blocks.total_bounds)
    assert boxed.total_bounds.tolist() == blocks.total_bounds.tolist()
    assert vorofit.cells(sites, clip=(0, 0, 1, 1)).area.sum() == pytest.approx(1)
    with pytest.raises(vorofit.ArgumentError, match="xmin"):
        vorofit.cells(sites, clip=(0, 0, 0, 1))
    with pytest.raises(vorofit.InputError, match="no polygons"):
        vorofit.cells(sites, clip=blocks.boundary)


def test_cells_are_the_commands(blocks, tmp_path):
    sites = vorofit.fit(blocks, tolerance=0.5)
    sites.to_file(tmp_path / "sites.gpkg")
    command = [os.environ["VOROFIT"], "cells", "cells.gpkg", "sites.gpkg"]
    subprocess.run(command, cwd=tmp_path, check=True)
    theirs = gpd.read_file(tmp_path / "cells.gpkg")
    assert vorofit.cells(sites).geom_equals_exact(theirs, 0).all()


def test_locate_agrees_with_a_spatial_join(counties):
    low, high = np.split(counties.total_bounds, 2)
    xy = np.random.default_rng(2).uniform(low, high, (5000, 2))
    places = gpd.GeoDataFrame({"n": range(5000)}, geometry=shapely.points(xy), crs=counties.crs)
    expected = places.sjoin(counties, how="left")["name"]
    customers = places.to_crs(4326).set_axis(pd.Index(["same"] * 5000, name="key"))
    found = vorofit.locate(vorofit.fit(counties, effort="fast"), customers)
    assert found["name"].fillna("").tolist() == expected.fillna("").tolist()
    pd.testing.assert_frame_equal(found[customers.columns], customers)
    assert found.crs == 4326 and "name" not in customers


def test_locate_with_rows_that_are_no_points(blocks, placed):
    texts = ["POINT (50 50)", None, "POINT EMPTY", "MULTIPOINT (800 50)", "LINESTRING (0 0, 1 1)"]
    with pytest.warns(vorofit.Notice) as notices:
        found = vorofit.locate(vorofit.fit(blocks), placed(texts, name=list("abcde")))
    assert found["name_1"].fillna("").tolist() == ["west", "", "", "east", ""]
    assert found["name"].tolist() == list("abcde") and len(notices) == 2
    assert "the first is 4" in str(notices[0].message)


def test_locate_on_shapely_arrays_and_on_nothing(blocks, towns):
    found = vorofit.locate(shapely.points([(0, 0), (9, 0)]), [shapely.Point(8, 1)])
    assert found["index_site"].tolist() == [1]
    sites = vorofit.fit(blocks)
    assert vorofit.locate(sites, towns.geometry.to_numpy())["name"][2] == "east"
    with pytest.warns(vorofit.Notice, match="points has no CRS"):
        vorofit.locate(sites, towns.set_crs(None, allow_override=True))
    assert "name" in vorofit.locate(sites, towns[:0])
    with pytest.raises(vorofit.InputError, match="must be points, but the row 30"):
        vorofit.locate(blocks, towns)
    with pytest.raises(vorofit.InputError, match="no rows"):
        vorofit.locate(sites[:0], towns)
