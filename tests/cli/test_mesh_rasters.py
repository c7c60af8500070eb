"""vorofit mesh --sample, --top and --bottoms: what the cells take from rasters and fields."""

from pathlib import Path

import numpy as np
import pytest
from layers import crs, three_blocks, write_layer
from meshes import NO_DATA, ORIGIN, read_disv, rows_of, write_raster
from osgeo import gdal, osr
from shapely.affinity import affine_transform
from shapely.geometry import Polygon, box


def noise(x, y):
    return np.random.default_rng(1).random(x.shape)


def ground(x, y):
    return 40 + 0.02 * (x - ORIGIN[0]) - 0.01 * (y - ORIGIN[1])


def column(name):
    return np.array([cell[name] for cell in rows_of("cells")])


def square(side=1000, corner=ORIGIN, epsg=32617, **fields):
    shape = box(*corner, *np.add(corner, side))
    return write_layer("square.gpkg", [(shape.wkt, fields)], epsg=epsg)


def pixels_in(shape, path):
    """The values, and the part of each pixel that the shape covers, by Shapely."""
    raster = gdal.Open(path)
    values, (c, a, b, f, d, e) = raster.ReadAsArray(), raster.GetGeoTransform()
    shape = affine_transform(shape, [1, 0, 0, 1, -c, -f])
    shape = affine_transform(shape, [*np.linalg.inv([[a, b], [d, e]]).ravel(), 0, 0])
    left, top, right, bottom = map(int, shape.bounds)
    found = [
        (values[row, col], box(col, row, col + 1, row + 1).intersection(shape).area)
        for row in range(top, bottom + 1)
        for col in range(left, right + 1)
    ]
    return np.array([pair for pair in found if pair[1] > 1e-13 and pair[0] != NO_DATA]).T


@pytest.fixture
def mesh(vorofit, blocks):
    def run(*flags, zones=blocks, **keywords):
        flags = ("mesh.gpkg", "-overwrite", zones, "--size", 150, *flags)
        return vorofit("mesh", *flags, **keywords).stderr

    return run


@pytest.mark.parametrize("turned", [False, True])
def test_each_statistic_goes_by_the_pixels_exact_areas(mesh, turned):
    def classes(x, y):
        return np.where(noise(x, y) < 0.1, NO_DATA, (noise(x, y) * 1000).astype(int) % 12)

    write_raster("r.tif", classes, size=40)
    if turned:
        gdal.Open("r.tif", gdal.GA_Update).SetGeoTransform([499800, 45, -9, 3999600, 9, 45])
    mesh(*(f"--sample={name}=r.tif:{name}" for name in ("mean", "min", "max", "mode")))
    for cell in rows_of("cells"):
        values, shares = pixels_in(cell["geometry"], "r.tif")
        assert cell["mean"] == pytest.approx(np.average(values, weights=shares), rel=1e-10)
        assert (cell["min"], cell["max"]) == (values.min(), values.max())
        areas = np.bincount(values.astype(int), shares)
        assert areas[int(cell["mode"])] == pytest.approx(areas.max(), rel=1e-10)


@pytest.mark.parametrize("layout", [[], ["TILED=YES", "BLOCKXSIZE=1024", "BLOCKYSIZE=1024"]])
def test_the_total_is_kept_across_many_windows(mesh, layout):
    write_raster("r.tif", noise, ORIGIN + (0, 1000), 1000 / 1500, size=1500)
    write_raster("c.tif", lambda x, y: x > 500700, ORIGIN + (0, 1000), 1000 / 1500, size=1500)
    for name in "rc":
        gdal.Translate(f"{name}2.tif", f"{name}.tif", creationOptions=layout)
    flags = ("r=r2.tif", "--sample", "share=c2.tif", "--sample", "most=c2.tif:mode")
    mesh("--sample", *flags, zones=square())
    total = gdal.Open("r.tif").ReadAsArray().mean() * 1000**2
    assert column("r") @ column("cell_area") == pytest.approx(total, rel=1e-9)
    assert np.array_equal(column("most"), column("share") > 0.5)


def test_equal_pixels_give_their_very_value(mesh):
    mesh("--sample", f"r={write_raster('r.tif', lambda x, y: 0 * x + 3e-4)}")
    assert set(column("r")) == {3e-4}


@pytest.mark.parametrize("west", [-81.01, 278.99])
def test_a_raster_may_be_in_degrees_even_from_0_to_360(mesh, west):
    dem = write_raster("dem.tif", noise, (west, 36.17), 0.002, 4326)
    mesh("--top", dem)
    to_degrees = osr.CoordinateTransformation(crs(32617), crs(4326))
    for cell in rows_of("cells"):
        ring = np.array(to_degrees.TransformPoints(list(cell["geometry"].exterior.coords)))
        values, shares = pixels_in(Polygon(ring[:, :2] + (west + 81.01, 0)), dem)
        assert cell["top"] == pytest.approx(np.average(values, weights=shares), rel=1e-7)


@pytest.mark.parametrize("epsg, corner", [(32631, (165521, 50000)), (3031, (-500, -500))])
def test_cells_may_lie_across_the_seam_or_on_a_pole(mesh, epsg, corner):
    """Half of each square is west of Greenwich, where the raster ends."""
    write_raster("r.tif", lambda x, y: x > 180, (0, 90), 10, 4326, size=36)
    mesh("--sample", "west=r.tif", zones=square(corner=corner, epsg=epsg))
    assert np.average(column("west"), weights=column("cell_area")) == pytest.approx(0.5, abs=0.02)
    assert ((column("west") > 0.01) & (column("west") < 0.99)).any()


