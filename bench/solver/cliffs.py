"""Times on awkward layers, against a limit that comes from world_states in the same run."""

from __future__ import annotations

import json
import random
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from hard_shapes import SHAPES, write_polygons
from runner import Runner, print_header, print_row

EFFORTS = ["fast", "normal"]
FAULTS = ["rose", "uneven_pie", "clipped_grid", "cadastre", "parcels_jittered", "raster_degrees"]
EDGES = 600
SECONDS_ALLOWED = 2
TIMES_ALLOWED = 3  # of world_states' time for each edge


@dataclass
class Timing:
    edges: int
    sites: int
    wall: float
    longest_silence: float  # between two lines of progress


def watch(runner: Runner, source: Path, effort: str) -> Timing:
    report = runner.scratch / "report.json"
    flags = ["-q", "-progress", "-overwrite", "--threads", "2", "--effort", effort]
    command = [runner.build / "vorofit", *flags, "--report", report]
    times = [time.monotonic()]
    with subprocess.Popen(
        [str(word) for word in (*command, runner.scratch / "watched.gpkg", source)],
        stderr=subprocess.PIPE,
    ) as process:
        times += [time.monotonic() for _ in process.stderr or ()]
    times.append(time.monotonic())
    if process.returncode != 0:
        sys.exit(f"failed: {source.name} at --effort {effort}")
    counts = json.loads(report.read_text())
    silence = max(later - earlier for earlier, later in zip(times, times[1:]))
    return Timing(counts["edges"], counts["sites"], times[-1] - times[0], silence)


def cliffs(runner: Runner) -> None:
    peers = [watch(runner, runner.layer("world_states"), effort) for effort in EFFORTS]
    sources = [runner.layer("arrangement"), *(runner.data / f"faults/{n}.gpkg" for n in FAULTS)]
    for shape in SHAPES:
        path = runner.scratch / f"{shape.__name__}.geojson"
        sources.append(write_polygons(shape(EDGES, random.Random(1)), path))
    shares = (f"Time ÷ limit, `{effort}`" for effort in EFFORTS)
    print_header("Layer", "Edges", "Sites per edge", *shares, "Longest silence")
    print_timings("world_states", peers, peers)
    for source in sources:
        print_timings(source.stem, [watch(runner, source, effort) for effort in EFFORTS], peers)


def print_timings(name: str, timings: list[Timing], peers: list[Timing]) -> None:
    edges = timings[-1].edges
    limits = (SECONDS_ALLOWED + TIMES_ALLOWED * edges * peer.wall / peer.edges for peer in peers)
    print_row(
        [
            f"`{name}`",
            f"{edges:,}",
            f"{timings[-1].sites / edges:.1f}",
            *(f"{timing.wall / limit:.2f}" for timing, limit in zip(timings, limits)),
            f"{max(timing.longest_silence for timing in timings):.1f} s",
        ]
    )
