"""vorofit.mesh: its layers, and its grid in FloPy and MODFLOW 6."""

import os
import pickle
import subprocess

import flopy
import geopandas as gpd
import numpy as np
import pytest
import shapely

import vorofit


@pytest.fixture
def rivers(placed):
    paths = ["LINESTRING (20 40, 380 250, 860 240)", "LINESTRING (500 650, 480 330)"]
    return placed(paths, index=["long", "short"])


@pytest.fixture
def fault(placed):
    return placed(["LINESTRING (200 350, 300 450)"], index=[9])


@pytest.fixture
def mesh(blocks, towns, rivers, fault):
    return vorofit.mesh(blocks, size="40m", keep_points=towns, rivers=rivers, lines=fault)


def test_cells_tile_their_zones(mesh, blocks, towns):
    cells = mesh.cells
    assert cells.crs == blocks.crs and len(cells) == mesh.report["mesh"]["cells"]
    areas = cells.groupby("index_source")["cell_area"].sum()
    assert np.allclose(areas, blocks.sort_index().area, rtol=1e-3)
    assert np.allclose(cells["cell_area"], cells.area) and cells.contains(mesh.sites).all()
    assert cells["name"].tolist() == blocks["name"][cells["index_source"]].tolist()
    assert cells["index_source"].dtype == blocks.index.dtype
    wells = mesh.sites.dropna(subset="index_point").set_index("index_point").sort_index()
    assert wells.geometry.tolist() == towns.geometry.tolist()
    assert mesh.report["units"] == "metre"
    assert pickle.loads(pickle.dumps(mesh)).disv() == mesh.disv()


def test_faces_and_reaches(mesh, blocks, rivers, fault):
    faces, reaches, cells = mesh.faces, mesh.reaches, mesh.cells.geometry.to_numpy()
    outer, on_fault = faces[faces["other"].isna()], faces[faces["index_line"] == 9]
    assert outer.length.sum() == pytest.approx(blocks.union_all().length, rel=1e-3)
    assert on_fault.length.sum() == pytest.approx(fault.length[9], rel=0.01)
    for side in ("cell", "other"):
        assert shapely.covers(cells[on_fault[side].astype(int)], on_fault.geometry).all()
    assert np.allclose(reaches.length.groupby(reaches["index_river"]).sum(), rivers.length)
    assert shapely.covers(shapely.buffer(cells[reaches["cell"]], 1e-6), reaches.geometry).all()
    for _, river in reaches.groupby("index_river"):
        assert river["reach"].tolist() == list(range(len(river)))


def test_every_point_has_its_cell(blocks, towns):
    twins = towns.translate(1, 0).to_frame("place").assign(rate=-5).to_crs(4326)
    with pytest.warns(vorofit.Notice, match="in the cell of another"):
        points = vorofit.mesh(blocks, size=60, keep_points=[towns, twins]).points
    first, second = points[: len(towns)], points[len(towns) :]
    assert first["cell"].tolist() == second["cell"].tolist() and first["cell"].is_unique
    assert (first["distance"] == 0).all() and np.allclose(second["distance"], 1)
    assert first["rate"].isna().all() and (second["rate"] == -5).all()
    assert points["index_point0"].tolist() == [0] * len(towns) + [1] * len(towns)
    assert len(vorofit.mesh(blocks, size=200).points) == 0
    with pytest.raises(vorofit.InputError, match="of rivers is a polygon"):
        vorofit.mesh(blocks, size=60, rivers=blocks)


def test_overlays_and_layers_that_refine(blocks, placed):
    pits = placed(["POLYGON ((200 150, 650 150, 650 450, 200 450, 200 150))"], index=["main"])
    pits["depth"] = 40
    places = placed(["POINT (800 100)", "LINESTRING (400 550, 600 560)"]).assign(h=[8, None])
    cells = vorofit.mesh(
        blocks,
        size=70,
        overlay=[pits.to_crs(4326), pits[:0][["geometry"]]],
        refine=[places.to_crs(4326), pits],
        refine_size=[20, "0.03km"],
        size_field="h",
    ).cells
    in_pit = cells[cells["index_overlay"] == "main"]
    assert in_pit["cell_area"].sum() == pytest.approx(pits.clip(blocks).area.sum(), rel=0.01)
    assert cells["depth"].count() == len(in_pit) and cells["index_overlay2"].isna().all()
    for shape, size in zip([*places.geometry, *pits.buffer(-5)], (8, 20, 30), strict=True):
        typical = cells["cell_area"][cells.intersects(shape)].median()
        assert typical == pytest.approx(0.866 * size**2, rel=0.3)


