"""vorofit.mesh with rasters: each kind gives the command's values."""

import os
import subprocess

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rioxarray

import vorofit

FILL = np.float32(-3.4e38)


@pytest.fixture
def dem(blocks, tmp_path):
    """In feet, with a scale and holes, and in longitudes from 0 to 360."""
    west, _, _, north = blocks.to_crs(4326).total_bounds
    heights = np.random.default_rng(1).uniform(100, 200, (120, 150)).astype(np.float32)
    heights[::3, ::4] = FILL
    place = {
        "crs": 4326,
        "transform": rasterio.Affine(1e-4, 0, west + 359.999, 0, -1e-4, north + 0.001),
    }
    path = tmp_path / "dem.tif"
    with rasterio.open(
        path, "w", "GTiff", 150, 120, 1, dtype="float32", nodata=FILL, **place
    ) as file:
        file.write(heights, 1)
        file.units, file.scales = ["ft"], [2]
    with rasterio.open(path) as file:
        yield file


KINDS = {
    "dataset": lambda dem: dem,
    "band": lambda dem: rasterio.band(dem, 1),
    "rioxarray": lambda dem: rioxarray.open_rasterio(dem.name)[:, ::-1],
    "array": lambda dem: vorofit.Raster(dem.read(1), dem.transform, 4326, -3.4e38, "ft", 2),
}


@pytest.mark.filterwarnings("ignore:Setting the shape")
@pytest.mark.parametrize("kind", KINDS)
def test_it_gives_the_commands_fields(blocks, dem, tmp_path, kind):
    blocks["soil"] = [2, 3.5, 4]
    blocks.to_file(tmp_path / "zones.gpkg", index=False)
    flags = "--size 90 --top dem.tif --bottoms top-soil,top-30ft,0 --sample low=dem.tif:min"
    command = [os.environ["VOROFIT"], "mesh", "-q", *flags.split(), "mesh.gpkg", "zones.gpkg"]
    foreign = ("GDAL_", "PROJ_DATA")
    environment = {key: text for key, text in os.environ.items() if not key.startswith(foreign)}
    subprocess.run(command, cwd=tmp_path, check=True, env=environment)
    theirs, raster = gpd.read_file(tmp_path / "mesh.gpkg", layer="cells"), KINDS[kind](dem)
    levels = {"top": raster, "bottoms": ["top-soil", "top-30ft", 0]}
    mesh = vorofit.mesh(blocks, size=90, sample={"low": (raster, "min")}, **levels)
    names = ["top", "bottom_1", "bottom_2", "bottom_3", "low"]
    assert np.allclose(mesh.cells[names], theirs[names], rtol=1e-8, atol=0)
    assert theirs["top"].between(61, 122).all() and (mesh.cells["top_layer"] == 0).all()
    grid = mesh.disv()
    assert (grid["nlay"], grid["length_units"], grid["crs"]) == (3, "meters", blocks.crs.srs)
    assert np.array_equal(grid["botm"], mesh.cells[names[1:4]].T)


def one_pixel(blocks, value, **more):
    left, _, _, top = blocks.total_bounds
    return vorofit.Raster([[value]], (left - 1, 5000, 0, top + 1, 0, -5000), **more)


def test_a_raster_may_be_a_depth_and_lack_a_crs(blocks):
    with pytest.warns(vorofit.Notice, match=r"bottoms\[0\] has no CRS"):
        mesh = vorofit.mesh(blocks, size=200, top=50, bottoms=[(one_pixel(blocks, 8), "depth")])
    assert (mesh.cells["bottom_1"] == 42).all()


def test_what_is_refused(blocks):
    class Broken:
        shape = (1, 1)

        def __getitem__(self, window):
            raise OSError("the disk is gone")

    gap = one_pixel(blocks, np.nan, crs=blocks.crs)
    for top, words in [
        (gap, "no value in cell 0,"),
        (one_pixel(blocks, -3.4e38, crs=blocks.crs), "does not declare it"),
        (
            vorofit.Raster(Broken(), gap.transform, blocks.crs),
            "cannot read 'top': the disk is gone",
        ),
        ("dem.tif", r"rasterio\.open"),
    ]:
        with pytest.raises(vorofit.InputError, match=words):
            vorofit.mesh(blocks, size=200, top=top)
    with pytest.raises(vorofit.ArgumentError, match="'mode'"):
        vorofit.mesh(blocks, size=200, sample={"r": (gap, "median")})
    with pytest.raises(vorofit.ArgumentError, match="cannot be called 'geometry'"):
        vorofit.mesh(blocks, size=200, sample={"geometry": gap})
