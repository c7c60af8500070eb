"""vorofit.fit: what it takes, and what survives the trip through the library."""

import json
import os
import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import vorofit


def nearest(sites, xy):
    """By brute force."""
    squares = ((shapely.get_coordinates(sites.geometry)[None] - xy[:, None]) ** 2).sum(axis=2)
    return sites.iloc[squares.argmin(axis=1)]


def random_places(frame, count=2000):
    low, high = np.split(frame.total_bounds, 2)
    return np.random.default_rng(1).uniform(low - 50, high + 50, (count, 2))


def test_nearest_site_names_the_polygon(blocks):
    sites, xy = vorofit.fit(blocks), random_places(blocks)
    places = gpd.GeoDataFrame(geometry=shapely.points(xy), crs=blocks.crs)
    expected, found = places.sjoin(blocks, how="left").fillna(0), nearest(sites, xy)
    assert found["index_source"].fillna(0).tolist() == expected["index_right"].tolist()
    assert set(zip(found["index_source"].fillna(0), found["name"].fillna(""), strict=True)) == {
        (0, ""),
        *blocks["name"].items(),
    }
    assert sites.crs == blocks.crs
    assert list(sites.columns) == [
        "index_source",
        "row_source",
        "cell_id",
        "name",
        "fit_terms",
        "geometry",
    ]


@pytest.mark.parametrize("crs", ["EPSG:32617", "EPSG:2264", "EPSG:4267"])
def test_same_sites_and_report_as_the_command(blocks, tmp_path, crs):
    source = blocks.to_crs(crs)
    source.to_file(tmp_path / "blocks.gpkg", index=False)
    flags = ["--tolerance", "2ft", "--max-distance", "0.1km", "--report", "report.json"]
    command = [os.environ["VOROFIT"], "-q", *flags, "sites.gpkg", "blocks.gpkg"]
    subprocess.run(command, cwd=tmp_path, check=True)
    sites = vorofit.fit(source, tolerance="2ft", max_distance="0.1km", metric="plane")
    theirs = gpd.read_file(tmp_path / "sites.gpkg")
    assert sites.geometry.geom_equals_exact(theirs.geometry, 1e-7).all()
    ours, report = vorofit.report(sites), json.loads((tmp_path / "report.json").read_text())
    assert ours["tolerance"] == pytest.approx(report["tolerance"], rel=1e-12)
    assert set(ours) == {*report, "crs", "terms"}
    assert (ours["units"], ours["sites"]) == (report["units"], len(sites))


COLUMNS = {
    "int": (np.array([2**62 + 1, 2, 3]), "Int64"),
    "small": (np.array([1, 2, 3], np.uint8), "UInt8"),
    "bool": (np.array([True, False, True]), "boolean"),
    "float": (np.array([1.5, np.nan, 3], np.float32), None),
    "nullable": (pd.array([1, None, 3], "Int16"), None),
    "text": (pd.array(["é", None, ""], "string"), None),
    "object": (np.array(["a", "b", None], object), None),
    "mixed": (np.array([{"a": 1}, [1, 2], "x"], object), None),
    "category": (pd.Categorical(["b", None, "a"], ["b", "a", "unused"], ordered=True), None),
    "time": (pd.to_datetime(["2020-01-01", None, "1999-12-31"]).as_unit("s"), None),
    "zoned": (pd.date_range("2020", periods=3, tz="Asia/Tokyo"), None),
    "span": (pd.to_timedelta([1, 2, None], unit="D"), None),
    "arrow": (pd.array([1, None, 3], "int32[pyarrow]"), None),
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_dtypes_and_nulls_survive(blocks, kind):
    values, nullable = COLUMNS[kind]
    blocks["value"] = pd.Series(values, index=blocks.index, dtype=values.dtype)
    sites = vorofit.fit(blocks)
    assert sites["value"].dtype == (nullable or values.dtype)
    outside = sites["index_source"].isna()
    assert outside.any() and sites["value"][outside].isna().all()
    expected = blocks["value"].loc[sites["index_source"][~outside]]
    assert sites["value"][~outside].astype(values.dtype).array.equals(expected.array)
    assert vorofit.fit(blocks, outside="drop")["value"].dtype == values.dtype


INDEXES = {
    "range": pd.RangeIndex(5, 11, 2),
    "huge": pd.Index([2**63 + 5, 1, 2], dtype="uint64"),
    "negative": pd.Index([-1, 0, -2]),
    "text": pd.Index(["x", "y", "z"], name="code"),
    "float": pd.Index([0.5, 1.5, 2.5]),
    "dates": pd.date_range("2020", periods=3, tz="UTC"),
    "category": pd.CategoricalIndex(["x", "y", "z"]),
    "interval": pd.interval_range(0, 3),
    "mixed": pd.Index([1, "1", (2, 3)], tupleize_cols=False),
    "counted": pd.RangeIndex(3),
    "repeated": pd.Index([7, 7, 8]),
    "null": pd.Index([1.0, np.nan, 2.0]),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_index_of_any_type(blocks, kind):
    blocks.index = INDEXES[kind]
    sites = vorofit.fit(blocks)
    for label, name in blocks["name"].items():
        found = sites["index_source"][sites["name"] == name]
        assert len(found) and all(x == label or (x != x and label != label) for x in found)
    assert sites["index_source"][sites["name"].isna()].isna().all()
    assert ("row_source" in sites) == (kind != "counted")
    assert vorofit.verify(sites, blocks).holds


def test_a_multiindex_has_a_column_for_each_level(blocks):
    blocks.index = pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)])
    sites = vorofit.fit(blocks).dropna()
    labels = zip(sites["index_source0"], sites["index_source1"])
    assert set(zip(labels, sites["name"])) == set(blocks["name"].items())