def test_it_is_the_commands_mesh(blocks, tmp_path):
    blocks.to_file(tmp_path / "zones.gpkg", index=False)
    flags = ["-q", "--size", "60", "--disv", "grid.disv"]
    command = [os.environ["VOROFIT"], "mesh", *flags, "mesh.gpkg", "zones.gpkg"]
    subprocess.run(command, cwd=tmp_path, check=True)
    mesh, theirs = (
        vorofit.mesh(blocks, size=60),
        gpd.read_file(tmp_path / "mesh.gpkg", layer="cells"),
    )
    assert mesh.cells.geom_equals_exact(theirs, 0).all() and len(mesh.reaches) == 0
    assert mesh.cells["compactness"].tolist() == theirs["compactness"].tolist()
    rows = (tmp_path / "grid.disv").read_text().split("CELL2D")[1].splitlines()[1:-1]
    for row, (number, x, y, count, *ring) in zip(rows, mesh.disv()["cell2d"], strict=True):
        assert list(map(float, row.split())) == [number + 1, x, y, count, *np.add(ring, 1)]


def test_modflow_gives_a_uniform_gradient_back(mesh, tmp_path):
    """A Voronoi grid is exact for a head that is linear, if its centres and faces are right."""
    simulation = flopy.mf6.MFSimulation(sim_ws=tmp_path, verbosity_level=0)
    flopy.mf6.ModflowTdis(simulation)
    flopy.mf6.ModflowIms(simulation, outer_dvclose=1e-9, inner_dvclose=1e-10, inner_maximum=1000)
    model = flopy.mf6.ModflowGwf(simulation, modelname="m")
    flopy.mf6.ModflowGwfdisv(model, nlay=1, top=1, botm=0, **mesh.disv())
    assert np.allclose(model.modelgrid.xcellcenters, mesh.sites.geometry.x, rtol=0, atol=1e-6)

    places = shapely.get_coordinates(mesh.sites.geometry)
    exact = 10 + (places - places.min(axis=0)) @ (0.01, 0.004)
    rim = np.unique(mesh.faces["cell"][mesh.faces["other"].isna()])
    flopy.mf6.ModflowGwfchd(model, stress_period_data=[[(0, i), exact[i]] for i in rim])
    flopy.mf6.ModflowGwfnpf(model)
    flopy.mf6.ModflowGwfic(model, strt=10)
    flopy.mf6.ModflowGwfoc(model, head_filerecord="m.hds", saverecord=[("HEAD", "ALL")])
    simulation.write_simulation(silent=True)
    assert simulation.run_simulation(silent=True)[0]
    assert len(rim) < len(exact) / 2
    assert np.abs(model.output.head().get_data().ravel() - exact).max() < 1e-5


def test_sizes_from_a_column_and_lines_from_several_frames(blocks, rivers, fault):
    blocks["h"] = [20, None, 0]
    mesh = vorofit.mesh(blocks, size=60, size_field="h", lines=[fault, rivers[1:].to_crs(4326)])
    typical = mesh.cells.groupby("name")["cell_area"].median()
    assert (
        typical["west"] == pytest.approx(20**2, rel=0.3) and typical["east"] > 2 * typical["west"]
    )
    assert set(mesh.faces["index_line"].dropna()) == {(0, 9), (1, "short")}


def test_what_cannot_be_meshed(blocks):
    with pytest.raises(vorofit.ArgumentError, match="size"):
        vorofit.mesh(blocks)
    with pytest.raises(vorofit.InputError, match="to_crs='auto'"):
        vorofit.mesh(blocks.to_crs(4326), size="50m")
    with pytest.raises(vorofit.InputError, match="has a column 'h'"):
        vorofit.mesh(blocks, size=50, size_field="h")
    with pytest.raises(vorofit.InputError, match="must be numbers"):
        vorofit.mesh(blocks, size=50, size_field="name")
    with pytest.raises(TypeError, match="'effort'"):
        vorofit.mesh(blocks, size=50, effort="best")
    with pytest.warns(vorofit.Notice, match="'drift_1'"):
        vorofit.mesh(blocks.assign(drift=1), size=100)
