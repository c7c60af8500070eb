"""Convert the reference layers and have the independent checker judge each result.

    check_layers.py VOROFIT FOLDER [WORD]...

FOLDER holds check_fit.py, layers/, cases/ and faults/. A fit must hold at the first attempt. With
WORDs, only the runs whose description contains one of them are made.
"""

from __future__ import annotations

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

AnyRun = TypeVar("AnyRun")

SOURCE_SUFFIXES = {".shp", ".gpkg", ".zip", ".geojson"}
SECONDS_ALLOWED = 600
US_FEET_PER_METRE = 3937 / 1200
REPORTED = "--tolerance {reported}"

# Beyond every layer with each noder: the source, vorofit's options, and the checker's.
WITH_OPTIONS = [
    ("nc_counties", "--convexify", ""),
    ("nc_counties", "--effort fast", ""),
    ("nc_counties", "--effort best", ""),
    ("nc_counties", "--outside drop", "--inside-only"),
    ("voronoi", "--outside drop", "--inside-only"),
    ("nc_counties", "--metric sphere", "--sphere"),
    ("us_counties", "--metric sphere", "--sphere"),
    ("world_countries", "--metric sphere --tolerance 100m", "--sphere --tolerance 100"),
    ("world_states", "--metric sphere --tolerance 100m", "--sphere --tolerance 100"),
    ("nyc_boroughs", "--tolerance 1m", f"--tolerance {US_FEET_PER_METRE}"),
    ("world_states", "--tolerance 0.05", "--tolerance 0.05"),
    *(
        (source, "--robust", REPORTED)
        for source in ("strip_thin", "olinda_tracts", "world_countries", "nyc_boroughs")
    ),
    ("grid", "--method naive", ""),
    ("strip_wide", "--method naive", ""),
    *(
        (source, f"--method {method}{flag}", "")
        for source in ("arrangement", "nc_counties")
        for method in ("sequential", "recursive")
        for flag in ("", " --no-convexify")
    ),
]

# Thin and dirty layers: the file in faults/, both sets of options, and the most sites for an edge.
DIRTY = {
    "t_junction_mm.csv": 5,
    "counties_half_mm.gpkg": 2.5,
    "hairlines.gpkg": 5,
    "raster_degrees.gpkg": 2,
    "parcels_jittered.gpkg": 4,
}
FAULTS = [
    *(
        ("needle.csv", f"--noder {noder} --effort {effort}", "", math.inf)
        for noder in ("native", "geos")
        for effort in ("fast", "normal", "best")
    ),
    ("needle_1e-7.csv", "--tolerance 1e-7", "--tolerance 1e-7", math.inf),
    ("crossed_sliver.csv", "--tolerance 0.001", "--tolerance 0.001", math.inf),
    (
        "thin_island.csv",
        "--outside drop --tolerance 0.5",
        "--inside-only --tolerance 0.5",
        math.inf,
    ),
    ("parcels_jittered.gpkg", "--tolerance 0.01", "--tolerance 0.01", math.inf),
    ("pole_sectors.gpkg", "--metric sphere", "--sphere", math.inf),
    *((name, "", "", most) for name, most in DIRTY.items()),
    *((name, "--tolerance auto", REPORTED, 1.6) for name in DIRTY),
    ("cadastre.gpkg", "", "", 2.4),
]


@dataclass(frozen=True)
class Run:
    source: Path
    options: str = ""
    checker_options: str = ""
    most_per_edge: float = math.inf

    def __str__(self) -> str:
        return f"{self.source.stem} {self.options}".strip()


def plan(folder: Path) -> list[Run]:
    """All runs, the largest sources first so that the cores finish together."""
    files = [*(folder / "layers").iterdir(), *(folder / "cases").iterdir()]
    sources = {file.stem: file for file in sorted(files) if file.suffix in SOURCE_SUFFIXES}
    runs = [Run(source, flag) for source in sources.values() for flag in ("", "--noder geos")]
    runs += [Run(sources[name], ours, theirs) for name, ours, theirs in WITH_OPTIONS]
    runs += [Run(folder / "faults" / name, ours, theirs, n) for name, ours, theirs, n in FAULTS]
    return sorted(runs, key=lambda run: -run.source.stat().st_size)


def output_of(*command: str | Path) -> str:
    return subprocess.run(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=SECONDS_ALLOWED,
        check=True,
    ).stdout


def for_checker(source: Path, scratch: Path) -> Path:
    """Older GDALs open no CSV file of one column, so the checker gets a copy with one more."""
    if source.suffix != ".csv":
        return source
    copy = scratch / source.name
    copy.write_text("".join(f"{line},spare\n" for line in source.read_text().splitlines()))
    return copy


def holds(vorofit: Path, checker: Path, run: Run) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        sites, report = Path(scratch) / "sites.gpkg", Path(scratch) / "report.json"
        try:
            start = time.monotonic()
            log = output_of(vorofit, *run.options.split(), "--report", report, sites, run.source)
            seconds = time.monotonic() - start
            terms = run.checker_options.format(reported=json.loads(report.read_text())["tolerance"])
            source = for_checker(run.source, Path(scratch))
            verdict = output_of(sys.executable, checker, sites, source, *terms.split())
        except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as failure:
            print(f"FAILED  {run}\n{failure}\n{failure.output}", flush=True)
            return False
    counts = json.loads(verdict.splitlines()[-1])
    if "fitting again" in log or counts["sites_per_edge"] > run.most_per_edge:
        print(f"FAILED  {run}\nit took a second attempt, or too many sites\n{log}", flush=True)
        return False
    print(
        f"holds   {run!s:50} {counts['sites']:9,} sites {counts['sites_per_edge']:8.2f} per edge"
        f" {seconds:6.1f} s",
        flush=True,
    )
    return True


def judge_all(title: str, judge: Callable[[AnyRun], bool], runs: list[AnyRun]) -> int:
    """Spreads the runs over the cores, and gives the exit status."""
    with ThreadPoolExecutor(int(os.environ.get("JOBS", os.cpu_count() or 1))) as pool:
        passed = sum(pool.map(judge, runs))
    print(f"{title}: {passed} passed, {len(runs) - passed} failed")
    return 0 if runs and passed == len(runs) else 1


def main() -> int:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    vorofit, folder, words = Path(sys.argv[1]).resolve(), Path(sys.argv[2]), sys.argv[3:]
    runs = [run for run in plan(folder) if not words or any(word in str(run) for word in words)]
    return judge_all("layers", partial(holds, vorofit, folder / "check_fit.py"), runs)


if __name__ == "__main__":
    sys.exit(main())
