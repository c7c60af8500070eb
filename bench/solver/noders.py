"""The two noders side by side: the time of the graph stage, and the sites that follow."""

from __future__ import annotations

from page import print_header, print_row
from runner import Runner

LAYERS = ("ny_tracts", "us_counties", "nyc_boroughs", "world_states")


def noders(runner: Runner) -> None:
    print_header("Layer", "`native`", "`geos`", "Ratio", "Ratio of the sites")
    for name in LAYERS:
        native, geos = (
            runner.fit(runner.layer(name), "--noder", noder) for noder in ("native", "geos")
        )
        seconds = native.seconds("graph"), geos.seconds("graph")
        ratios = f"{seconds[1] / seconds[0]:.1f}", f"{geos.sites / native.sites:.3f}"
        print_row([f"`{name}`", *(f"{s:.2f} s" for s in seconds), *ratios])
