"""vorofit.dask.fit on two worker processes, against the command on two threads.

`joins` counts the sites that tiles cost, and has check_fit.py judge the merged parts. `scale`
fits copies of a real layer, and a tenth as many, for the time per edge and the workers' memory.
"""

from __future__ import annotations

import argparse
import math
import re
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
from page import print_header, print_row
from runner import Runner

import vorofit.dask
from vorofit.dask._cluster import local_cluster

WORKERS = 2
WORKER_MEMORY = "1GB"
LEAST_TILES = 16
JOIN_CASES: list[tuple[str, dict[str, Any]]] = [
    ("world_states", {}),
    ("nyc_boroughs", {}),
    ("us_counties", {"metric": "sphere"}),
    ("nyc_boroughs", {"tolerance": "1m"}),
    ("voronoi", {}),
]
COPIED, COPIED_EDGES = "world_states", 286_400


@dataclass
class TiledFit:
    folder: Path
    report: dict[str, Any]
    cpu: float
    worker_peak: int
    caller_peak: int


def peak_bytes() -> int:
    """Not getrusage's, which starts at that of the parent process."""
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def fit_in_tiles(runner: Runner, source: Path, **options: Any) -> TiledFit:
    """The CPU time is that of the caller, the scheduler and the workers, with their start."""
    folder = runner.scratch / "parts"
    Path("/proc/self/clear_refs").write_text("5")  # resets this process's peak
    start = time.process_time()
    with local_cluster(n_workers=WORKERS, memory_limit=WORKER_MEMORY) as client:
        first = client.run(time.process_time)
        report = vorofit.dask.fit(folder, source, client=client, overwrite=True, **options)
        cpu, peaks = client.run(time.process_time), client.run(peak_bytes)
    if cpu.keys() != first.keys():
        sys.exit("a worker was restarted, so its time and memory are not known")
    total = time.process_time() - start + sum(cpu.values())
    return TiledFit(folder, report, total, max(peaks.values()), peak_bytes())


def check(runner: Runner, fit: TiledFit, source: Path, python: str) -> str:
    merged = runner.scratch / "merged.gpkg"
    merged.unlink(missing_ok=True)
    geopandas.read_parquet(fit.folder, columns=["src_fid", "geometry"]).to_file(merged)
    terms = ["--sphere"] * (fit.report["metric"] == "sphere")
    terms += ["--tolerance", repr(fit.report["tolerance"])]
    command = [python, runner.data / "check_fit.py", merged, source, *terms]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{source.name}: {done.stdout}{done.stderr}")
    return "passes"


def joins(runner: Runner, arguments: argparse.Namespace) -> None:
    print_header("Layer", "Tiles", "Sites", "In one run", "Ratio", "`check_fit.py`")
    for name, options in JOIN_CASES:
        source = runner.layer(name)
        flags = [f"--{key}={value}" for key, value in options.items()]
        whole = runner.fit(source, *flags)
        tile_edges = whole.edges // LEAST_TILES
        fit = fit_in_tiles(runner, source, tile_edges=tile_edges, **options)
        sites = fit.report["sites"]
        print_row(
            [
                ", ".join([f"`{name}`", *(f"{key} {value}" for key, value in options.items())]),
                fit.report["tiles"]["count"],
                f"{sites:,}",
                f"{whole.sites:,}",
                f"{sites / whole.sites:.3f}",
                check(runner, fit, source, arguments.checker_python),
            ]
        )


def write_copies(source: Path, count: int, path: Path) -> Path:
    """Side by side, and so without a CRS."""
    layer = geopandas.read_file(source).set_crs(None, allow_override=True)
    west, south, east, north = layer.total_bounds
    across = math.ceil(math.sqrt(count / 2))
    for copy in range(count):
        row, column = divmod(copy, across)
        moved = layer.translate(1.1 * (east - west) * column, 1.1 * (north - south) * row)
        layer.set_geometry(moved).to_file(path, mode="a" if copy else "w")
    return path


def scale(runner: Runner, arguments: argparse.Namespace) -> None:
    copies = math.ceil(arguments.edges / COPIED_EDGES)
    counts = max(round(copies / 10), 1), copies
    small, large = (
        write_copies(runner.layer(COPIED), count, runner.scratch / f"copies{count}.gpkg")
        for count in counts
    )
    print_header(
        "Run", "Edges", "Tiles", "Sites per edge", "CPU per edge", "Against the command",
        "Wall time", "Peak of a worker", "Peak of the caller",
    )  # fmt: skip
    start = children_cpu()
    whole = runner.fit(small, "--threads", str(WORKERS), suffix=".gpkg")
    theirs = (children_cpu() - start) / whole.edges
    print_row(
        ["the command", f"{whole.edges:,}", "", f"{whole.sites / whole.edges:.3f}",
         f"{theirs * 1e6:.1f} µs", "", f"{whole.wall:.0f} s", "",
         f"{whole.peak_bytes / 1e6:.0f} MB"]
    )  # fmt: skip
    reports = []
    for source in (small, large):
        fit = fit_in_tiles(runner, source)
        edges = fit.report["edges"]
        print_row(
            ["in tiles", f"{edges:,}", fit.report["tiles"]["count"],
             f"{fit.report['sites'] / edges:.3f}", f"{fit.cpu / edges * 1e6:.1f} µs",
             f"{fit.cpu / edges / theirs:.2f}", f"{fit.report['seconds']['wall']:.0f} s",
             f"{fit.worker_peak / 1e6:.0f} MB", f"{fit.caller_peak / 1e6:.0f} MB"]
        )  # fmt: skip
        reports.append({**fit.report["seconds"], **fit.report["tiles"]})
    print(f"\n{pd.DataFrame(reports).round(1).to_string(index=False)}")


def main() -> None:
    tables = {"joins": joins, "scale": scale}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--data", type=Path, default=Path("../shared"))
    parser.add_argument("--checker-python", default="python3", help="one with GDAL and SciPy")
    parser.add_argument("--edges", type=int, default=12_000_000)
    parser.add_argument("tables", nargs="*", choices=list(tables))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", vorofit.Notice)
    warnings.filterwarnings("ignore", "'crs' was not provided")
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(arguments.build, arguments.data, Path(scratch), Path(scratch))
        for name in arguments.tables or tables:
            tables[name](runner, arguments)


if __name__ == "__main__":
    main()
