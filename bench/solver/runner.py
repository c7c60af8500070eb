"""Runs the command on the reference layers and collects what it reports."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LAYER_SUFFIXES = {".shp", ".gpkg", ".zip", ".geojson", ".csv"}


@dataclass
class Fit:
    path: Path
    report: dict[str, Any]
    wall: float
    peak_bytes: int
    cpu: float

    @property
    def sites(self) -> int:
        return int(self.report["sites"])

    @property
    def edges(self) -> int:
        return int(self.report["edges"])

    def seconds(self, stage: str) -> float:
        return float(self.report["seconds"][stage])


def children_cpu() -> float:
    """The processor time of all commands that have ended."""
    spent = os.times()
    return spent.children_user + spent.children_system


def timed(command: Sequence[str | Path]) -> tuple[float, int]:
    """The wall time and the peak resident bytes of a command that must succeed."""
    start = time.monotonic()
    child = os.posix_spawnp(str(command[0]), [str(word) for word in command], os.environ)
    _, status, usage = os.wait4(child, 0)
    if status != 0:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return time.monotonic() - start, usage.ru_maxrss * 1024


@dataclass
class Runner:
    build: Path
    data: Path
    scratch: Path
    figures: Path
    geos: Path | None = None

    def layers(self, folder: str) -> list[Path]:
        return sorted(p for p in (self.data / folder).iterdir() if p.suffix in LAYER_SUFFIXES)

    def layer(self, name: str) -> Path:
        folders = ("layers", "cases", "faults")
        return next(p for folder in folders for p in self.layers(folder) if p.stem == name)

    def fit(self, source: Path, *flags: str, suffix: str = ".shp") -> Fit:
        """The next fit with the same suffix replaces this one's file."""
        sites, report = self.scratch / f"sites{suffix}", self.scratch / "report.json"
        for old in self.scratch.glob("sites.*"):
            old.unlink()
        # Only the GeoPackage runs are about writing; the others leave the attributes out.
        fields = [] if suffix == ".gpkg" else ["-select", ""]
        cpu = children_cpu()
        wall, peak = timed(
            [self.build / "vorofit", "-q", "--report", report, *fields, *flags, sites, source]
        )
        return Fit(sites, json.loads(report.read_text()), wall, peak, children_cpu() - cpu)

    def checked_fit(self, source: Path, *flags: str) -> Fit:
        """A fit that the independent checker has also passed."""
        fit = self.fit(source, *flags)
        on_sphere = fit.report["metric"] == "sphere"  # kept points in degrees choose it
        terms = ["--inside-only"] * ("drop" in flags) + ["--sphere"] * on_sphere
        if "--tolerance" in flags:
            terms += ["--tolerance", repr(fit.report["tolerance"])]
        command = [sys.executable, self.data / "check_fit.py", fit.path, source, *terms]
        done = subprocess.run(
            [str(word) for word in command], capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            sys.exit(f"{source.name} {' '.join(flags)}: {done.stdout}{done.stderr}")
        return fit

    def run_peer(self, points: int) -> list[str]:
        """Its seconds, and its version of GEOS."""
        preload = {"LD_PRELOAD": str(self.geos)} if self.geos else {}
        command = [str(self.build / "bench_voronoi_peer"), str(points)]
        return subprocess.check_output(command, env=os.environ | preload, text=True).split()

    def geos_seconds(self, points: int) -> float:
        return float(self.run_peer(points)[0])

    def geos_version(self) -> str:
        return self.run_peer(3)[1].split("-")[0]
