"""vorofit.dask.fit on the caller's cluster: joins, parts, resuming and refusals."""

import json
import os

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from checkout import ROOT, blocks_of
from in_tiles import fit

import vorofit
from vorofit.dask import _steps

pytestmark = pytest.mark.usefixtures("workers", "in_scratch")


def by_fid(path):
    return gpd.read_file(path, fid_as_index=True)


def test_the_parts_are_one_layer_that_keeps_the_promise(counties):
    counties.to_file("counties.gpkg")
    source = by_fid("counties.gpkg")
    sites, report = fit("counties.gpkg", 150)
    whole = vorofit.report(vorofit.fit(source, effort="fast"))
    assert report["tiles"]["count"] >= 8 and report["verified"]
    for key in ("features", "edges", "tolerance", "units"):
        assert report[key] == whole[key]
    assert len(sites) == report["sites"] < 1.25 * whole["sites"]
    assert vorofit.verify(sites, source).tolerance == report["tolerance"]
    assert sites.crs == source.crs and sites["src_fid"].dtype == "Int64"
    named = sites.dropna(subset="src_fid")
    assert named["name"].tolist() == source["name"][named["src_fid"]].tolist()
    assert 0 < len(named) < len(sites) and sites["name"].count() == len(named)
    with open("sites/_report.json") as file:
        assert json.load(file) == report
    assert sorted(os.listdir()) == ["counties.gpkg", "sites"]


def test_the_sphere_across_180_and_round_a_pole():
    random = np.random.default_rng(1)
    rim = np.column_stack([np.linspace(-180, 180, 91), random.uniform(-80, -75, 91)])
    rim[-1, 1] = rim[0, 1]
    cap = shapely.Polygon([*rim, (180, -90), (-180, -90)])
    island = shapely.Point(180, -60).buffer(8, quad_segs=20)
    gpd.GeoDataFrame(geometry=[cap, island], crs=4326).to_file("south.gpkg")
    sites, report = fit("south.gpkg", 30, metric="sphere", tolerance="10m")
    assert report["tiles"]["count"] >= 6 and report["tolerance"] == 10
    vorofit.verify(sites, by_fid("south.gpkg"))
    places = gpd.GeoSeries.from_xy([0, -179, 179, 0], [-90, -60, -60, 40], crs=4326)
    assert vorofit.locate(sites, places)["src_fid"].fillna(0).tolist() == [1, 2, 2, 0]


@pytest.mark.parametrize(
    "options", [{}, {"outside": "drop"}, {"overlap": "last"}, {"tolerance": "50m"}]
)
def test_polygons_that_span_many_tiles_and_overlap(counties, options):
    state = counties.union_all()
    disc = state.centroid.buffer(150_000)
    source = gpd.GeoDataFrame(geometry=[disc, state], crs=counties.crs)
    source.to_parquet("two.parquet")
    sites, report = fit("two.parquet", 60, **options)
    assert report["tiles"]["count"] >= 6
    vorofit.verify(sites, source)
    assert sites["src_fid"].hasnans == ("outside" not in options)
    middle = vorofit.locate(sites, state.centroid)["src_fid"].item()
    assert (
        middle
        == vorofit.locate(vorofit.fit(source, effort="fast", **options), state.centroid)[
            "index_source"
        ].item()
    )


def test_a_wide_tolerance_thins_the_tiles(counties):
    source = counties[:40]
    source.to_parquet("source.parquet")
    report = vorofit.dask.fit("sites", "source.parquet", tile_edges=250, tolerance="1km")
    assert report["tiles"]["count"] >= 3 and report["tiles"]["fitted_again"] == 0
    assert report["sites"] < 1.25 * len(vorofit.fit(source, tolerance="1km"))
    vorofit.verify(gpd.read_parquet("sites"), source.reset_index(drop=True))