def test_depths_and_fields_are_levels_even_without_a_package(mesh):
    zones = [(shape, {"base": -7.5 * i, "soil": f"{i + 1}"}) for i, (shape, _) in
             enumerate(three_blocks(ORIGIN, 100))]  # fmt: skip
    write_raster("top-soil.tif", lambda x, y: 0 * x - 100)
    write_raster("deep.tif", lambda x, y: 0 * x + 300)
    bottoms = "top-soil, top - 20ft,top-10,base,top-soil.tif,top-deep.tif"
    flags = ("--top", write_raster("dem.tif", ground), "--bottoms", bottoms)
    mesh(*flags, zones=write_layer("zones.gpkg", zones))
    top, fid = column("top"), column("src_fid")
    expected = [top - fid, top - 6.096, top - 10, -7.5 * (fid - 1), 0 * top - 100, top - 300]
    assert np.allclose([column(f"bottom_{i + 1}") for i in range(6)], expected, rtol=1e-12)
    assert set(column("top_layer")) == {1}


def test_a_dem_may_be_clipped_to_the_zones(mesh):
    shape = Polygon(ORIGIN + [(0, 0), (1000, 130), (720, 980), (640, 400), (30, 700)])
    zones = write_layer("zones.gpkg", [(shape.wkt, {})])
    gdal.Warp("cut.tif", write_raster("dem.tif", ground), cutlineDSName=zones, cropToCutline=True)
    assert "takes a neighbour's" in mesh("--top", "cut.tif", "--border-size", 15, zones=zones)
    assert np.abs(column("top") - ground(column("site_x"), column("site_y"))).max() < 3


def test_a_cell_without_a_value_is_named(mesh):
    mesh()
    cell = max(rows_of("cells"), key=lambda cell: cell["cell_area"])
    hole = cell["geometry"].buffer(8)
    write_raster("dem.tif", ground, pixel=10, size=130)
    raster = gdal.Open("dem.tif", gdal.GA_Update)
    holes = gdal.OpenEx(str(write_layer("hole.gpkg", [(hole.wkt, {})])))
    gdal.Rasterize(raster, holes, burnValues=[NO_DATA])
    del raster
    assert f"no value in cell_no {cell['cell_no']}," in mesh("--top", "dem.tif", code=1)


@pytest.mark.parametrize("told_by", ["band", "crs"])
def test_heights_in_feet_are_converted_but_samples_are_not(mesh, told_by):
    raster = gdal.Open(write_raster("dem.tif", lambda x, y: 0 * x + 45), gdal.GA_Update)
    raster.GetRasterBand(1).SetScale(2)
    raster.GetRasterBand(1).SetOffset(10)
    if told_by == "band":
        raster.GetRasterBand(1).SetUnitType("ft")
    del raster
    dem = "dem.tif" if told_by == "band" else "dem.tif|crs=EPSG:32617+8228"
    mesh("--top", dem, "--sample", f"feet={dem}", "--disv", "grid.disv")
    assert np.allclose(read_disv()["TOP"], 30.48) and set(column("feet")) == {100}


def test_heights_are_converted_to_feet_or_doubted(mesh):
    zones = square(corner=(2e6, 7e5), epsg=2264)
    write_raster("dem.tif", lambda x, y: 0 * x + 100, (-80, 37), 0.1, 4326)
    assert "names no unit" in mesh("--top", "dem.tif", zones=zones)
    raster = gdal.Open("dem.tif", gdal.GA_Update)
    raster.GetRasterBand(1).SetUnitType("metre")
    del raster
    assert "names no unit" not in mesh("--top", "dem.tif", zones=zones)
    assert np.allclose(column("top"), 328.0833333)


def test_a_band_and_a_crs_may_be_named(mesh):
    bands = [write_raster(f"{i}.tif", lambda x, y, i=i: 0 * x + i) for i in (1, 2)]
    gdal.BuildVRT("r.vrt", bands, separate=True).SetProjection("")
    notices = mesh("--sample", "r=r.vrt")
    assert "has no CRS and is taken to be" in notices and "the first is taken" in notices
    assert "taken" not in mesh("--sample", "r=r.vrt|band=2|crs=EPSG:32617:max")
    assert set(column("r")) == {2}


@pytest.mark.parametrize(
    "flags, code, words",
    [
        ("--bottoms fill.tif", 1, "-a_nodata -3.4"),
        ("--sample r=short.tif", 1, "cannot read 'short.tif'"),
        ("--sample r=far.tif", 1, "nor in any other; check its CRS"),
        ("--sample r=dem.tif:median", 1, ":mode"),
        ("--sample r=dem.tif|band=2", 1, "no band '2'"),
        ("--sample dem.tif", 2, "KEY=VALUE"),
        ("--sample top=dem.tif", 2, "own field"),
        ("--sample r=dem.tif --sample R=dem.tif", 2, "twice"),
        ("--sample r=dem.tif --report dem.tif", 1, "part of the input"),
        ("--top top-5", 2, "below itself"),
        ("--top dem.tif --bottoms top-20,top-20", 2, "each deeper"),
        ("--top name", 1, "has no number for --top"),
    ],
)
def test_what_is_refused(mesh, flags, code, words):
    write_raster("fill.tif", lambda x, y: np.where(noise(x, y) < 0.01, -3.4e38, 0))
    write_raster("far.tif", ground, corner=(0, 0))
    whole = Path(write_raster("dem.tif", ground, pixel=10, size=130)).read_bytes()
    gdal.Translate("short.tif", "dem.tif")
    Path("short.tif").write_bytes(Path("short.tif").read_bytes()[: len(whole) // 2])
    assert words in mesh(*flags.split(), code=code) and not Path("mesh.gpkg").exists()
