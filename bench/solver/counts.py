"""How many sites the fits take."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from statistics import median

from page import print_header, print_row, write_table
from runner import Runner

EFFORTS = ["fast", "normal", "best"]
ROUNDS = 3  # for a median that one slow run does not move
SHOWN = ["nc_counties", "world_states"]
TOLERANCES = {"nyc_boroughs": ["1m", "10m"], "world_states": ["0.01", "0.05"]}


def site_rows(runner: Runner, efforts: list[str]) -> Iterator[list[str]]:
    edges, rates = {}, {}
    for source in runner.layers("layers"):
        fits = [runner.checked_fit(source, "--effort", effort) for effort in efforts]
        edges[source.stem] = f"{fits[0].edges:,}"
        rates[source.stem] = [fit.sites / fit.edges for fit in fits]
    worst = max(rates, key=lambda name: rates[name][-1])
    for name, remark in {**dict.fromkeys(SHOWN, ""), worst: ", the worst"}.items():
        yield [f"`{name}`{remark}", edges[name], *(f"{rate:.2f}" for rate in rates[name])]
    yield [f"median of {len(rates)}", "", *(f"{median(c):.2f}" for c in zip(*rates.values()))]


def sites(runner: Runner) -> None:
    titles = ["Layer", "Edges", "`fast`", "`normal`"]
    write_table("sites", titles, site_rows(runner, ["fast", "normal"]))


def best(runner: Runner) -> None:
    """Apart from the other efforts, since it takes many times as long."""
    print_header("Layer", "Edges", "`best`")
    for row in site_rows(runner, ["best"]):
        print_row(row)


def median_wall(runner: Runner, source: Path, *flags: str) -> float:
    """Of the whole command, to GeoPackage."""
    return median(runner.fit(source, *flags, suffix=".gpkg").wall for _ in range(ROUNDS))


def tolerance_rows(runner: Runner) -> Iterator[list[str]]:
    for name, values in TOLERANCES.items():
        source = runner.layer(name)
        exact = median_wall(runner, source)
        yield [f"`{name}`", "default", f"{runner.fit(source).sites:,}", "1"]
        for value in values:
            sites = runner.checked_fit(source, "--tolerance", value).sites
            wall = median_wall(runner, source, "--tolerance", value)
            yield ["", value, f"{sites:,}", f"{wall / exact:.1f}"]


def tolerance(runner: Runner) -> None:
    write_table("tolerance", ["Layer", "T", "Sites", "Relative time"], tolerance_rows(runner))


def structure(runner: Runner) -> None:
    print_header("Case", *(f"`{effort}`" for effort in EFFORTS))
    names = [
        "voronoi",
        "voronoi --outside drop",
        "grid",
        "wheat_plots",
        "strip_wide",
        "strip_thin",
        "wedge",
    ]
    for case in names:
        name, *flags = case.split()
        fits = [runner.checked_fit(runner.layer(name), "--effort", e, *flags) for e in EFFORTS]
        print_row([f"`{case}`", *(fit.sites for fit in fits)])
