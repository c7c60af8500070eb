"""Each package that a Mesh gives FloPy, in a strip whose flows can be worked out by hand."""

import flopy.mf6 as mf6
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import vorofit

pytestmark = pytest.mark.filterwarnings("ignore::vorofit.Notice")
X, Y = 500_000, 4_000_000
WEST, EAST = shapely.box(X - 1, Y, X + 0.01, Y + 400), shapely.box(X + 999.99, Y, X + 1001, Y + 400)
FAULT, RIM = "LINESTRING (700 0, 700 400)", "LINESTRING (0 0, 0 400)"


def frame(*shapes, **columns):
    placed = [shapely.affinity.translate(shapely.from_wkt(shape), X, Y) for shape in shapes]
    return gpd.GeoDataFrame(columns, geometry=placed, crs=32617)


def strip(cover, **more):
    """1,000 m by 400 m and 30 m thick. `cover` is the first layer's thickness in each half."""
    halves = [shapely.box(x, 0, x + 500, 400).wkt for x in (0, 500)]
    zones = frame(*halves, cover=cover)
    return vorofit.mesh(zones, size=50, top=100, bottoms=["top-cover", 70], **more)


def solve(folder, mesh, tracks=None, **packages):
    """The flows of each package, with a conductivity of 2."""
    simulation = mf6.MFSimulation(sim_ws=folder, verbosity_level=0)
    mf6.ModflowTdis(simulation, time_units="days")
    mf6.ModflowIms(simulation, complexity="complex", outer_dvclose=1e-8, inner_dvclose=1e-9)
    gwf = mf6.ModflowGwf(simulation, modelname="gwf", save_flows=True)
    mf6.ModflowGwfdisv(gwf, **mesh.disv())
    mf6.ModflowGwfnpf(gwf, k=2, save_specific_discharge=True, save_saturation=True)
    mf6.ModflowGwfic(gwf, strt=101)
    saved = [("HEAD", "ALL"), ("BUDGET", "ALL")]
    mf6.ModflowGwfoc(gwf, head_filerecord="gwf.hds", budget_filerecord="gwf.cbc", saverecord=saved)
    for name, keywords in packages.items():
        getattr(mf6, f"ModflowGwf{name}")(gwf, **keywords)
    if tracks:
        prt = mf6.ModflowPrt(simulation, modelname="prt")
        mf6.ModflowPrtdisv(prt, **mesh.disv())
        mf6.ModflowPrtmip(prt, porosity=0.1)
        mf6.ModflowPrtprp(prt, **tracks, extend_tracking=True)
        mf6.ModflowPrtoc(prt, trackcsv_filerecord="tracks.csv", track_terminate=True)
        mf6.ModflowGwfprt(simulation, exgmnamea="gwf", exgmnameb="prt")
        simulation.register_solution_package(mf6.ModflowEms(simulation), ["prt"])
    simulation.write_simulation(silent=True)
    succeeded, log = simulation.run_simulation(silent=True, report=True)
    assert succeeded, "\n".join(log)
    budget = gwf.output.budget()
    return {name: budget.get_data(text=name)[0]["q"] for name in packages if name != "hfb"}


def test_darcy_holds_from_the_outer_faces_through_a_barrier(tmp_path):
    """Each line is drawn twice: the faults' barriers add up, and the rim counts once."""
    mesh = strip([10, 10], lines=frame(*[FAULT, RIM] * 2, k=[0.015, 1, 0.03, 1]))
    ghb = mesh.ghb(head=105, conductivity=2, distance=100, where=WEST)
    ghb["stress_period_data"] += mesh.ghb(head=101, conductivity=2, where=EAST)[
        "stress_period_data"
    ]
    flows = solve(tmp_path, mesh, ghb=ghb, hfb=mesh.hfb(conductivity="k", thickness=3))["ghb"]
    assert flows[flows > 0].sum() == pytest.approx(4 * 400 * 30 / (1100 / 2 + 3 / 0.01), rel=1e-5)


