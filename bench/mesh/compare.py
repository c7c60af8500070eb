"""vorofit's meshes against FloPy's, as tables. bench/meshes sets up what it needs."""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas
import picture
from page import print_header, print_row, write_table
from peer import Peer, misplaced, refining_nodes

ROOT = Path(__file__).resolve().parents[2]
# The conda environment sets these for its own GDAL and PROJ, which are not the command's.
FOREIGN = ("GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_DATA", "PROJ_LIB")
ENVIRONMENT = {key: value for key, value in os.environ.items() if key not in FOREIGN}
STATE_PLANE = "EPSG:32119"
# The size that gives North Carolina's counties about so many cells.
SIZES = {20_000: 2800, 200_000: 860, 1_000_000: 383}
FIGURES = {
    "Compactness p5 / p50": ("compactness", "p5", "p50"),
    "Drift p95": ("drift", "p95"),
    "Area ratio p95": ("area_ratio", "p95"),
    "Shortest face p1": ("shortest_face", "p1"),
}


@dataclass
class Run:
    cells: int
    tolerance: float
    seconds: float  # of all processors
    peak_bytes: int


@dataclass
class Bench:
    build: Path
    data: Path
    checker_python: str
    repeats: int
    scratch: Path

    @property
    def output(self) -> Path:
        return self.scratch / "mesh.gpkg"

    def mesh(self, zones: Path, *flags: object) -> Run:
        """The whole command, to a GeoPackage and a DISV file."""
        self.output.unlink(missing_ok=True)
        report, usage = self.scratch / "report.json", self.scratch / "usage"
        outputs = [self.output, "--disv", self.scratch / "grid.disv", "--report", report]
        # A child of this large process would count its memory, so GNU time stands between.
        command = ["time", "-f", "%U %S %M", "-o", usage, self.build / "vorofit", "mesh", "-q"]
        words = map(str, [*command, "-overwrite", *outputs, zones, *flags])
        subprocess.run(list(words), env=ENVIRONMENT, check=True)
        figures = json.loads(report.read_text())
        user, system, kilobytes = map(float, usage.read_text().split())
        cells = figures["mesh"]["cells"]
        return Run(cells, figures["tolerance"], user + system, 1024 * int(kilobytes))

    def counties(self) -> Path:
        path = self.scratch / "nc_counties.gpkg"
        if not path.exists():
            source = geopandas.read_file(self.data / "layers/nc_counties.shp")
            source[["NAME", "geometry"]].to_crs(STATE_PLANE).to_file(path)
        return path

    def check(self, mesh: Path, zones: Path, tolerance: float) -> dict[str, Any]:
        checker = [self.checker_python, self.data / "check_mesh.py"]
        words = map(str, [*checker, mesh, zones, "--tolerance", tolerance])
        done = subprocess.run(list(words), env=ENVIRONMENT, capture_output=True, text=True)
        if not done.stdout:
            raise RuntimeError(done.stderr)
        return dict(json.loads(done.stdout.splitlines()[-1]))


def read_zones(path: Path) -> geopandas.GeoDataFrame:
    return geopandas.read_file(path, fid_as_index=True)


def refinement(rivers: Path, wells: Path, size: float) -> tuple[list[object], Any]:
    """Half the size along the rivers and a quarter at the wells: our flags, and FloPy's nodes."""
    flags = ["--size", size, "--rivers", rivers, "--river-size", size / 2]
    flags += ["--keep-points", wells, "--point-size", size / 4]
    lines, points = (geopandas.read_file(path).geometry for path in (rivers, wells))
    return flags, refining_nodes(lines, size / 2, points, size / 4)


