"""The tolerance holds against the user's own edges, however they bend in the fit's CRS."""

import distributed
import geopandas as gpd
import numpy as np
import pytest
import shapely

import vorofit
import vorofit.dask

UTM = 32617
HALVES = gpd.GeoDataFrame(
    {"name": ["south", "north"]},
    geometry=[shapely.box(-81.2, 36, -80.9, 36.1), shapely.box(-81.2, 36.1, -80.9, 36.2)],
    crs=4326,
)
LAND = gpd.GeoSeries([shapely.box(470000, 3970000, 520000, 4020000)], crs=UTM)
BORDER = gpd.GeoSeries.from_xy(np.linspace(-81.19, -80.91, 57), [36.1] * 57, crs=4326).to_crs(UTM)
FIJI = gpd.GeoSeries(
    [shapely.Polygon([(177, -19), (-179, -19), (-179, -16), (177, -16)])], crs=4326
)


def beside_border(sites, tolerance):
    """The positions of the nearest sites just over T to its south, and to its north."""
    sides = (BORDER.translate(0, sign * 1.001 * tolerance) for sign in (-1, 1))
    return [sites.sindex.nearest(side, return_all=False)[1] for side in sides]


@pytest.mark.parametrize(("tolerance", "expected"), [(None, 1), ("10cm", 0.1)])
def test_to_crs_follows_the_source(tolerance, expected):
    sites = vorofit.fit(HALVES, to_crs="auto", tolerance=tolerance)
    report = vorofit.report(sites)
    assert sites.crs == UTM and (report["tolerance"], report["edges"]) == (expected, 7)
    south, north = beside_border(sites, expected)
    assert set(sites["name"].iloc[south]) == {"south"} and set(sites["name"].iloc[north]) == {
        "north"
    }
    assert vorofit.verify(sites, HALVES).edges == 7
    assert HALVES.crs == 4326 and HALVES.count_coordinates().sum() == 10


def test_a_line_is_followed():
    line = gpd.GeoSeries([shapely.LineString([(-81.2, 36.1), (-80.9, 36.1)])], crs=4326)
    sites = vorofit.fit(LAND, lines=line)
    report = vorofit.report(sites)
    south, north = beside_border(sites, report["tolerance"])
    assert not set(south) & set(north)
    assert report["tolerance"] <= 1 and report["lines"]["edges"] == 1
    assert vorofit.verify(sites, LAND, lines=line)


def test_the_zones_of_a_mesh_are_followed():
    mesh = vorofit.mesh(HALVES, to_crs=UTM, size=2500, tolerance=2)
    south, north = beside_border(mesh.sites, 2)
    zones = mesh.sites["index_source"]
    assert set(zones.iloc[south]) == {0} and set(zones.iloc[north]) == {1}


def test_a_clip_layer_is_followed():
    points = gpd.GeoSeries.from_xy([490000, 500000], [3990000, 3991000], crs=UTM)
    outline = vorofit.cells(points, clip=HALVES[:1]).union_all().boundary
    assert BORDER.distance(outline).max() < 0.1


def test_a_shape_across_the_edge_of_the_map_is_refused():
    with pytest.raises(vorofit.InputError, match="crosses the edge of that CRS's map"):
        vorofit.fit(gpd.GeoSeries([shapely.box(179, 0, 181.3, 1)], crs=4326), to_crs=8857)


@pytest.mark.parametrize("options", [{"metric": "plane"}, {"metric": "sphere"}, {"to_crs": 8857}])
def test_a_long_edge_is_refused_unless_it_is_meant(options):
    with pytest.raises(vorofit.InputError, match="keep_long_edges=True"):
        vorofit.fit(FIJI, **options)
    sites = vorofit.fit(FIJI, keep_long_edges=True, tolerance="10km", **options)
    harare = gpd.GeoSeries.from_xy([31], [-17.8], crs=4326)
    assert vorofit.locate(sites, harare)["index_source"].tolist() == [0]
    assert vorofit.verify(sites, FIJI)


def test_a_fit_in_tiles_refuses_a_long_edge_too(tmp_path):
    FIJI.to_file(tmp_path / "fiji.gpkg")
    cluster = {
        "processes": False,
        "n_workers": 1,
        "dashboard_address": "127.0.0.1:0",
        "host": "127.0.0.1",
        "protocol": "tcp",
    }
    with distributed.Client(**cluster), pytest.raises(vorofit.InputError, match="keep_long_edges"):
        vorofit.dask.fit(tmp_path / "sites", tmp_path / "fiji.gpkg", metric="sphere")


def test_a_long_edge_of_a_clip_layer_is_refused():
    towns = gpd.GeoSeries.from_xy([178.4, 31], [-18.1, -17.8], crs=4326)
    with pytest.raises(vorofit.InputError, match="keep_long_edges=True"):
        vorofit.cells(towns, clip=FIJI)
    assert vorofit.cells(towns, clip=FIJI, keep_long_edges=True).total_bounds[2] == 177
