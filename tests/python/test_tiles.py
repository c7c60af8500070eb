"""vorofit.dask.fit on the caller's cluster: sources, seams, parts and refusals."""

import json
import os

import distributed
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from checkout import ROOT, blocks_of

import vorofit
import vorofit.dask
from vorofit.dask import _steps


@pytest.fixture(scope="module", autouse=True)
def client():
    """Workers in this process, which start at once."""
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as cluster,
        distributed.Client(cluster) as current,
    ):
        yield current


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fit(source, tile_edges=300, destination="sites", **options):
    report = vorofit.dask.fit(destination, source, tile_edges=tile_edges, effort="fast", **options)
    return gpd.read_parquet(destination), report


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


def test_lines(counties):
    source = counties[:30].set_geometry(counties[:30].boundary).reset_index()
    source.to_file("lines.shp")
    sites, report = fit("lines.shp", 100)
    assert report["tiles"]["count"] >= 4
    vorofit.verify(sites, source)


def test_every_kind_of_source_gives_the_same_sites(counties):
    source = counties[:24].reset_index()[["name", "geometry"]]
    source["even"] = source.index % 2 == 0
    source["kind"] = pd.Categorical(["a", "b", "c"] * 8)
    os.mkdir("folder")
    for i in range(3):
        source[8 * i : 8 * i + 8].to_parquet(f"folder/{i}.parquet", write_covering_bbox=True)
    source.to_parquet("arrow.parquet", geometry_encoding="geoarrow", row_group_size=5)
    source.to_file("plain.fgb", SPATIAL_INDEX="NO")
    counties[:30].reset_index().assign(row=range(30)).to_file("more.gpkg", layer="counties")
    source[:1].to_file("more.gpkg", layer="other")
    first, _ = fit("folder", 150)
    assert first.columns.tolist() == ["src_fid", "name", "even", "kind", "fit_terms", "geometry"]
    assert first["even"].dtype == "boolean" and first["kind"].dtype == "category"
    vorofit.verify(first, source)
    chosen = {"layer": "counties", "where": "row < 24", "columns": ["name"]}
    for path, options in ("arrow.parquet", {}), ("plain.fgb", {}), ("more.gpkg", chosen):
        sites, _ = fit(path, 150, overwrite=True, **options)
        assert sites[["name", "geometry"]].equals(first[["name", "geometry"]])
    assert sites.columns.tolist() == ["src_fid", "name", "fit_terms", "geometry"]


def test_untidy_features_and_curves(tmp_path):
    (tmp_path / "untidy.csv").write_text(
        "src_fid,WKT\n"
        'bow,"POLYGON Z ((0 0 1, 4 4 1, 4 0 1, 0 4 1, 0 0 1))"\n'
        "nothing,\n"
        'point,"POINT (1 1)"\n'
        'round,"CURVEPOLYGON (CIRCULARSTRING (10 0, 14 0, 10 0))"\n'
    )
    with pytest.warns(vorofit.Notice) as notices:
        sites, report = fit("untidy.csv", 40)
    assert "'src_fid_1'" in " ".join(str(notice.message) for notice in notices)
    assert report["features"] == 4 and report["repairs"]["empty"] == 2
    found = vorofit.locate(sites, shapely.points([(0.5, 2), (2, 0.5), (12, 1.9)]))
    assert found["src_fid_1"].fillna("").tolist() == ["bow", "", "round"]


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
    (tmp_path / "sites" / "notes.txt").write_text("mine")
    with pytest.raises(vorofit.OutputError, match="files that no fit wrote"):
        fit("blocks.gpkg", overwrite=True)
    assert sorted(os.listdir()) == ["blocks.gpkg", "sites"]


def test_a_changed_source_is_not_resumed(blocks):
    blocks.to_file("blocks.shp")
    with pytest.raises(vorofit.CancelledError):
        fit("blocks.shp", progress=lambda stage, _: stage != "verify")
    blocks[:2].to_file("blocks.shp")
    with pytest.warns(vorofit.Notice, match="starting afresh"):
        assert fit("blocks.shp")[1]["features"] == 2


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
        ("blocks.gpkg", {"robust": True}, vorofit.ArgumentError, "robust does not go with"),
        ("blocks.gpkg", {"t_srs": "auto"}, TypeError, "ogr2ogr"),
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
    exec(blocks_of("tiles.md", "python")[0], names)
    assert names["report"]["tiles"]["count"] > 1
    assert names["found"]["name"].tolist() == ["Wake"]


@pytest.mark.parametrize(("column", "place"), [("name", "feature 1"), ("wieś", "the header")])
def test_an_encoding_is_named_and_never_guessed(column, place):
    squares = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)]
    source = gpd.GeoDataFrame({column: ["Konin", "Łódź"]}, geometry=squares, crs=2180)
    source.to_file("towns.shp", encoding="CP1250")
    assert set(fit("towns.shp", destination="stated")[0][column].dropna()) == {"Konin", "Łódź"}
    os.remove("towns.cpg")
    with pytest.raises(vorofit.InputError, match=f"{place} has text .* encoding="):
        fit("towns.shp")
    assert set(fit("towns.shp", encoding="CP1250")[0][column].dropna()) == {"Konin", "Łódź"}
