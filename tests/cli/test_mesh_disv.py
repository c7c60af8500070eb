"""vorofit mesh --disv: the package, its top and bottoms, and what a failed run leaves."""

from pathlib import Path

import numpy as np
import pytest
from layers import three_blocks, write_layer
from meshes import NO_DATA, ORIGIN, read_disv, rows_of, write_raster


def ground(x, y):
    return 40 + 0.02 * (x - ORIGIN[0]) - 0.01 * (y - ORIGIN[1])


def tops():
    return np.array([cell["top"] for cell in rows_of("cells")])


@pytest.fixture
def mesh(vorofit, blocks):
    def run(*flags, zones=blocks, **keywords):
        outputs = ("mesh.gpkg", "--disv", "grid.disv", "-overwrite")
        return vorofit("mesh", *outputs, zones, "--size", 120, *flags, **keywords).stderr

    return run


@pytest.mark.parametrize("corner", [(500000, 4000000), (-400, -300), (0, 0)])
def test_it_has_the_cells_in_order_and_clockwise_from_a_local_origin(mesh, corner):
    mesh(zones=write_layer("zones.gpkg", three_blocks(corner, 100)))
    grid, cells = read_disv(), rows_of("cells")
    assert (grid["NLAY"], grid["NCPL"], grid["LENGTH_UNITS"]) == ("1", str(len(cells)), "meters")
    assert grid["CRS"] == "EPSG:32617" and "top" not in cells[0]
    assert np.all(np.equal(grid["TOP"], 1)) and np.all(np.equal(grid["BOTM"], 0))
    origin = np.array([grid["XORIGIN"], grid["YORIGIN"]], float)
    vertices = np.array(grid["VERTICES"], float)
    assert vertices[:, 0].tolist() == list(range(1, int(grid["NVERT"]) + 1))
    assert vertices[:, 1:].min() >= 0 and vertices[:, 1:].max() < 1200
    assert len(np.unique(vertices[:, 1:], axis=0)) == len(vertices)
    for cell, (number, x, y, count, *ring) in zip(cells, grid["CELL2D"], strict=True):
        assert int(number) == cell["cell_no"] and int(count) == len(ring)
        assert [float(x), float(y)] == ([cell["site_x"], cell["site_y"]] - origin).tolist()
        outline = cell["geometry"].exterior
        expected = np.array(outline.coords)[-2::-1] - origin
        assert outline.is_ccw and np.array_equal(vertices[np.array(ring, int) - 1, 1:], expected)


def test_feet(mesh):
    mesh("--size", "50m", zones=write_layer("z.gpkg", three_blocks((2e6, 7e5), 100), epsg=2264))
    assert read_disv()["LENGTH_UNITS"] == "feet"
    assert max(cell["cell_area"] for cell in rows_of("cells")) > 120**2


def test_numbers_and_rasters_give_the_layers(mesh):
    base = write_raster("base.tif", lambda x, y: ground(x, y) - 90)
    mesh("--top", write_raster("dem.tif", ground), "--bottoms", f"-0.5, {base},-200")
    grid, top = read_disv(), tops()
    assert np.ptp(top) > 20
    assert grid["NLAY"] == "3" and "IDOMAIN" not in grid
    assert np.allclose(grid["TOP"], [top], rtol=0, atol=1e-9)
    assert np.allclose(grid["BOTM"], [0 * top - 0.5, top - 90, 0 * top - 200], rtol=0, atol=1e-9)


def test_layers_that_pinch_out_are_left_out_or_passed_through(mesh):
    mesh("--top", write_raster("b.tif", ground))
    is_pinched = tops() >= 42
    assert "IDOMAIN" in mesh("--top", 48, "--bottoms", "42,b.tif,0")
    grid = read_disv()
    assert 0 < is_pinched.sum() < len(is_pinched)
    assert np.array_equal(grid["IDOMAIN"][1], np.where(is_pinched, -1, 1))
    assert np.all(np.diff(grid["TOP"] + grid["BOTM"], axis=0) <= 0)
    mesh("--top", "b.tif", "--bottoms", "42,0")
    assert np.array_equal(read_disv()["IDOMAIN"][0], np.where(is_pinched, 1, 0))
    assert [cell["top_layer"] for cell in rows_of("cells")] == np.where(is_pinched, 1, 2).tolist()


@pytest.mark.parametrize(
    "flags, code, remedy",
    [
        ("--top holed.tif", 1, "gdal_fillnodata"),
        ("--top small.tif", 1, "extend it"),
        ("--top nowhere.tif", 1, "not a number, a field of the zones or a raster"),
        ("--bottoms 50", 2, "give --top"),
        ("--bottoms dem.tif", 1, "nowhere below --top"),
        ("--top dem.tif --disv dem.tif", 1, "part of the input"),
        ("--disv mesh.gpkg", 2, "a file of its own"),
        ("--disv /dev/full", 1, "No space"),
        ("--report /dev/full", 1, "No space"),
        ("--max-sites 10", 1, "--max-sites"),
    ],
)
def test_a_failed_run_leaves_every_file_as_it_was(mesh, flags, code, remedy):
    write_raster("dem.tif", ground)
    write_raster("small.tif", ground, size=12)
    write_raster("holed.tif", lambda x, y: np.where(x > 500600, NO_DATA, ground(x, y)))
    mesh("--size", 300)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert remedy in mesh(*flags.split(), code=code)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_package_stays_if_the_layers_cannot_be_stored(vorofit, blocks):
    Path("grid.disv").write_text("old")
    flags = ("--size", 300, "--disv", "grid.disv")
    assert "-overwrite" in vorofit("mesh", "mesh.gpkg", blocks, *flags, code=1).stderr
    vorofit("mesh", "/dev/full", blocks, *flags, "-f", "GPKG", "-overwrite", code=1)
    assert Path("grid.disv").read_text() == "old" and not Path("mesh.gpkg").exists()
