"""What a geocoder needs of a fit in tiles: towns from files, matching, and another CRS."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from in_tiles import fit, local_workers

import vorofit
import vorofit.dask

pytestmark = pytest.mark.usefixtures("workers", "in_scratch")

# Namibia's code is no missing value, and a quote is a letter.
TOWNS = [("Ost", "NA", 11.5, 50.5), ('"West', "DE", 10.5, 50.5)]


@pytest.fixture
def halves(tmp_path):
    boxes = [shapely.box(10, 50, 11, 51), shapely.box(11, 50, 12, 51)]
    frame = gpd.GeoDataFrame({"iso": ["DE", "NA"]}, geometry=boxes, crs=4326)
    frame.to_file(tmp_path / "halves.gpkg")
    return frame


def save_towns(folder):
    rows = "".join(f"{name.strip(chr(34))},{cc},{x},{y}\n" for name, cc, x, y in TOWNS)
    (folder / "towns.csv").write_text("name,cc,Lon,Lat\n" + rows)
    (folder / "odd.csv").write_text("name,cc,a,b\n" + rows + "Far,DE,10.1,50.1\n")
    (folder / "cities500.txt").write_text(
        "".join(
            f"{7 + i}\t{name}\t\t\t{y}\t{x}\tP\tPPL\t{cc}\t\t\t\t\t\t900\t\t0\tUTC\t2020-01-01\n"
            for i, (name, cc, x, y) in enumerate(TOWNS)
        )
    )
    names, codes, x, y = zip(*TOWNS)
    frame = gpd.GeoDataFrame(
        {"name": names, "cc": codes}, geometry=gpd.points_from_xy(x, y), crs=4326
    ).to_crs(3857)
    frame.to_parquet("towns.parquet")
    frame.to_file("towns.gpkg", layer="both")
    frame[1:].to_file("towns.gpkg", layer="west")


@pytest.mark.parametrize(
    ("path", "naming", "first_fid"),
    [
        ("towns.csv", {}, 1),
        ("cities500.txt|subset=population > 500", {}, 1),
        ("towns.parquet", {}, 0),
        ("towns.gpkg", {"keep_points_layer": "both"}, 1),
        (["towns.csv|subset=cc = 'NA'", "towns.gpkg|layername=west"], {}, 0),
        (
            "odd.csv|crs=EPSG:4326|option:X_POSSIBLE_NAMES=a",
            {"keep_points_oo": "Y_POSSIBLE_NAMES=b", "keep_points_where": "name <> 'Far'"},
            1,
        ),
    ],
)
def test_points_are_read_from_a_path(halves, tmp_path, path, naming, first_fid):
    save_towns(tmp_path)
    sites, report = fit(
        "halves.gpkg", keep_points=path, keep_points_match="cc=iso", tolerance="1km", **naming
    )
    kept = sites[sites["role"] == "kept"].sort_values("point_fid")
    assert report["metric"] == "sphere" and report["points"]["given"] == 2
    assert kept["point_fid"].tolist() == [first_fid, first_fid + 1]
    assert kept["cc"].tolist() == kept["iso"].tolist() == halves["iso"].tolist()[::-1]
    assert kept.get_coordinates().to_numpy() == pytest.approx(
        np.array([town[2:] for town in TOWNS])
    )


@pytest.mark.usefixtures("halves")
def test_a_table_with_no_clear_coordinates_is_refused(tmp_path):
    save_towns(tmp_path)
    with pytest.raises(vorofit.InputError, match="no likely pairs.*X_POSSIBLE_NAMES"):
        fit("halves.gpkg", keep_points="odd.csv")


@pytest.mark.usefixtures("halves")
def test_the_source_chooses_the_metric_and_not_a_mistyped_point():
    points = gpd.GeoSeries.from_xy([10.5, 10.5], [50.5, 505], crs=4326)
    with pytest.warns(vorofit.Notice, match="skipped 1"):
        assert fit("halves.gpkg", keep_points=points, tolerance="1km")[1]["metric"] == "sphere"


@pytest.mark.parametrize("metric", ["plane", "sphere"])
def test_points_are_matched_as_in_one_run(counties, metric):
    source = counties[:24].reset_index(drop=True)
    source = (source.to_crs(4326) if metric == "sphere" else source).assign(zone=[1, 2, 3] * 8)
    source.to_parquet("source.parquet")
    west, south, east, north = source.total_bounds
    random = np.random.default_rng(1)
    x, y = random.uniform(west, east, 40), random.uniform(south, 2 * north - south, 40)
    towns = gpd.GeoDataFrame(
        {"code": ["1", "02", "3.0", None] * 9 + ["1", "1", "1", "9"]},
        geometry=gpd.points_from_xy([*x[:-2], x[0], x[-1]], [*y[:-2], y[0], y[-1]]),
        crs=source.crs,
    )
    options = {"keep_points": towns, "keep_points_match": "code=zone", "tolerance": "10m"}
    with pytest.warns(vorofit.Notice):
        whole = vorofit.fit(source, effort="fast", **options)
    with pytest.warns(vorofit.Notice) as notices:
        sites, report = fit("source.parquet", 50, columns=[], **options)
    assert any("no polygon has: '9'" in str(each.message) for each in notices)
    assert report["tiles"]["count"] >= 6 and report["tiles"]["fitted_again"] == 0
    counts = report["points"]
    assert counts == vorofit.report(whole)["points"]
    assert counts["away"] > 10 and counts["repeated"] == counts["unmatched"] == 1
    with pytest.warns(vorofit.Notice):
        vorofit.verify(sites, source, keep_points=towns)  # the match is among the terms


def test_the_automatic_crs_and_tolerance_are_those_of_one_run():
    disc, east = shapely.Point(176.5, 35.5).buffer(0.2, quad_segs=150), -175
    source = gpd.GeoDataFrame(geometry=[disc, shapely.box(east, 35, east + 0.05, 35.05)], crs=4326)
    source.to_parquet("source.parquet")
    whole = vorofit.fit(source, to_crs="auto", effort="fast")
    assert "equal area" in whole.crs.name and abs(whole.total_bounds).max() < 2e6
    sites, report = fit("source.parquet", 150, to_crs="auto")  # so each row is a chunk
    assert sites.crs == whole.crs
    assert report["tolerance"] == pytest.approx(vorofit.report(whole)["tolerance"], rel=1e-9)
    alone = vorofit.fit(source[1:], to_crs=whole.crs, effort="fast")
    assert vorofit.report(alone)["tolerance"] > report["tolerance"]


@pytest.mark.usefixtures("halves")
def test_only_the_same_crs_and_match_are_resumed(tmp_path):
    def stop(**options):
        with pytest.raises(vorofit.CancelledError):
            fit("halves.gpkg", keep_points="towns.csv", tolerance="1km",
                progress=lambda stage, _: stage != "verify", **options)  # fmt: skip
        return next(tmp_path.glob(".sites.partial/*/fit/0")).stat().st_mtime_ns

    save_towns(tmp_path)
    assert stop(to_crs="auto") == stop(t_srs=32632)
    for options in ({"to_crs": 32633}, {"to_crs": 32633, "keep_points_match": "cc=iso"}):
        with pytest.warns(vorofit.Notice, match="starting afresh"):
            stop(**options)


def test_a_thinned_geocoder_has_the_same_bytes_for_any_workers(counties, tmp_path):
    source = counties[:16].assign(zone=[1, 2] * 8)
    source.to_parquet("source.parquet")
    towns = source[["zone", "geometry"]].set_geometry(source.centroid).assign(zone=[1] * 15 + [2])
    options = {"keep_points": towns, "keep_points_match": "zone=zone", "to_crs": 4326,
               "tolerance": "1km", "max_distance": "15km", "tile_edges": 70}  # fmt: skip
    with local_workers(1, set_as_default=False) as alone, pytest.warns(vorofit.Notice):
        vorofit.dask.fit("one", "source.parquet", client=alone, **options)
        vorofit.dask.fit("two", "source.parquet", threads=2, **options)
    one, two = (
        {part.name: part.read_bytes() for part in (tmp_path / name).glob("part-*")}
        for name in ("one", "two")
    )
    assert len(one) >= 3 and one == two
