"""What a wide tolerance buys once the sites are thinned, and what that costs in time."""

from __future__ import annotations

from runner import Runner, print_header, print_row

CASES = [
    ("georgia_counties", "1000"),
    ("nc_counties --metric sphere", "1km"),
    ("nyc_boroughs", "10m"),
    ("world_states", "0.05"),
    ("streets", "30"),
]


def thinning(runner: Runner) -> None:
    print_header("Layer", "T", "Edges fitted", "`normal`", "`best`", "Time of `normal` ÷ exact")
    walls = []
    for case, tolerance in CASES:
        name, *flags = case.split()
        source = runner.layer(name)
        exact = runner.fit(source, *flags)
        flags += ["--tolerance", tolerance]
        normal = runner.checked_fit(source, *flags)
        best = runner.checked_fit(source, *flags, "--effort", "best")
        counts = [normal.report["graph"]["edges"], normal.sites, best.sites]
        ratio = f"{normal.cpu / exact.cpu:.2f}"
        walls.append(normal.wall / exact.wall)
        print_row([f"`{case}`", tolerance, *(f"{count:,}" for count in counts), ratio])
    print(f"\nIn wall time the largest ratio is {max(walls):.2f}.")
