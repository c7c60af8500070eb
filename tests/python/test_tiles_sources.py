"""What vorofit.dask.fit reads: every kind of source, its text, its schemas and its edges."""

import http.server
import json
import os
import subprocess
import threading
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely
from in_tiles import fit

import vorofit

pytestmark = pytest.mark.usefixtures("workers", "in_scratch")

SQUARES = [shapely.box(i, 0, i + 1, 1) for i in range(4)]


def values_at_squares(sites, column, count=2):
    found = vorofit.locate(sites, shapely.centroid(SQUARES[:count]))[column]
    return [None if value is pd.NA or value != value else value for value in found.tolist()]


def write_parquet(path, shapes, about=None, **columns):
    about = {"encoding": "WKB", "geometry_types": [], **({"crs": None} if about is None else about)}
    geo = {"version": "1.0.0", "primary_column": "shape", "columns": {"shape": about}}
    table = pa.table({**columns, "shape": pa.array(shapely.to_wkb(shapes), pa.binary())})
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)


@pytest.mark.oldest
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
    with pytest.raises(vorofit.InputError, match=r"feature 4 has arcs.*follow_edges=False"):
        fit("untidy.csv", 40)
    with pytest.warns(vorofit.Notice) as notices:
        sites, report = fit("untidy.csv", 40, follow_edges=False)
    assert "'src_fid_1'" in " ".join(str(notice.message) for notice in notices)
    assert report["features"] == 4 and report["repairs"]["empty"] == 2
    found = vorofit.locate(sites, shapely.points([(0.5, 2), (2, 0.5), (12, 1.9)]))
    assert found["src_fid_1"].fillna("").tolist() == ["bow", "", "round"]


@pytest.mark.parametrize("ending", ["shp", "csv", "geojson"])
@pytest.mark.parametrize(("column", "place"), [("name", "feature [12]"), ("wieś", "the header")])
def test_an_encoding_is_named_and_never_guessed(ending, column, place):
    source = gpd.GeoDataFrame({column: ["Konin", "Łódź"]}, geometry=SQUARES[:2], crs=2180)
    path = Path(f"towns.{ending}")
    if ending == "shp":
        source.to_file(path, encoding="CP1250")
        assert values_at_squares(fit(path, destination="stated")[0], column) == ["Konin", "Łódź"]
        os.remove("towns.cpg")
    else:
        text = (
            source.to_csv(index=False)
            if ending == "csv"
            else json.dumps(json.loads(source.to_json(drop_id=True)), ensure_ascii=False)
        )
        path.write_text(text, encoding="CP1250")
    with pytest.raises(vorofit.InputError, match=f"{place} has text .* encoding="):
        fit(path)
    assert values_at_squares(fit(path, encoding="CP1250")[0], column) == ["Konin", "Łódź"]


@pytest.mark.oldest
def test_utf8_that_a_shapefile_does_not_state_or_cuts_short():
    gpd.GeoDataFrame({"wieś": ["ź", "a" * 78 + "ź"]}, geometry=SQUARES[:2], crs=2180).to_file(
        "a.shp"
    )
    table = Path("a.dbf").read_bytes()
    Path("a.dbf").write_bytes(table.replace("aź".encode(), b"aa\xc5"))
    assert values_at_squares(fit("a.shp", destination="cut")[0], "wieś") == ["ź", "a" * 79]
    os.remove("a.cpg")
    with pytest.raises(vorofit.InputError, match="feature 1 has text"):
        fit("a.shp")
    Path("a.dbf").write_bytes(table)
    assert values_at_squares(fit("a.shp")[0], "wieś") == ["ź", "a" * 78 + "ź"]


@pytest.mark.parametrize(
    ("column", "spell", "encoding"),
    [
        ("WKT", shapely.to_wkt, "UTF-16"),
        ("outline", lambda shape: f"SRID=2180;{shape.wkt}", "UTF-8-SIG"),
        ("geom", lambda shape: shape.wkb_hex, "UTF-8"),
    ],
)
def test_a_tables_shapes_are_no_attribute(column, spell, encoding):
    table = pd.DataFrame({"2020": ["é", "Curve (b)"], column: map(spell, SQUARES[:2])})
    table.to_csv("table.csv", sep=";", index=False, encoding=encoding)
    sites, _ = fit("table.csv")
    assert sites.columns.tolist() == ["src_fid", "2020", "fit_terms", "geometry"]
    assert values_at_squares(sites, "2020") == ["é", "Curve (b)"]
    assert sites.crs == (2180 if column == "outline" else None)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_shape_that_was_cut_short_is_refused():
    pd.DataFrame({"n": [1, 2], "WKT": [SQUARES[0].wkt, SQUARES[1].wkt[:-9]]}).to_csv("table.csv")
    with pytest.raises(vorofit.InputError, match="row 2 has no valid geometry"):
        fit("table.csv")


