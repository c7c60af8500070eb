"""Measures fits for docs/internals/performance.md, and writes their tables and picture there."""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import cliffs
import counts
import kept_points
import noders
import pictures
import reuse
import speed
from osgeo import ogr
from runner import Runner

SECTIONS: dict[str, Callable[[Runner], None]] = {
    "sites": counts.sites,
    "best": counts.best,
    "structure": counts.structure,
    "speed": speed.speed,
    "efforts": speed.efforts,
    "scale": speed.scale,
    "dirty": cliffs.dirty,
    "cliffs": cliffs.cliffs,
    "noders": noders.noders,
    "reuse": reuse.reuse,
    "points": kept_points.kept_points,
    "tolerance": counts.tolerance,
    "spending": pictures.spending,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument(
        "--data",
        type=Path,
        default=Path("../shared"),
        help="holds layers/, cases/, faults/ and check_fit.py",
    )
    parser.add_argument("--geos", type=Path, help="the libgeos_c of the peer, if not our own")
    parser.add_argument("--figures", type=Path, default=Path("docs/images"))
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"no section is called {', '.join(sorted(unknown))}")
    if not (args.data / "layers").is_dir():
        parser.error(f"{args.data} has no reference layers; name their folder with --data")
    ogr.UseExceptions()
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(args.build.resolve(), args.data, Path(scratch), args.figures, args.geos)
        for name in args.sections or SECTIONS:
            SECTIONS[name](runner)


if __name__ == "__main__":
    main()
