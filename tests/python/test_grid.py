"""Mesh.to_grid. tests/integration/test_grids.py has other programs read the command's grids."""

import os
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyproj
import pytest
from scipy.io import netcdf_file

import vorofit


@pytest.fixture
def mesh(blocks):
    return vorofit.mesh(blocks, size=120, top=10, bottoms=[0, -30])


def variables_of(path):
    with netcdf_file(path, mmap=False) as file:
        return file.variables


def arrays_of(path):
    return {array.get("Name"): array.text for array in ElementTree.parse(path).iter("DataArray")}


def test_the_grids_are_the_commands(mesh, blocks, tmp_path):
    blocks.to_file(tmp_path / "blocks.gpkg", index=False)
    flags = "--size 120 --top 10 --bottoms 0,-30 --grid theirs.nc --grid theirs.vtu"
    command = [os.environ["VOROFIT"], "-q", "mesh", "mesh.gpkg", "blocks.gpkg", *flags.split()]
    subprocess.run(command, cwd=tmp_path, check=True)
    mesh.to_grid(tmp_path / "ours.nc")
    mesh.to_grid(str(tmp_path / "ours.vtu"))

    ours, theirs = variables_of(tmp_path / "ours.nc"), variables_of(tmp_path / "theirs.nc")
    assert pyproj.CRS(ours["projected_coordinate_system"].crs_wkt.decode()) == blocks.crs
    for name in theirs.keys() - {"src_fid", "point_fid", "top_layer"}:
        assert ours[name].data.tobytes() == theirs[name].data.tobytes(), name
    ours, theirs = arrays_of(tmp_path / "ours.vtu"), arrays_of(tmp_path / "theirs.vtu")
    for name in theirs.keys() - {"src_fid", "point_fid", "top_layer"}:
        assert ours[name] == theirs[name], name


def test_added_columns_go_with_it(mesh, tmp_path):
    cells, path = mesh.cells, tmp_path / "mesh.nc"
    cells["head"] = np.where(cells.index == 1, np.nan, cells.index / 8)
    cells["dry"] = pd.array([True, None] + [False] * (len(cells) - 2), "boolean")
    cells["kind"] = pd.Categorical(["lœss", None] + ["clay"] * (len(cells) - 2))
    cells["nothing"] = None
    cells["big"] = 2**60 + 1
    mesh.to_grid(path)
    found = variables_of(path)
    assert np.array_equal(found["head"].data, cells["head"], equal_nan=True)
    assert found["dry"].data[:3].tolist() == [1, found["dry"]._FillValue, 0]
    assert [b"".join(row).decode() for row in found["kind"].data[:3]] == ["lœss", "", "clay"]
    assert int(b"".join(found["big"].data[0])) == 2**60 + 1
    assert np.isnan(found["nothing"].data).all()


def test_it_refuses_another_format_and_reordered_cells(mesh, tmp_path):
    with pytest.raises(vorofit.ArgumentError, match=r"\.nc or \.vtu"):
        mesh.to_grid(tmp_path / "mesh.vtk")
    mesh.cells.sort_values("cell_area", inplace=True, ignore_index=True)
    with pytest.raises(vorofit.InputError, match="sorted"):
        mesh.to_grid(tmp_path / "mesh.nc")
    assert not list(tmp_path.iterdir())
