"""--grid, as netCDF's library, VTK and meshio read it. tests/qgis has QGIS's reading."""

import json
import os
import subprocess
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import meshio
import netCDF4
import numpy as np
import pytest
from osgeo import ogr, osr
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

VOROFIT = os.environ.get("VOROFIT", Path(__file__).parents[2] / "build" / "vorofit")
X, Y = 500000.25, 4000000.25
ODD = '<k & "v">/s'
ZONES = [
    {"rock": "grès <b>", "base": 60, "k": 1.5, ODD: 1, "layer": 7, "code": 2**53 + 1},
    {"rock": None, "base": 120, "k": None, ODD: None, "layer": 8, "code": 5},
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Two zones of 500 by 600 m. The first of two layers pinches out in the second."""
    folder = tmp_path_factory.mktemp("grids")
    rings = [[[x, Y], [x + 500, Y], [x + 500, Y + 600], [x, Y + 600], [x, Y]] for x in (X, X + 500)]
    features = [
        {"type": "Feature", "properties": v, "geometry": {"type": "Polygon", "coordinates": [r]}}
        for r, v in zip(rings, ZONES)
    ]
    layer = {"type": "FeatureCollection", "features": features}
    (folder / "zones.geojson").write_text(json.dumps(layer))
    flags = "-a_srs EPSG:32617 --size 70 --top 100 --bottoms base,-20 --grid m.nc --grid m.vtu"
    command = [VOROFIT, "-q", "mesh", "m.gpkg", "zones.geojson", *flags.split()]
    subprocess.run(command, cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def cells(folder):
    dataset = ogr.Open(str(folder / "m.gpkg"))
    return [
        {**cell.items(), "ring": cell.geometry().GetGeometryRef(0).GetPoints()[:-1]}
        for cell in dataset.GetLayer("cells")
    ]


@pytest.fixture(scope="module")
def ugrid(folder):
    with netCDF4.Dataset(folder / "m.nc") as file:
        yield file


def test_ugrid_has_the_cells_and_each_edge_once(ugrid, cells):
    (mesh,) = ugrid.get_variables_by_attributes(cf_role="mesh_topology")
    nodes = np.column_stack([ugrid[name][:] for name in mesh.node_coordinates.split()])
    rings = [row.compressed().tolist() for row in ugrid[mesh.face_node_connectivity][:]]
    assert [list(map(tuple, nodes[ring])) for ring in rings] == [cell["ring"] for cell in cells]
    sites = np.column_stack([ugrid[name][:] for name in mesh.face_coordinates.split()])
    assert sites.tolist() == [[cell["site_x"], cell["site_y"]] for cell in cells]

    left_of = {side: i for i, ring in enumerate(rings) for side in zip(ring, ring[1:] + ring[:1])}
    edges = ugrid[mesh.edge_node_connectivity][:].tolist()
    assert len(nodes) - len(edges) + len(cells) == 1
    assert ugrid[mesh.edge_face_connectivity][:].tolist() == [
        [left_of[a, b], left_of.get((b, a))] for a, b in edges
    ]


def test_ugrid_has_the_crs_and_every_field(ugrid, cells):
    crs = osr.SpatialReference(ugrid[ugrid["k"].grid_mapping].crs_wkt)
    assert crs.GetAuthorityCode(None) == "32617" and ugrid["mesh2d_node_x"].units == "m"
    for name in cells[0].keys() - {"ring", "rock", "code"}:
        assert ugrid[name.replace(ODD, '_k & "v">_s')][:].tolist() == [c[name] for c in cells], name
    assert ugrid["cell_no"].dtype == np.int32
    ugrid["rock"].set_auto_chartostring(False)  # netCDF4 1.6 takes each byte for a character
    rocks = [row.tobytes().rstrip(b"\0").decode() for row in ugrid["rock"][:].data]
    assert rocks == [cell["rock"] or "" for cell in cells]
    assert ugrid["code"][:].tolist() == [str(cell["code"]) for cell in cells]


def volumes_of(cells):
    """By cell_no and layer."""
    return {
        (cell["cell_no"], layer): cell["cell_area"] * thickness
        for cell in cells
        for layer, thickness in enumerate([(40, 80), (0, 120)][cell["src_fid"]], 1)
        if thickness
    }


def test_vtk_reads_prisms_whose_volumes_add_up(folder, cells):
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(folder / "m.vtu"))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    assert grid.GetBounds() == pytest.approx((X, X + 1000, Y, Y + 600, -20, 100), abs=1e-6, rel=0)
    cell_no, layer, own_layer, volume = (
        vtk_to_numpy(grid.GetCellData().GetArray(name))
        for name in ("cell_no", "layer", "layer_1", "Volume")
    )
    assert dict(zip(zip(cell_no, layer), volume)) == pytest.approx(volumes_of(cells), rel=1e-6)
    assert volume.sum() == pytest.approx(1000 * 600 * 120, rel=1e-7)
    assert own_layer.tolist() == [cells[number - 1]["layer"] for number in cell_no]


def test_meshio_reads_closed_prisms_with_their_own_fields(folder, cells):
    grid = meshio.read(folder / "m.vtu")
    labels = json.loads(
        ElementTree.parse(folder / "m.vtu").find(".//*[@Name='rock']").get("labels")
    )
    prisms = [prism for block in grid.cells for prism in block.data]
    data = {name: np.concatenate(blocks) for name, blocks in grid.cell_data.items()}
    volumes = {}
    for faces, cell_no, layer, rock in zip(prisms, data["cell_no"], data["layer"], data["rock"]):
        cell = cells[cell_no - 1]
        assert list(map(tuple, grid.points[faces[0], :2])) == cell["ring"]
        assert cell["rock"] == (None if np.isnan(rock) else labels[int(rock)])
        sides = Counter(side for face in faces for side in zip(face, np.roll(face, -1)))
        assert all(count == 1 == sides[b, a] for (a, b), count in sides.items())
        fans = [[face[0], a, b] for face in faces for a, b in zip(face[1:], face[2:])]
        volumes[cell_no, layer] = (
            np.linalg.det(grid.points[fans] - grid.points[fans[0][0]]).sum() / 6
        )
    assert len(grid.cells) > 1 and volumes == pytest.approx(volumes_of(cells), rel=1e-9)
