#!/usr/bin/python3
"""Rerun the experiment of Aloupis et al., "Fitting Voronoi Diagrams to Planar Tesselations".

It needs the paper's table as a CSV file with the columns instance, vertices, edges, faces,
sites_recursive, sites_sequential, alpha_degrees and epsilon_pixels, and Python with GDAL, NumPy and
Matplotlib. It writes each part's tables as Markdown, its figures and its tessellations.
"""

from __future__ import annotations

import argparse
import csv
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import figures
import spaced
import tables
from results import Growth, Trial
from runs import VARIANTS, Command, cost_of_edges
from tessellations import TRIES, Generator, corridor, wedge

ROOT = Path(__file__).resolve().parents[2]
METHODS = ("naive", "recursive", "sequential", "compact")
ANGLES = (30.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01)
WIDTHS = (300.0, 100.0, 30.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01)


def run_trial(command: Command, generator: Generator, out: Path, row: dict[str, float]) -> Trial:
    number = int(row["instance"])
    recipe = generator.match(int(row["vertices"]), int(row["edges"]), number * TRIES)
    source = out / "tessellations" / f"{number:02}.gpkg"
    command.run("generate", source, *recipe.flags()).check_returncode()
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: Path(folder) / f"{i}.fgb" for i, name in enumerate(VARIANTS)}
        outcomes = {name: command.fit(source, name, path) for name, path in paths.items()}
        costs = cost_of_edges(source, paths["sequential, not convexified"])
    print(f"{number}: " + ", ".join(f"{m} {outcomes[m]}" for m in METHODS), file=sys.stderr)
    return Trial(row, recipe, outcomes, costs)


def run_growth(command: Command) -> list[Growth]:
    with tempfile.TemporaryDirectory() as name:
        source, sites = Path(name) / "shape.geojson", Path(name) / "sites.fgb"
        return [
            Growth(
                title,
                sizes,
                {
                    m: [command.fit(shape(source, size), m, sites) for size in sizes]
                    for m in METHODS
                },
            )
            for title, shape, sizes in (
                ("Angle of a wedge 1,000 long (degrees)", wedge, ANGLES),
                ("Width of a corridor 1,000 long", corridor, WIDTHS),
            )
        ]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    table = ROOT.parent / "shared" / "paper" / "table.csv"
    parser.add_argument("table", nargs="?", type=Path, default=table, help="the paper's table")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="vorofit's build folder")
    parser.add_argument("--out", type=Path, help="where to write; by default BUILD/paper")
    parser.add_argument(
        "--only",
        choices=("described", "spaced"),
        help="tessellations made as the paper describes, or spaced as its α and ε imply",
    )
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument(
        "--checker", type=Path, help="a script, run as CHECKER SITES SOURCE, for a second opinion"
    )
    arguments = parser.parse_args()
    if not arguments.table.is_file():
        parser.error(f"{arguments.table} is missing: give the path of the paper's table as CSV")
    if not (arguments.build / "vorofit").is_file():
        parser.error(f"{arguments.build} holds no vorofit: build it, or give --build")
    return arguments


def write_described(out: Path, trials: list[Trial], growth: list[Growth]) -> None:
    tables.write_csv(out / "results.csv", trials)
    (out / "results.md").write_text(tables.report(trials, growth), encoding="utf-8")
    figures.plot_sites(out / "paper-sites.png", trials)
    figures.plot_histograms(out / "paper-histograms.png", trials)
    figures.plot_growth(out / "paper-growth.png", growth)


def write_spaced(out: Path, trials: list[spaced.SpacedTrial]) -> None:
    (out / "spaced.md").write_text(tables.spaced_report(trials), encoding="utf-8")
    figures.plot_spaced(out / "paper-spaced.png", trials)


def main() -> None:
    arguments = parse_arguments()
    out = arguments.out or arguments.build / "paper"
    (out / "tessellations").mkdir(parents=True, exist_ok=True)
    with arguments.table.open(newline="") as file:
        rows = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
    library = "libvorofit.dylib" if sys.platform == "darwin" else "libvorofit.so"
    generator = Generator((arguments.build / library).resolve())
    command = Command((arguments.build / "vorofit").resolve(), arguments.checker)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        if arguments.only != "spaced":
            trials = list(pool.map(partial(run_trial, command, generator, out), rows))
            write_described(out, trials, run_growth(command))
        if arguments.only != "described":
            run_row = partial(spaced.run_row, command, generator, out / "tessellations")
            write_spaced(out, [trial for row in pool.map(run_row, rows) for trial in row])
    print(f"wrote {out}", file=sys.stderr)


if __name__ == "__main__":
    main()
