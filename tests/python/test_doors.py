"""Sites from the command, Python and Dask serve in all three."""

import os
import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import vorofit

pytestmark = pytest.mark.usefixtures("in_scratch")


def command(*arguments, code=0):
    done = subprocess.run([os.environ["VOROFIT"], *arguments], capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    return done


def save(frame, path):
    frame.to_file(path, index=False)
    return path


INDEXED = {
    "counted": lambda frame: frame.reset_index(drop=True),
    "numbers": lambda frame: frame,
    "text": lambda frame: frame.set_index("name", drop=False),
    "parts": lambda frame: frame.set_index("name", drop=False).explode(index_parts=True),
}


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("ending", ["gpkg", "shp"])
@pytest.mark.parametrize(
    "index", ["counted", "numbers", "text", pytest.param("parts", marks=pytest.mark.oldest)]
)
def test_pythons_sites_once_saved(blocks, towns, index, ending):
    source = INDEXED[index](blocks.assign(src_fid=[7, 7, 7]))
    sites = vorofit.fit(source, keep_points=towns, tolerance=0.001)
    path = save(sites, f"sites.{ending}")
    extras = ["--keep-points", save(towns, "towns.gpkg")]
    assert "0.001" in command("verify", path, save(source, "source.gpkg"), *extras).stdout
    command("verify", path, save(source[::-1], "other.gpkg"), *extras, code=1)
    sites.to_parquet("sites.parquet")
    for copy in (gpd.read_file(path), gpd.read_parquet("sites.parquet")):
        assert vorofit.verify(copy, source, keep_points=towns).tolerance == 0.001
        assert len(vorofit.cells(copy, dissolve=True)) == len(source)
    assert vorofit.verify(copy, source[::-1] if index != "counted" else source, keep_points=towns)


def test_the_command_counts_rows_that_have_no_shape(blocks):
    source = blocks.iloc[[0, 0, 1, 2]].reset_index(drop=True)
    source.loc[0, "geometry"] = None
    with pytest.warns(vorofit.Notice):
        sites = vorofit.fit(source)
    command("verify", save(sites, "sites.gpkg"), save(source, "source.gpkg"))


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:Column names longer")
def test_terms_that_a_shapefile_cuts_short(blocks, towns):
    source, towns = blocks.to_crs(4326), towns.to_crs(4326)
    options = {"tolerance": 1e-9 / 3, "overlap": "first", "max_distance": 0.01 / 3}
    sites = vorofit.fit(source, keep_points=towns, metric="plane", **options)
    assert len(sites["fit_terms"][0]) > 254
    assert len(vorofit.cells(gpd.read_file(save(sites, "sites.shp")))) == len(sites)
    command("cells", "cells.gpkg", "sites.shp")


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_the_commands_sites_however_the_source_is_read(blocks, towns, ending):
    source, wells = save(blocks, f"source.{ending}"), save(towns, "towns.gpkg")
    command("sites.gpkg", source, "--keep-points", wells, "--tolerance", "0.001")
    sites = vorofit.read_sites("sites.gpkg")
    plain, by_fid = gpd.read_file(source), gpd.read_file(source, fid_as_index=True)
    for frame in (plain, by_fid, by_fid[::-1], plain.set_index("name"), blocks):
        assert vorofit.verify(sites, frame, keep_points=towns).tolerance == 0.001
    with pytest.raises(vorofit.UnverifiedError):
        vorofit.verify(sites, plain[::-1].reset_index(), keep_points=towns)
    with pytest.raises(vorofit.InputError, match="fid_as_index"):
        vorofit.verify(sites, plain[:1], keep_points=towns)
    again = vorofit.fit(plain, reuse=sites, keep_points=towns)
    assert again["index_reused"].notna().all() and len(again) == len(sites)


def test_the_command_merges_and_reuses_pythons_sites(blocks):
    source = blocks.set_index("name", drop=False)
    sites = vorofit.fit(source)
    command("cells", "cells.gpkg", save(sites, "sites.gpkg"), "--dissolve")
    assert sorted(gpd.read_file("cells.gpkg")["index_source"]) == sorted(source.index)
    command("again.gpkg", save(source, "source.gpkg"), "--reuse", "sites.gpkg")
    assert {*gpd.read_file("again.gpkg").geometry.to_wkb()} == {*sites.geometry.to_wkb()}


def test_fids_with_gaps(blocks):
    command("sites.geojson", save(blocks, "source.gpkg"), "-where", "name <> 'east'")
    source = gpd.read_file("source.gpkg", where="name <> 'east'")
    assert vorofit.verify(vorofit.read_sites("sites.geojson"), source).holds


@pytest.mark.oldest
def test_the_sphere_through_both_doors():
    squares = [shapely.box(10, 60, 20, 70), shapely.box(20, 60, 33, 72)]
    source = gpd.GeoDataFrame({"side": ["west", "east"]}, geometry=squares, crs=4326)
    random = np.random.default_rng(1)
    places = gpd.GeoSeries.from_xy(*random.uniform((8, 58), (35, 74), (2000, 2)).T, crs=4326)
    command("theirs.gpkg", save(source, "source.gpkg"), "--metric", "sphere", "--tolerance", "20km")
    sites = vorofit.fit(source, metric="sphere", tolerance="20km")
    sites.to_parquet("ours.parquet")
    command("locate", "found.gpkg", save(sites, "ours.gpkg"), save(places, "places.gpkg"))
    answers = pd.DataFrame(
        {
            "command": gpd.read_file("found.gpkg")["side"],
            "parquet": vorofit.locate(gpd.read_parquet("ours.parquet"), places)["side"],
            "plainly": vorofit.locate(gpd.read_file("theirs.gpkg"), places)["side"],
            "theirs": vorofit.locate(vorofit.read_sites("theirs.gpkg"), places)["side"],
        }
    ).fillna("")
    assert (answers.nunique(axis=1) == 1).all()
    assert vorofit.verify(vorofit.read_sites("theirs.gpkg"), source).tolerance == 20_000
    on_plane = vorofit.locate(sites, places, metric="plane")["side"].fillna("")
    assert (on_plane != answers["command"]).any()