def test_column_names_that_are_taken_repeated_or_not_text(blocks):
    blocks = blocks.reset_index(drop=True)
    source = blocks.assign(cell_id=[1, 2, 3], cell_id_1=4, x=5, y=6).rename_geometry("shape")
    source["centre"] = source.centroid.to_crs(4326)
    source = source.rename(columns={"x": 0, "y": "name"})
    with pytest.warns(vorofit.Notice, match="'cell_id' of source is called 'cell_id_2'"):
        sites = vorofit.fit(source)
    names = ["index_source", "cell_id", "name", "cell_id_2", "cell_id_1", 0, "name", "centre"]
    assert list(sites.columns) == [*names, "fit_terms", "shape"]
    assert (sites.geometry.name, sites.crs, sites["centre"].crs) == ("shape", blocks.crs, 4326)


def test_the_source_is_not_changed(blocks, towns):
    before = blocks.copy(deep=True)
    sites = vorofit.fit(blocks, keep_points=towns)
    sites.loc[:, "name"] = "changed"
    assert_geodataframe_equal(blocks, before)
    assert blocks.attrs == {}


@pytest.mark.parametrize("form", [list, tuple, np.asarray, gpd.GeoSeries, shapely.force_3d])
def test_shapely_geometries(blocks, form):
    sites = vorofit.fit(form(blocks.geometry.to_numpy()))
    assert sites.crs is None and set(sites["index_source"].dropna()) == {0, 1, 2}
    assert sites.geometry.to_numpy().tolist() == vorofit.fit(blocks).geometry.to_numpy().tolist()


def test_one_geometry_and_a_series_with_an_index(blocks):
    assert set(vorofit.fit(shapely.box(0, 0, 2, 1))["index_source"].dropna()) == {0}
    sites = vorofit.fit(blocks.geometry)
    assert set(sites["index_source"].dropna()) == {10, 20, 30} and sites.crs == blocks.crs


def test_rows_without_polygons_are_skipped(placed):
    texts = [None, "POLYGON EMPTY", "POINT (9 9)", "LINESTRING (0 0, 50 50)"]
    texts.append("GEOMETRYCOLLECTION (POINT (1 1), MULTIPOLYGON (((0 0, 9 0, 0 9, 0 0))))")
    source = placed(texts, index=list("abcde"))
    with pytest.warns(vorofit.Notice, match="skipped 4 features with no area: row 0, 1, 2, 3"):
        sites = vorofit.fit(source)
    assert set(sites["index_source"].dropna()) == {"e"}
    report = vorofit.report(sites)
    assert report["repairs"]["empty"] == 4
    assert (report["features"], report["edges"]) == (5, 3)


def test_a_source_of_lines(placed):
    streets = placed(["LINESTRING (0 0, 100 10, 200 0)", "MULTILINESTRING ((90 -50, 110 80))"])
    sites = vorofit.fit(streets)
    assert vorofit.verify(sites, streets).edges == 3
    with pytest.raises(vorofit.UnverifiedError):
        vorofit.verify(sites, streets.translate(0, 1))