@pytest.mark.parametrize("tolerance", [None, "20m"])
def test_edges_are_followed_into_another_crs(tolerance):
    cells = [shapely.box(x, y, x + 1, y + 1) for x in range(-80, -77) for y in (35, 36)]
    source = gpd.GeoDataFrame(geometry=cells, crs=4326)
    os.mkdir("rows")
    for row in range(len(source)):  # so that each border is in two chunks
        source[row : row + 1].to_parquet(f"rows/{row}.parquet")
    sites, report = fit("rows", 400, to_crs=32617, tolerance=tolerance)
    assert sites.crs == 32617 and report["tolerance"] == (20 if tolerance else 1)
    assert not any(report["repairs"].values())
    vorofit.verify(sites, source)
    # Drawn straight, this border would be 115 m farther north.
    places = gpd.GeoSeries.from_xy([-79.5, -79.5], [35.9997, 36.0003], crs=4326)
    assert vorofit.locate(sites, places)["src_fid"].tolist() == [0, 1]
    straight, _ = fit("rows", 400, "straight", to_crs=32617, follow_edges=False)
    assert vorofit.locate(straight, places)["src_fid"].tolist() == [0, 0]


@pytest.mark.parametrize("options", [{}, {"outside": "drop"}, {"metric": "sphere", "t_srs": 4326}])
def test_no_place_is_beyond_max_distance(counties, options):
    state = counties[:30].union_all()
    source = gpd.GeoDataFrame(geometry=[state], crs=counties.crs)
    source.to_parquet("state.parquet")
    sites, report = fit("state.parquet", 40, max_distance="4km", tolerance="5m", **options)
    assert report["tiles"]["count"] >= 6 and report["tiles"]["fitted_again"] == 0
    vorofit.verify(sites, source)
    places = source.sample_points(3000, rng=1).explode().to_frame("geometry")
    gaps = places.sjoin_nearest(sites.to_crs(source.crs), distance_col="gap")["gap"]
    assert 3500 < gaps.max() < 4020  # the sphere's metres are not quite the map's
    assert len(sites) < 1.25 * len(fit("state.parquet", 10**5, "one", max_distance="4km",
                                       tolerance="5m", **options)[0])  # fmt: skip


def test_kept_points_divide_polygons_that_span_tiles(counties):
    halves = [counties[:12].union_all(), counties[12:24].union_all()]
    source = gpd.GeoDataFrame({"name": ["a", "b"]}, geometry=halves, crs=counties.crs)
    source.to_parquet("source.parquet")
    places = [*source.sample_points(20, rng=1).explode(), shapely.Point(0, 0)]
    towns = gpd.GeoDataFrame({"name": range(42)}, geometry=[*places, places[0]], crs=source.crs)
    towns.index += 100
    options = {"keep_points": towns.to_crs(4326), "max_distance": "10km", "tolerance": "10m"}
    with pytest.warns(vorofit.Notice) as notices:
        sites, report = fit("source.parquet", 80, **options)
    assert any("no polygon: FID 140" in str(each.message) for each in notices)
    assert report["tiles"]["count"] >= 4
    counts = {"given": 42, "kept": 40, "too_near": 0, "outside": 1, "repeated": 1, "no_place": 0}
    assert report["points"] == counts
    assert set(sites["role"]) == {"kept", "guard", "fill"}
    kept = sites[sites["role"] == "kept"].set_index("point_fid").sort_index()
    assert kept["name_1"].tolist() == list(range(40))
    assert kept["name"].tolist() == ["a"] * 20 + ["b"] * 20
    assert shapely.distance(kept.geometry.array, places[:40]).max() < 0.01
    vorofit.verify(sites, source, keep_points=options["keep_points"])


def test_only_the_same_points_are_resumed(blocks, tmp_path):
    def stop(points):
        with pytest.raises(vorofit.CancelledError):
            fit("in.gpkg", keep_points=points, progress=lambda stage, _: stage != "verify")
        return next(tmp_path.glob(".sites.partial/*/fit/0")).stat().st_mtime_ns

    blocks.to_file("in.gpkg")
    assert stop(blocks.centroid) == stop(blocks.centroid)
    with pytest.warns(vorofit.Notice, match="starting afresh"):
        stop(blocks.centroid[:2])


