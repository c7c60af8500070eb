"""The DISV package of real layers runs as it is, and after FloPy has written it again."""

from pathlib import Path

import flopy
import numpy as np
import pytest
from checkout import ROOT
from steady import error_of, read_mesh, solve, solve_after_flopy

WALKER = "walker/zones.shp --rivers walker/rivers.shp --keep-points walker/wells.shp"


@pytest.fixture
def mesh(shell):
    def run(flags):
        shell(f"ln -s '{ROOT}'/sample_data/* .; vorofit mesh -q mesh.gpkg --disv grid.disv {flags}")
        return read_mesh()

    return run


@pytest.mark.parametrize(
    "flags",
    [
        f"{WALKER} --size 400 --river-size 200 --point-size 20",
        "counties.shp -t_srs EPSG:32119 -spat -77 35 -75 37 --size 8km",  # islands and needles
        "countries.geojson -t_srs auto --size 200km --tolerance 10km",
    ],
)
def test_a_uniform_gradient_comes_back(mesh, flags):
    cells, rim = mesh(flags)
    places = cells[["site_x", "site_y"]].to_numpy()
    exact = (places - places.min(axis=0)) @ (1, 0.4) / np.ptp(places[:, 0])
    assert error_of(solve(np.ones(len(cells)), {cell: exact[cell] for cell in rim}), exact) < 1e-8
    assert error_of(solve_after_flopy(), exact) < 1e-6
    grid = flopy.mf6.utils.MfGrdFile("rewritten/grid.disv.grb").modelgrid
    centres = np.column_stack([grid.xcellcenters, grid.ycellcenters])
    assert np.abs(centres - places).max() < 1e-8 * np.ptp(places, axis=0).max()


def test_water_passes_through_a_layer_that_pinches_out(mesh):
    raster = "ncols 2\nnrows 1\nxllcorner 510000\nyllcorner 4214000\ncellsize 12000\n-30 0\n"
    Path("base.asc").write_text(raster)
    cells, _ = mesh("walker/zones.shp --size 500 --tolerance 25 --top 0 --bottoms=-15,base.asc,-50")
    is_pinched = cells["site_x"] > 522000
    heads = solve(np.ones(3 * len(cells)), dict.fromkeys(range(len(cells)), 7))
    for found in (heads, solve_after_flopy()):
        assert np.array_equal(np.abs(found[1]) > 1e20, is_pinched) and is_pinched.any()
        assert np.allclose(found[2], 7)
