"""MODFLOW's processor time with the cells in our order, and along a Hilbert curve.

    numbering.py VOROFIT FOLDER [SIZE]...

FOLDER holds zones.gpkg and faults.gpkg. The model is steady, with three layers, recharge, heads
fixed along the southern border, and conductivities that differ a thousandfold between zones.
"""

from __future__ import annotations

import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np

Array = np.ndarray[Any, Any]

REPEATS = 3
SOLVERS = ("SIMPLE", "COMPLEX")


def write_blocks(path: Path, **blocks: str) -> None:
    path.write_text(
        "".join(
            f"BEGIN {key}{' 1' * (key in {'PERIOD', 'SOLUTIONGROUP'})}\n{text}\nEND {key}\n"
            for key, text in blocks.items()
        )
    )


def write_model(folder: Path, cells: gpd.GeoDataFrame, order: Array) -> None:
    start, rows = (folder / "grid.disv").read_text().split("BEGIN CELL2D\n")
    rings = [row.split(None, 1)[1] for row in rows.splitlines()[:-1]]
    numbered = "".join(f"{new} {rings[old]}\n" for new, old in enumerate(order, 1))
    (folder / "m.disv").write_text(f"{start}BEGIN CELL2D\n{numbered}END CELL2D\n")
    cells = cells.iloc[order]
    fixed = np.flatnonzero(cells.bounds["miny"] < cells.total_bounds[1] + 200)
    conductivity = "\nINTERNAL\n" + "\n".join(map(str, 10.0 ** (cells["src_fid"] % 4 - 2)))
    packages = "\n".join(f"{kind}6 m.{kind}" for kind in ("disv", "ic", "npf", "chd", "rch"))
    write_blocks(
        folder / "mfsim.nam",
        TIMING="TDIS6 m.tdis",
        MODELS="GWF6 m.nam m",
        EXCHANGES="",
        SOLUTIONGROUP="IMS6 m.ims m",
    )
    write_blocks(folder / "m.tdis", DIMENSIONS="NPER 1", PERIODDATA="1 1 1")
    write_blocks(folder / "m.nam", PACKAGES=packages)
    write_blocks(folder / "m.ic", GRIDDATA="STRT\nCONSTANT 0")
    write_blocks(folder / "m.npf", GRIDDATA=f"ICELLTYPE\nCONSTANT 0\nK LAYERED{conductivity * 3}")
    write_blocks(folder / "m.rch", OPTIONS="READASARRAYS", PERIOD="RECHARGE\nCONSTANT 1e-4")
    heads = "\n".join(f"1 {cell + 1} 0" for cell in fixed)
    write_blocks(folder / "m.chd", DIMENSIONS=f"MAXBOUND {len(fixed)}", PERIOD=heads)


def solve(folder: Path, solver: str) -> tuple[int, float]:
    """The iterations, and the least of a few times."""
    write_blocks(
        folder / "m.ims",
        OPTIONS=f"PRINT_OPTION SUMMARY\nCOMPLEXITY {solver}",
        NONLINEAR="OUTER_DVCLOSE 1e-5\nOUTER_MAXIMUM 50\nUNDER_RELAXATION NONE",
        LINEAR="INNER_DVCLOSE 1e-6\nINNER_RCLOSE 1e-4\nINNER_MAXIMUM 5000",
    )
    times = []
    for _ in range(REPEATS):
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        subprocess.run(["mf6"], cwd=folder, capture_output=True, check=True)
        times.append(resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before)
    counts = re.findall(r"(\d+) TOTAL ITERATIONS", (folder / "mfsim.lst").read_text())
    return int(counts[0]), min(times)


def compare(command: Path, data: Path, size: str, folder: Path) -> None:
    flags = ["--size", size, "--top", "0", "--bottoms=-20,-60,-200", "--disv", "grid.disv"]
    inputs = [str(data / "zones.gpkg"), "--lines", str(data / "faults.gpkg")]
    subprocess.run([command, "-q", "mesh", "m.gpkg", *inputs, *flags], cwd=folder, check=True)
    cells = gpd.read_file(folder / "m.gpkg", layer="cells")
    one, other = cells.sindex.query(cells.geometry, "intersects")
    orders = {"ours": np.arange(len(cells)), "Hilbert": np.argsort(cells.hilbert_distance().array)}
    for name, order in orders.items():
        write_model(folder, cells, order)
        number = np.argsort(order)
        runs = " | ".join("{} | {:.2f}".format(*solve(folder, solver)) for solver in SOLVERS)
        print(f"| {len(cells):,} | {name} | {max(number[one] - number[other]):,} | {runs} |")


def main() -> None:
    command, data = Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve()
    print("| Cells | Order | Bandwidth |", *(f"{name}: iterations | s |" for name in SOLVERS))
    for size in sys.argv[3:] or ["50", "25"]:
        with tempfile.TemporaryDirectory() as scratch:
            compare(command, data, size, Path(scratch))


if __name__ == "__main__":
    main()
