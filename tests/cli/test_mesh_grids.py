"""What other programs need of a mesh: few sides, a narrow band, and --grid among the outputs.

tests/integration/test_grids.py has the programs that read the grids."""

from pathlib import Path

import numpy as np
import pytest
from checkout import ROOT
from layers import polygon, write_layer
from meshes import rows_of
from scipy.io import netcdf_file

WALKER = ROOT / "sample_data" / "walker"


def variable(name):
    with netcdf_file("mesh.nc", mmap=False) as file:
        return file.variables[name][:]


def test_steep_grading_leaves_no_cell_more_than_eight_sides(vorofit):
    rivers = ["--rivers", WALKER / "rivers.shp", "--river-size", 50]
    wells = ["--keep-points", WALKER / "wells.shp", "--point-size", 5]
    flags = ["--size", 500, "--growth", 2, *rivers, *wells]
    assert "again" not in vorofit("mesh", "mesh.gpkg", WALKER / "zones.shp", *flags).stderr
    assert max(len(cell["geometry"].exterior.coords) - 1 for cell in rows_of("cells")) == 8


@pytest.mark.parametrize("turned", [False, True])
def test_numbers_run_along_each_island_so_its_width_is_the_bandwidth(vorofit, turned):
    rings = np.array([[(0, y), (3000, y), (3000, y + 500), (0, y + 500)] for y in (0, 900)])
    write_layer("zones.gpkg", [(polygon(r.tolist()), {}) for r in rings[..., :: 1 - 2 * turned]])
    vorofit("mesh", "mesh.gpkg", "zones.gpkg", "--size", 50, "--grid", "mesh.nc")
    one, other = variable("mesh2d_edge_faces").T
    assert abs(one - other)[other >= 0].max() <= 2 * 500 / 50
    assert np.count_nonzero(np.diff(variable("src_fid"))) == 1


def test_grids_are_among_the_set_of_outputs(vorofit, blocks):
    command = ["mesh", "mesh.gpkg", blocks, "--size", 200, "--grid", "mesh.vtu", "--grid"]
    assert ".nc, .vtu" in vorofit(*command, "mesh.vtk", code=2).stderr
    Path("mesh.nc").write_text("mine")
    assert "-overwrite" in vorofit(*command, "mesh.nc", code=1).stderr
    assert [path.read_text() for path in Path().glob("mesh.*")] == ["mine"]
    vorofit(*command, "mesh.nc", "-overwrite")
    assert variable("cell_area").tolist() == [cell["cell_area"] for cell in rows_of("cells")]
    assert Path("mesh.vtu").read_text().endswith("</VTKFile>\n")