def test_kept_points_in_another_crs(blocks, towns):
    sites = vorofit.fit(blocks, keep_points=towns.to_crs(4326))
    kept = sites[sites["role"] == "kept"].set_index("index_point").sort_index()
    assert kept["people"].tolist() == [5, 6, 7]
    assert kept["name"].tolist() == ["west", "west", "east"]
    assert kept.distance(towns).max() < 1e-6
    xy = random_places(blocks)
    xy = xy[shapely.contains_xy(blocks.geometry[30], xy)]
    assert nearest(sites, xy)["index_point"].tolist() == nearest(towns[:2], xy).index.tolist()


def test_each_point_of_a_multipoint_is_kept(blocks, towns):
    together = towns.union_all()
    sites = vorofit.fit(blocks, keep_points=together)
    assert set(sites.geometry[sites["role"] == "kept"]) == set(towns.geometry)
    assert vorofit.verify(sites, blocks, keep_points=together).holds
    assert vorofit.cells(sites, dissolve_by="index_point")["index_point"].count() == 3


def test_lines_from_several_frames(blocks, placed):
    river, pond = (
        placed(["LINESTRING (20 40, 380 250)"]),
        placed(["POLYGON ((400 400, 500 400, 450 500, 400 400))"]),
    )
    sites = vorofit.fit(blocks, lines=[river, pond.to_crs(4326)])
    assert vorofit.report(sites)["lines"] == {"features": 2, "edges": 4}
    assert vorofit.verify(sites, blocks, lines=river).holds
    with pytest.raises(vorofit.UnverifiedError):
        vorofit.verify(vorofit.fit(blocks), blocks, lines=river)


def test_extras_that_are_empty(blocks, towns):
    with pytest.warns(vorofit.Notice, match="lines has no rows"):
        assert len(vorofit.fit(blocks, lines=towns[:0])) == len(vorofit.fit(blocks))
    with pytest.warns(vorofit.Notice, match="keep_points has no rows"):
        assert vorofit.fit(blocks, keep_points=towns[:0])["index_point"].isna().all()


def test_degrees(blocks):
    with pytest.warns(vorofit.Notice, match="plain degrees"):
        vorofit.fit(blocks.to_crs(4326))
    with pytest.raises(vorofit.InputError, match="to_crs=4326"):
        vorofit.fit(blocks, metric="sphere")
    report = vorofit.report(vorofit.fit(blocks.to_crs(4326), metric="sphere", tolerance="10ft"))
    assert (report["tolerance"], report["units"]) == (3.048, "metre")


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        ([], vorofit.InputError, "no polygons or lines"),
        ([shapely.Point(0, 0), None], vorofit.InputError, "no polygons or lines"),
        ("counties.shp", TypeError, "read_file"),
        (pd.DataFrame({"a": [1]}), TypeError, "set_geometry"),
        (gpd.GeoDataFrame({"a": [1]}), TypeError, "set_geometry"),
        ([1, 2], TypeError, "Shapely geometries"),
    ],
)
def test_what_cannot_be_fitted(source, error, message):
    with pytest.raises(error, match=message):
        vorofit.fit(source)


def test_reuse_keeps_sites_and_terms(counties):
    old = vorofit.fit(counties, tolerance="100m", effort="fast")
    old.index = [f"site {i}" for i in range(len(old))]
    edited = counties.assign(group=counties["name"].replace("Durham", "Wake")).dissolve("group")
    new = vorofit.fit(edited, reuse=old, effort="fast")
    kept = new.dropna(subset="index_reused")
    assert len(kept) > 0.9 * len(old) and vorofit.report(new)["reuse"]["kept"] == len(kept)
    assert kept.geometry.tolist() == old.geometry[kept["index_reused"]].tolist()
    assert vorofit.verify(new, edited).tolerance == 100
    with pytest.raises(vorofit.InputError, match="would keep no border"):
        vorofit.fit(edited.to_crs(2264), reuse=old)


def test_robust_goes_with_kept_points_and_old_sites(counties):
    few = counties.iloc[:12]
    towns = few.representative_point()
    old = vorofit.fit(few, keep_points=towns, robust=True, effort="fast")
    assert vorofit.report(old)["robust"]
    assert set(old.geometry[old["role"] == "kept"]) == set(towns)
    new = vorofit.fit(few, keep_points=towns, reuse=old, effort="fast")
    assert vorofit.report(new)["reuse"] == {"kept": len(old), "dropped": 0, "added": 0}
    assert vorofit.report(new)["robust"]
    with pytest.raises(vorofit.ArgumentError, match="fitted with keep_points.*plain_points"):
        vorofit.fit(few, reuse=old)
    assert "role" not in vorofit.fit(few, reuse=old, plain_points=True, effort="fast")
