"""Awkward layers: their sites, and their times against a limit that comes from world_states."""

from __future__ import annotations

import json
import random
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from hard_shapes import SHAPES, write_polygons
from page import print_header, print_row
from runner import Runner, children_cpu

EFFORTS = ["fast", "normal"]
FAULTS = ["rose", "uneven_pie", "clipped_grid", "cadastre"]
DIRTY = [
    "t_junction_mm",
    "counties_half_mm",
    "hairlines",
    "raster_degrees",
    "parcels_jittered",
    "cadastre",
]
SECONDS_ALLOWED = 2
TIMES_ALLOWED = 3  # of world_states' time for each edge


@dataclass
class Timing:
    edges: int
    sites: int
    wall: float
    cpu: float
    longest_silence: float  # between two lines of progress


def watch(runner: Runner, source: Path, effort: str) -> Timing:
    report = runner.scratch / "report.json"
    sites = runner.scratch / "watched.gpkg"
    sites.unlink(missing_ok=True)
    flags = ["-q", "-progress", "--threads", "2", "--effort", effort]
    command = [runner.build / "vorofit", *flags, "--report", report]
    times, cpu = [time.monotonic()], children_cpu()
    with subprocess.Popen(
        [str(word) for word in (*command, sites, source)],
        stderr=subprocess.PIPE,
    ) as process:
        times += [time.monotonic() for _ in process.stderr or ()]
    times.append(time.monotonic())
    if process.returncode != 0:
        sys.exit(f"failed: {source.name} at --effort {effort}")
    counts = json.loads(report.read_text())
    silence = max(later - earlier for earlier, later in zip(times, times[1:]))
    wall = times[-1] - times[0]
    return Timing(counts["edges"], counts["sites"], wall, children_cpu() - cpu, silence)


def cliffs(runner: Runner) -> None:
    peers = [watch(runner, runner.layer("world_states"), effort) for effort in EFFORTS]
    sources = [runner.layer(name) for name in FAULTS]
    for shape, edges in SHAPES:
        path = runner.scratch / f"{shape.__name__}.geojson"
        sources.append(write_polygons(shape(edges, random.Random(1)), path))
    print_header("Layer", "Edges", "Sites per edge", *(f"`{effort}`" for effort in EFFORTS))
    late, silences = [], [(peer.longest_silence, "world_states") for peer in peers]
    for source in sources:
        runs = [watch(runner, source, effort) for effort in EFFORTS]
        edges, sites = runs[-1].edges, runs[-1].sites
        shares = [run.cpu / limit(edges, peer.cpu / peer.edges) for run, peer in zip(runs, peers)]
        counts = [f"{edges:,}", f"{sites / edges:.1f}"]
        print_row([f"`{source.stem}`", *counts, *(f"{share:.2f}" for share in shares)])
        worst = max(run.wall / limit(edges, p.wall / p.edges) for run, p in zip(runs, peers))
        late += [f"`{source.stem}` ({worst:.2f})"] * (worst > 1)
        silences += [(run.longest_silence, source.stem) for run in runs]
    print(f"\nOver the limit in wall time: {', '.join(late) or 'none'}.")
    print("Longest wait for progress: {:.1f} s, on `{}`.".format(*max(silences)))


def limit(edges: int, peer_seconds_per_edge: float) -> float:
    return SECONDS_ALLOWED + TIMES_ALLOWED * edges * peer_seconds_per_edge


def dirty(runner: Runner) -> None:
    print_header("Layer", "Edges", "Default T", "`--tolerance auto`", "Its T")
    for name in DIRTY:
        source = runner.layer(name)
        fits = [runner.checked_fit(source), runner.checked_fit(source, "--tolerance", "auto")]
        rates = (f"{fit.sites / fit.edges:.2f}" for fit in fits)
        tolerance = f"{fits[1].report['tolerance']:.2g} {fits[1].report['units'] or ''}".strip()
        print_row([f"`{name}`", f"{fits[0].edges:,}", *rates, tolerance])