@pytest.fixture
def requests_to_mock():
    """A server on loopback that answers with a CRS. Gives its URL, and what it was asked."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(pyproj.CRS(2180).to_wkt("WKT1_GDAL").encode())

        do_HEAD = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


@pytest.mark.oldest
def test_a_local_file_makes_us_fetch_nothing(requests_to_mock):
    url, asked = requests_to_mock
    layer = json.loads(gpd.GeoSeries(SQUARES[:2]).to_json())
    layer["crs"] = {"type": "link", "properties": {"href": f"{url}/crs", "type": "ogcwkt"}}
    Path("linked.geojson").write_text(json.dumps(layer))
    Path("far.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>/vsicurl/{url}/a.gpkg'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.warns(vorofit.Notice, match="left unread.*VOROFIT_FOLLOW_LINKS"):
        assert fit("linked.geojson")[0].crs is None
    with pytest.raises(vorofit.InputError):
        fit("far.vrt", destination="far")
    assert asked == []


def test_long_texts_are_copied_a_few_at_a_time(counties):
    counties[:2].assign(story=["x" * 2**21, ""]).to_parquet("long.parquet")
    vorofit.dask.fit("sites", "long.parquet")
    about = pq.read_metadata("sites/part-000000.parquet")
    assert about.row_group(0).num_rows <= 16 < about.num_rows


@pytest.mark.oldest
def test_files_with_other_columns_and_types(tmp_path):
    def kinds(prefix):
        names = [f"{prefix}{i}" for i in range(100)]
        return pa.array(pd.Categorical(names[-1:], names, ordered=True))

    text = getattr(pa, "string_view", pa.large_string)()
    write_parquet("in/0.parquet", [], {}, size=pa.array([], pa.string()))
    write_parquet("in/1.parquet", SQUARES[:1], size=[1], kind=kinds("a"), name=[None], tag=["p"])
    write_parquet(
        "in/year=2020/2.parquet",
        SQUARES[1:2],
        size=[2.5],
        kind=kinds("b"),
        name=pa.array(["two"], text),
        tag=pa.array(["q"]).dictionary_encode(),
        later=pa.array([{"words": ["w"]}], pa.struct([("words", pa.list_(text))])),
    )
    sites, _ = fit(f"{(tmp_path / 'in').as_uri()}/")
    expected = {
        "src_fid": [0, 1],
        "size": [1, 2.5],
        "kind": ["a99", "b99"],
        "name": [None, "two"],
        "tag": ["p", "q"],
        "year": [None, 2020],
    }
    assert {column: values_at_squares(sites, column) for column in expected} == expected
    assert list(sites["later"].dropna().iloc[0]["words"]) == ["w"]
    assert sites["kind"].dtype == "category"


def test_files_that_disagree_are_refused_before_the_work():
    write_parquet("in/1.parquet", SQUARES[:1], code=[1])
    write_parquet("in/2.parquet", SQUARES[1:2], code=["x"])
    with pytest.raises(vorofit.InputError, match="'code' is int64 in .*1.parquet, string in"):
        fit("in", progress=pytest.fail)
    assert fit("in", columns=[], destination="bare")[1]["features"] == 2
    write_parquet("in/2.parquet", SQUARES[1:2], {}, code=[2])
    with pytest.raises(vorofit.InputError, match="2.parquet has another CRS"):
        fit("in", progress=pytest.fail)


@pytest.mark.parametrize("index", [["x", "y", "z"], [2, 0, 1]])
def test_the_sites_verify_whatever_the_sources_index(blocks, index):
    blocks.set_axis(index).to_parquet("blocks.parquet")
    fit("blocks.parquet")
    assert vorofit.verify(vorofit.read_sites("sites"), gpd.read_parquet("blocks.parquet")).holds


def test_the_command_takes_the_sites(blocks):
    blocks.to_file("blocks.gpkg")
    fit("blocks.gpkg", 6, tolerance=0.5)[0].to_file("sites.gpkg")
    for job in (["verify", "sites.gpkg", "blocks.gpkg"], ["cells", "cells.gpkg", "sites.gpkg"]):
        subprocess.run([os.environ["VOROFIT"], *job], check=True)


@pytest.mark.parametrize("is_oriented", [False, True])
def test_spherical_edges_are_great_circles(is_oriented):
    """Two neighbours, a polygon across 180, and a ring round the pole. If rings are oriented, the
    last one runs so that it holds the rest of the globe."""
    shapes = [
        shapely.box(0, 50, 20, 60),
        shapely.box(0, 60, 20, 70),
        shapely.Polygon([(170, 10), (-170, 10), (-170, 30), (170, 30)]),
        shapely.Polygon([(30, -70), (-90, -70), (150, -70)], [[(0, -87), (120, -87), (-120, -87)]]),
    ]
    if is_oriented:
        shapes.append(shapely.box(100, 0, 110, 10, ccw=False))
    about = {"edges": "spherical", **({"orientation": "counterclockwise"} if is_oriented else {})}
    write_parquet("arcs.parquet", shapes, about)
    sites, report = fit("arcs.parquet", 10_000, tolerance="0.1km", overlap="first")
    assert (report["metric"], report["tolerance"]) == ("sphere", 100)
    assert report["terms"]["tolerance"] == "100"

    globe, rest = pyproj.Geod(a=6_371_008.8, f=0), 4 if is_oriented else -1
    for start, end, left, right in [
        ((0, 60), (20, 60), 1, 0),
        ((170, 10), (-170, 10), 2, rest),
        ((-90, -70), (150, -70), 3, rest),
        ((0, -87), (120, -87), 3, rest),
        ((100, 10), (110, 10), rest, -1),
    ]:
        x, y = np.transpose(globe.npts(*start, *end, 50))
        heading = globe.inv(x, y, np.full(50, end[0]), np.full(50, end[1]))[0]
        for turn, expected in ((-90, left), (90, right)):
            places = shapely.points(*globe.fwd(x, y, heading + turn, np.full(50, 101.0))[:2])
            assert set(vorofit.locate(sites, places)["src_fid"].fillna(-1)) == {expected}
    with pytest.raises(vorofit.InputError, match="spherical"):
        fit("arcs.parquet", destination="flat", metric="plane")