def test_lines(counties):
    source = counties[:30].set_geometry(counties[:30].boundary).reset_index()
    source.to_file("lines.shp")
    sites, report = fit("lines.shp", 100)
    assert report["tiles"]["count"] >= 4
    vorofit.verify(sites, source)


@pytest.mark.parametrize("faults", [1, 99])
def test_a_fault_has_its_tiles_fitted_again(counties, monkeypatch, faults):
    source = counties[:20].reset_index()
    source.to_parquet("source.parquet")
    real, misjudged = _steps.Store.call, [faults]

    def call(store, function, *arguments):
        real(store, function, *arguments)
        if function is _steps.lib.vorofit_tiles_verify and arguments[0] == 0 and misjudged[0]:
            misjudged[0] -= 1
            raise vorofit.UnverifiedError("made up")

    monkeypatch.setattr(_steps.Store, "call", call)
    place = source.geometry[0].centroid
    figure = {b"x": place.x, b"y": place.y}
    monkeypatch.setattr(_steps.lib, "vorofit_verdict_figure", lambda _, axis: figure[axis])
    if faults == 1:
        sites, report = fit("source.parquet", 100)
        assert report["tiles"]["fitted_again"] > 0
        monkeypatch.undo()
        vorofit.verify(sites, source)
    else:
        with pytest.raises(vorofit.UnverifiedError, match="made up"):
            fit("source.parquet", 100)
        assert not os.path.exists("sites")


def test_a_destination_is_replaced_only_if_asked_and_only_by_a_whole_fit(blocks, tmp_path):
    blocks.to_file("blocks.gpkg")
    first, _ = fit("blocks.gpkg")
    with pytest.raises(vorofit.OutputError, match="overwrite=True"):
        fit("blocks.gpkg")
    with pytest.raises(vorofit.CancelledError):
        fit("blocks.gpkg", 4, overwrite=True, progress=lambda stage, _: stage != "count")
    assert gpd.read_parquet("sites").equals(first)
    with pytest.warns(vorofit.Notice, match="starting afresh"):
        assert fit("blocks.gpkg", overwrite=True, tolerance=1)[1]["tolerance"] == 1
    assert sorted(os.listdir()) == ["blocks.gpkg", "sites"]


@pytest.mark.parametrize("name", ["notes.txt", "part-7.parquet", "part-000000.parquet"])
def test_only_what_the_report_lists_is_replaced(blocks, tmp_path, name):
    blocks.to_parquet("blocks.parquet")
    assert list(fit("blocks.parquet")[1]["parts"]) == ["part-000000.parquet"]
    blocks.to_parquet(f"sites/{name}")
    for report in ((tmp_path / "sites/_report.json").read_text(), "{}", "[1]", "mine"):
        (tmp_path / "sites/_report.json").write_text(report)
        with pytest.raises(vorofit.OutputError, match="files that no fit's report lists"):
            fit(f"sites/{name}", overwrite=True)
    assert gpd.read_parquet(f"sites/{name}").equals(blocks)


@pytest.mark.parametrize("name", ["{}.gpkg", "GPKG:{}.gpkg:in", "/vsizip/{}.zip", "zip://{}.zip"])
def test_only_the_same_rows_are_resumed(blocks, tmp_path, name):
    def save_and_stop(frame):
        frame.to_file("in.gpkg")
        frame.to_file("in.shp.zip", driver="ESRI Shapefile")
        with pytest.raises(vorofit.CancelledError):
            fit(name, progress=lambda stage, _: stage != "verify")
        os.remove("in.shp.zip")
        return next(tmp_path.glob(".sites.partial/*/fit/0")).stat().st_mtime_ns

    name = name.format(tmp_path / ("in.shp" if "zip" in name else "in"))
    blocks = blocks.assign(some=[1.5, None, 3], text=[None, "a", None])
    assert save_and_stop(blocks) == save_and_stop(blocks)
    with pytest.warns(vorofit.Notice, match="starting afresh"):
        save_and_stop(blocks.assign(name=["West", "east", "north"]))


