"""vorofit.thiessen gives what the command writes, as a frame."""

import os
import shutil
import subprocess

import geopandas
import numpy as np
import pytest
import shapely
from checkout import ROOT, blocks_of

import vorofit

WALKER = ROOT / "sample_data" / "walker"


@pytest.mark.parametrize(
    ("name", "flags", "options"),
    [
        ("wells", [], {}),
        (
            "rivers",
            ["--inside", "--max-distance", "0.2km"],
            {"inside": True, "max_distance": "0.2km"},
        ),
    ],
)
def test_it_agrees_with_the_command(tmp_path, name, flags, options):
    paths = [WALKER / f"{name}.shp", WALKER / "zones.shp"]
    command = [os.environ["VOROFIT"], "thiessen", "-q", tmp_path / "a.gpkg", *paths, *flags]
    subprocess.run(command, check=True)
    written = geopandas.read_file(tmp_path / "a.gpkg")
    areas = vorofit.thiessen(*map(geopandas.read_file, paths), **options)

    assert list(areas.columns) == ["index_source", "index_zone", *written.columns[2:]]
    assert areas["index_source"].fillna(-1).tolist() == written["src_fid"].fillna(-1).tolist()
    assert areas["share"].tolist() == written["share"].tolist()
    assert (areas.get_coordinates() == written.get_coordinates()).all(axis=None)
    assert areas.crs == written.crs
    assert vorofit.report(areas)["thiessen"]["areas"] == len(areas)


def test_rows_keep_their_index_and_move_to_the_zones_crs():
    zones = geopandas.read_file(WALKER / "zones.shp").set_index("featureid")
    wells = geopandas.read_file(WALKER / "wells.shp").set_index("name")
    areas, moved = vorofit.thiessen(wells, zones), vorofit.thiessen(wells.to_crs(4326), zones)
    assert set(areas["index_source"]) <= set(wells.index)
    assert areas.groupby("index_zone")["area"].sum().to_dict() == pytest.approx(
        zones.area.to_dict()
    )
    assert moved.crs == zones.crs and np.allclose(moved["share"], areas["share"], atol=1e-6)


def test_degrees_are_measured_on_the_ground():
    points = geopandas.GeoSeries([shapely.MultiPoint([(180, 60), (0, 0)]), None], crs=4326)
    with pytest.warns(vorofit.Notice, match="no place"):
        areas = vorofit.thiessen(points, max_distance="10km")
    assert areas["area"].tolist() == pytest.approx([2e8 * np.pi], rel=0.01)
    assert areas.count_geometries().tolist() == [3]


def test_shapely_geometries_will_do_and_twins_are_named():
    twins = [shapely.box(0, 0, 1, 1), shapely.box(3, 0, 4, 1), shapely.box(3, 0, 4, 1)]
    with pytest.warns(vorofit.Notice, match="same place .* index 2"):
        areas = vorofit.thiessen(twins, shapely.box(0, 0, 8, 1))
    assert areas["share"].tolist() == pytest.approx([0.25, 0.75])


def test_mistakes_are_named():
    with pytest.raises(vorofit.ArgumentError, match="needs zones"):
        vorofit.thiessen(shapely.Point(0, 0), inside=True)
    with pytest.raises(vorofit.InputError, match="zones has no polygons"):
        vorofit.thiessen(shapely.box(0, 0, 1, 1), shapely.Point(0, 0))
    with pytest.raises(TypeError, match="effort"):
        vorofit.thiessen(shapely.Point(0, 0), effort="best")


def test_the_manual(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gauges.csv").write_text(
        blocks_of("guides/thiessen.md", "sh")[0].split("END")[1].lstrip()
    )
    names = {}
    exec("".join(blocks_of("guides/thiessen.md", "python")), names)
    assert len(names["rainfall"]) == 21 and names["rainfall"].between(779.99, 1040.01).all()
    assert names["plots"][:12].contains(names["buildings"].geometry).all()
