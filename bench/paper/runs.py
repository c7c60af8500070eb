"""Running the command, and finding out which edges the sites went to."""

from __future__ import annotations

import json
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import ogr

MAX_SITES = 10_000_000
MAX_NAIVE_SITES = 2_000_000

VARIANTS = {
    "naive": "--method naive",
    "naive, local ε": "--method naive --epsilon local",
    "recursive": "--method recursive",
    "sequential": "--method sequential",
    "recursive, not convexified": "--method recursive --no-convexify",
    "sequential, not convexified": "--method sequential --no-convexify",
    "sequential, not convexified, local ε": "--method sequential --no-convexify --epsilon local",
    "compact": "--method compact",
}


@dataclass
class Outcome:
    """A verified fit, or else the least number of sites that the refusal named."""

    sites: int
    report: dict[str, Any] = field(default_factory=dict)

    @property
    def fitted(self) -> bool:
        return bool(self.report)

    def __str__(self) -> str:
        return f"{self.sites:,}" if self.fitted else f"≥ {self.sites:.1e}"


@dataclass(frozen=True)
class Command:
    path: Path
    checker: Path | None = None

    def run(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        words = [str(self.path), *map(str, arguments), "-q", "-overwrite"]
        return subprocess.run(words, capture_output=True, text=True, check=False)

    def fit(self, source: Path, variant: str, sites: Path) -> Outcome:
        report = sites.with_suffix(".json")
        limit = MAX_NAIVE_SITES if variant.startswith("naive") else MAX_SITES
        flags = [*VARIANTS[variant].split(), "--max-sites", limit, "--report", report]
        done = self.run(sites, source, *flags, "--threads", 1, "-lco", "SPATIAL_INDEX=NO")
        if refusal := re.search(r"needs at least (\d+) sites", done.stderr):
            return Outcome(int(refusal[1]))
        if done.returncode:
            raise RuntimeError(f"{source.name}, {variant}: {done.stderr}")
        figures = json.loads(report.read_text())
        if self.checker and not variant.startswith("naive"):
            check = [sys.executable, str(self.checker), str(sites), str(source)]
            verdict = subprocess.run(check, capture_output=True, text=True, check=False)
            if verdict.returncode:
                raise RuntimeError(f"{source.name}, {variant}: {verdict.stdout}{verdict.stderr}")
        return Outcome(figures["sites"], figures)


def read_edges(source: Path) -> np.ndarray:
    dataset = ogr.Open(str(source))
    edges: set[tuple[Any, ...]] = set()
    for feature in dataset.GetLayer(0):
        ring = feature.GetGeometryRef().GetGeometryRef(0).GetPoints()
        edges.update(tuple(sorted(ends)) for ends in zip(ring, ring[1:]))
    return np.array(sorted(edges))


def distances(points: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """From each point to each edge, with the plane as complex numbers."""
    start, end = (edges @ [1, 1j]).T
    place = ((points @ [1, 1j])[:, None] - start) / (end - start)
    return np.abs(place - place.real.clip(0, 1)) * np.abs(end - start)


def cost_of_edges(source: Path, sites: Path) -> np.ndarray:
    """Per edge: its length over the room at its middle, and how many sentinels it got."""
    edges = read_edges(source)
    room = distances(edges.mean(axis=1), edges)
    np.fill_diagonal(room, np.inf)
    narrowness = np.hypot(*(edges[:, 1] - edges[:, 0]).T) / room.min(axis=1)
    dataset = ogr.Open(str(sites))
    xy = np.array([site.GetGeometryRef().GetPoint_2D() for site in dataset.GetLayer(0)])
    batches = np.array_split(xy, 1 + len(xy) // 500)
    nearest = np.concatenate([distances(batch, edges).argmin(axis=1) for batch in batches])
    return np.column_stack([narrowness, np.bincount(nearest, minlength=len(edges))])