@pytest.mark.parametrize("what", ["sites", "edges"])
def test_a_limit_is_for_the_whole_layer(counties, what):
    counties[:12].to_parquet("source.parquet")
    count = fit("source.parquet", 40, "whole")[1][what]
    with pytest.raises(vorofit.LimitError, match=f"raise max_{what}"):
        fit("source.parquet", 40, **{f"max_{what}": count - 1})
    assert sorted(os.listdir()) == ["source.parquet", "whole"]


def test_two_runs_do_not_share_a_destination(blocks):
    def start_another(*_):
        with pytest.raises(vorofit.OutputError, match="another run"):
            fit("blocks.gpkg")

    blocks.to_file("blocks.gpkg")
    vorofit.verify(fit("blocks.gpkg", progress=start_another)[0], by_fid("blocks.gpkg"))


@pytest.mark.parametrize(
    ("source", "options", "error", "message"),
    [
        ("none.gpkg", {}, vorofit.InputError, "cannot read none.gpkg"),
        ("towns.gpkg", {}, vorofit.InputError, "no polygons or lines"),
        ("table.parquet", {}, vorofit.InputError, "not GeoParquet"),
        ("blocks.gpkg", {"layer": "roads"}, vorofit.InputError, "roads"),
        ("blocks.gpkg", {"columns": ["age"]}, vorofit.InputError, "no column 'age'"),
        ("blocks.gpkg", {"where": "age > 1"}, vorofit.InputError, "cannot read"),
        ("blocks.gpkg", {"metric": "sphere"}, vorofit.InputError, "needs degrees"),
        ("blocks.gpkg", {"tile_edges": 0}, vorofit.ArgumentError, "tile_edges"),
        ("blocks.gpkg", {"robust": True}, vorofit.ArgumentError, "robust.* does not go with"),
        ("blocks.gpkg", {"s_srs": 4326}, TypeError, "ogr2ogr"),
        ("blocks.gpkg", {"t_srs": 4326, "to_crs": 4326}, TypeError, "one of them"),
        ("blocks.gpkg|crs=nowhere", {}, vorofit.ArgumentError, "cannot be 'nowhere'"),
        ("blocks.gpkg", {"keep_points": "none.csv"}, vorofit.InputError, "cannot read none.csv"),
        ("blocks.gpkg", {"keep_points": "blocks.gpkg"}, vorofit.InputError, "none of the points"),
        ("blocks.gpkg", {"keep_points": "towns.gpkg|subset=0=1"}, vorofit.InputError, "filter"),
        ("blocks.gpkg", {"keep_points_layer": "towns"}, vorofit.ArgumentError, "one path"),
        ("blocks.gpkg", {"keep_points_match": "a=b"}, vorofit.ArgumentError, "needs keep_points"),
        (
            "blocks.gpkg",
            {"keep_points": "towns.gpkg", "keep_points_match": "geometry=age"},
            vorofit.InputError,
            "no column",
        ),
        ("blocks.gpkg", {"to_crs": "nowhere"}, vorofit.ArgumentError, "to_crs cannot be 'nowhere'"),
        ("blocks.gpkg", {"max_distance": 1e-6}, vorofit.LimitError, "max_distance"),
        ("blocks.gpkg", {"destination": "no/such"}, vorofit.OutputError, "cannot write"),
    ],
)
def test_refusals_leave_nothing(blocks, towns, source, options, error, message):
    blocks.to_file("blocks.gpkg")
    towns.to_file("towns.gpkg")
    pd.DataFrame({"a": [1]}).to_parquet("table.parquet")
    with pytest.raises(error, match=message):
        fit(source, **options)
    assert len(os.listdir()) == 3


def test_the_manuals_example(tmp_path):
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    names = {}
    exec(blocks_of("guides/tiles.md", "python")[0], names)
    assert names["report"]["tiles"]["count"] > 1
    assert names["found"]["name"].tolist() == ["Wake"]
