"""Convert the reference layers and have the independent checker judge each result.

    check_layers.py VOROFIT FOLDER [WORD]...

FOLDER holds check_fit.py, layers/ and cases/. With WORDs, only the runs whose description
contains one of them are made.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

SOURCE_SUFFIXES = {".shp", ".gpkg", ".zip", ".geojson"}
SECONDS_ALLOWED = 600
US_FEET_PER_METRE = 3937 / 1200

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
        (source, "--robust", "--tolerance {reported}")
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


@dataclass(frozen=True)
class Run:
    source: Path
    options: str = ""
    checker_options: str = ""

    def __str__(self) -> str:
        return f"{self.source.stem} {self.options}".strip()


def plan(folder: Path) -> list[Run]:
    """All runs, the largest sources first so that the cores finish together."""
    files = [*(folder / "layers").iterdir(), *(folder / "cases").iterdir()]
    sources = {file.stem: file for file in sorted(files) if file.suffix in SOURCE_SUFFIXES}
    runs = [Run(source, flag) for source in sources.values() for flag in ("", "--noder geos")]
    runs += [Run(sources[name], ours, theirs) for name, ours, theirs in WITH_OPTIONS]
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


def holds(vorofit: Path, checker: Path, run: Run) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        sites, report = Path(scratch) / "sites.gpkg", Path(scratch) / "report.json"
        try:
            start = time.monotonic()
            output_of(vorofit, *run.options.split(), "--report", report, sites, run.source)
            seconds = time.monotonic() - start
            terms = run.checker_options.format(reported=json.loads(report.read_text())["tolerance"])
            verdict = output_of(sys.executable, checker, sites, run.source, *terms.split())
        except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as failure:
            print(f"FAILED  {run}\n{failure}\n{failure.output}", flush=True)
            return False
    counts = json.loads(verdict.splitlines()[-1])
    print(
        f"holds   {run!s:50} {counts['sites']:9,} sites {counts['sites_per_edge']:8.2f} per edge"
        f" {seconds:6.1f} s",
        flush=True,
    )
    return True


def main() -> int:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    vorofit, folder, words = Path(sys.argv[1]).resolve(), Path(sys.argv[2]), sys.argv[3:]
    runs = [run for run in plan(folder) if not words or any(word in str(run) for word in words)]
    with ThreadPoolExecutor(int(os.environ.get("JOBS", os.cpu_count() or 1))) as pool:
        passed = sum(pool.map(partial(holds, vorofit, folder / "check_fit.py"), runs))
    print(f"layers: {passed} passed, {len(runs) - passed} failed")
    return 0 if runs and passed == len(runs) else 1


if __name__ == "__main__":
    sys.exit(main())