def quality_row(bench: Bench, title: str, mesh: Path, zones: Path, tolerance: float) -> list[str]:
    found = bench.check(mesh, zones, tolerance)
    cells = geopandas.read_file(mesh, layer="cells")
    wrong = misplaced(cells, read_zones(zones)).area.sum() / cells.area.sum()
    spreads = (
        " / ".join(f"{found[key][p]:.2f}" for p in ranks) for key, *ranks in FIGURES.values()
    )
    holds = "yes" if found["holds"] else "no"
    return [title, f"{found['cells']:,}", holds, f"{wrong:.2%}", *spreads]


def quality_rows(bench: Bench) -> Iterator[list[str]]:
    walker, hamersley = bench.data / "models/walker", bench.data / "models/hamersley"
    faults = ["--size", 400, "--tolerance", 20, "--lines", hamersley / "faults.gpkg"]
    cases = {
        "nc_counties": (bench.counties(), ["--size", 3100], None),
        "walker": (
            walker / "zones.gpkg",
            *refinement(walker / "rivers.gpkg", walker / "points.gpkg", 130),
        ),
        "hamersley": (hamersley / "zones.gpkg", faults, None),
    }
    for name, (zones, flags, nodes) in cases.items():
        run = bench.mesh(zones, *flags)
        yield quality_row(bench, f"`{name}`, vorofit", bench.output, zones, run.tolerance)
        peer, theirs = Peer(read_zones(zones), nodes), bench.scratch / f"{name}_flopy.gpkg"
        peer.aim_at(run.cells)
        peer.cells().to_file(theirs, layer="cells")
        yield quality_row(bench, "FloPy", theirs, zones, run.tolerance)


def quality(bench: Bench) -> None:
    titles = ["Mesh", "Cells", "Holds", "In the wrong zone", *FIGURES]
    write_table("meshes", titles, quality_rows(bench))


def speed(bench: Bench) -> None:
    print_header("Cells", "Time", "FloPy's cells", "Time", "Ratio")
    peer = Peer(read_zones(bench.counties()))
    for size in list(SIZES.values())[:2]:
        runs: list[Run] = []
        grids: list[tuple[Any, float]] = []
        for _ in range(bench.repeats):
            runs.append(bench.mesh(bench.counties(), "--size", size))
            if not grids:
                peer.aim_at(runs[0].cells)
            grids.append(peer.timed_grid())
        theirs = statistics.median(seconds for _, seconds in grids)
        ours = statistics.median(run.seconds for run in runs)
        peers = f"{grids[0][0].ncpl:,}", f"{theirs:.2f} s"
        print_row([f"{runs[0].cells:,}", f"{ours:.2f} s", *peers, f"{ours / theirs:.2f}"])


def scale(bench: Bench) -> None:
    print_header("Cells", "Time for each", "Peak bytes for each")
    for size in list(SIZES.values())[1:]:
        run = bench.mesh(bench.counties(), "--size", size)
        each = f"{1e6 * run.seconds / run.cells:.1f} µs"
        print_row([f"{run.cells:,}", each, round(run.peak_bytes / run.cells)])


def draw(bench: Bench) -> None:
    sample = ROOT / "sample_data/walker"
    flags, nodes = refinement(sample / "rivers.shp", sample / "wells.shp", 200)
    run, zones = bench.mesh(sample / "zones.shp", *flags), read_zones(sample / "zones.shp")
    peer = Peer(zones, nodes)
    peer.aim_at(run.cells)
    meshes = {
        "FloPy's VoronoiGrid": peer.cells(),
        "vorofit mesh": geopandas.read_file(bench.output, layer="cells"),
    }
    picture.draw(meshes, zones, ROOT / "docs/images/flopy-vs-mesh.png")


SECTIONS = {"quality": quality, "speed": speed, "scale": scale, "picture": draw}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; the default is all")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared")
    parser.add_argument("--checker-python", default="python3")
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    if unknown := set(given.sections) - set(SECTIONS):
        parser.error(f"no section is called {unknown.pop()}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(given.build, given.data, given.checker_python, given.repeats, Path(scratch))
        for section in given.sections or SECTIONS:
            SECTIONS[section](bench)


if __name__ == "__main__":
    main()
