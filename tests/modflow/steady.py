"""A steady model round the file grid.disv, written by hand so that nothing rounds its numbers."""

import subprocess
from pathlib import Path

import flopy
import geopandas as gpd
import numpy as np

SOLVER = "OUTER_DVCLOSE 1e-10\nOUTER_MAXIMUM 50", "INNER_DVCLOSE 1e-12\nINNER_MAXIMUM 2000"


def read_mesh(path="mesh.gpkg"):
    """The cells in MODFLOW's order, and the positions of those on the outer border."""
    faces = gpd.read_file(path, layer="faces")
    rim = np.unique(faces["cell_no"][faces["other_no"].isna()]) - 1
    return gpd.read_file(path, layer="cells"), rim


def write_blocks(name, **blocks):
    texts = (
        f"BEGIN {key}{' 1' * (key == 'PERIOD')}\n{text}\nEND {key}\n"
        for key, text in blocks.items()
    )
    Path(name).write_text("".join(texts))


def write_stresses(kind, values):
    rows = "\n".join(f"1 {cell + 1} {value:.17g}" for cell, value in values.items())
    write_blocks(f"m.{kind}", DIMENSIONS=f"MAXBOUND {len(values)}", PERIOD=rows)


def run_modflow(folder):
    done = subprocess.run(["mf6"], cwd=folder, capture_output=True, text=True)
    assert "Normal termination" in done.stdout, done.stdout + done.stderr
    with flopy.utils.HeadFile(Path(folder, "m.hds")) as heads:
        return heads.get_data()[:, 0]


def solve(conductivity, fixed_heads, rates=None):
    """The heads of each layer. The dictionaries go by the cells' positions in the top layer."""
    kinds = ["ic", "npf", "oc", "chd", *(["wel"] if rates else [])]
    write_blocks(
        "mfsim.nam",
        TIMING="TDIS6 m.tdis",
        MODELS="GWF6 m.nam m",
        EXCHANGES="",
        **{"SOLUTIONGROUP 1": "IMS6 m.ims m"},
    )
    write_blocks("m.tdis", DIMENSIONS="NPER 1", PERIODDATA="1 1 1")
    write_blocks("m.ims", NONLINEAR=SOLVER[0], LINEAR=SOLVER[1])
    write_blocks("m.nam", PACKAGES="\n".join(["DISV6 grid.disv", *(f"{k}6 m.{k}" for k in kinds)]))
    write_blocks("m.ic", GRIDDATA="STRT\nCONSTANT 0")
    values = "\n".join(f"{value:.17g}" for value in conductivity)
    write_blocks("m.npf", GRIDDATA=f"ICELLTYPE\nCONSTANT 0\nK\nINTERNAL\n{values}")
    write_blocks("m.oc", OPTIONS="HEAD FILEOUT m.hds", PERIOD="SAVE HEAD ALL")
    write_stresses("chd", fixed_heads)
    if rates:
        write_stresses("wel", rates)
    return run_modflow(".")


def solve_after_flopy():
    """The same model's heads, after FloPy has loaded it and written it at its default precision."""
    simulation = flopy.mf6.MFSimulation.load(verbosity_level=0)
    simulation.set_sim_path("rewritten")
    simulation.write_simulation(silent=True)
    assert Path("rewritten/grid.disv").read_text() != Path("grid.disv").read_text()
    return run_modflow("rewritten")


def error_of(heads, exact):
    """The root mean square, as a share of the range of heads."""
    return np.sqrt(np.mean((heads - exact) ** 2)) / np.ptp(exact)