def test_particles_start_in_every_cell_and_reach_the_fixed_heads(tmp_path):
    mesh = strip([10, 0])
    chd = mesh.chd(head=101, where=mesh.faces.intersects(EAST))
    solve(tmp_path, mesh, mesh.prp(layers=[0, 1]), chd=chd, rcha=mesh.rcha(1e-3))
    ends = pd.read_csv(tmp_path / "tracks.csv")
    assert len(ends) == len(mesh.cells) + (mesh.cells["top_layer"] == 0).sum()
    assert (ends["x"] + mesh.disv()["xorigin"] > X + 900).all()
    assert (mesh.cells["compactness"] > 0.9068).any()  # regular hexagons, where PRT is touchy


@pytest.mark.parametrize("name", ["riv", "drn", "sfr"])
def test_streams_take_all_the_recharge_where_the_first_layer_is_thin_or_gone(tmp_path, name):
    lines = ["LINESTRING (600 200, 1000 220)", "LINESTRING (50 40, 600 200)"]
    rivers = frame(*lines, "LINESTRING (90 380, 600 200)", wide=[4, 2, 2])
    mesh = strip([0.55, 0], rivers=rivers)
    more = {"riv": {"depth": 0.3}, "drn": {}, "sfr": {"roughness": 0.04}}[name]
    keywords = getattr(mesh, name)(conductivity=1, width="wide", thickness=0.5, **more)
    flows = solve(tmp_path, mesh, rcha=mesh.rcha(1e-3), **{name: keywords})
    assert flows["rcha"].sum() == pytest.approx(400) == -flows[name].sum()
    if name != "sfr":
        total = sum(row[2] for row in keywords["stress_period_data"])
        assert total == pytest.approx(rivers.length @ rivers["wide"] / 0.5)


def test_a_stream_is_as_deep_as_manning_says(tmp_path):
    mesh = strip([10, 10], rivers=frame("LINESTRING (0 200, 1000 200)"))
    sfr = mesh.sfr(conductivity=0, width=2, thickness=1, roughness=0.03)
    sfr |= {"perioddata": [(0, "inflow", 8640)], "stage_filerecord": "stages"}
    solve(tmp_path, mesh, sfr=sfr, chd=mesh.chd(head=95))
    stages = pd.Series(np.fromfile(tmp_path / "stages", offset=52))
    assert np.allclose(
        stages - mesh.reaches["bed"], (0.1 * 0.03 / (2 * 1e-4**0.5)) ** 0.6, rtol=1e-3
    )


def test_wells_share_their_rates_by_their_screens():
    wells = frame("POINT (100 100)", "POINT (800 100)", "POINT (-50 0)", pumped=[-8, -4, None])
    mesh = strip([10, 0], keep_points=wells)
    west, east = mesh.points["cell"][:2]
    with pytest.warns(vorofit.Notice, match="outside the mesh"):
        assert mesh.wel(rate="pumped")["stress_period_data"] == [[(0, west), -8], [(1, east), -4]]
    rows = mesh.wel(rate="pumped", screen=(5, 25))["stress_period_data"]
    assert rows == [[(0, west), -2], [(1, west), -6], [(1, east), -4]]
    with pytest.raises(vorofit.InputError, match="in no layer"):
        mesh.wel(rate=-1, screen=(40, 50))


def test_what_is_refused():
    mesh = strip([10, 0], rivers=frame("LINESTRING (0 200, 1000 200)", wide=[None]))
    for values, words in [("wide", "no number"), ("broad", "a column"), ([1, 2], "one for each")]:
        with pytest.raises(vorofit.InputError, match=words):
            mesh.drn(conductivity=1, width=values, thickness=1)
    with pytest.raises(vorofit.InputError, match="below the lowest layer"):
        mesh.drn(conductivity=1, width=1, thickness=31)
    with pytest.raises(vorofit.ArgumentError, match="from 0 to 1"):
        mesh.prp(layers=2)
    with pytest.raises(vorofit.ArgumentError, match="top and bottoms"):
        vorofit.mesh(mesh.cells[:1].geometry, size=20).ghb(head=1, conductivity=1)
