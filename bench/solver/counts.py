"""How many sites the fits take."""

from __future__ import annotations

from statistics import median

from runner import Runner, print_header, print_row

EFFORTS = ["fast", "normal", "best"]


def sites(runner: Runner) -> None:
    print_header("Layer", "Edges", "`sentinel`", *(f"`{effort}`" for effort in EFFORTS))
    real = runner.layers("layers")
    rows = []
    for source in [*real, runner.layer("arrangement")]:
        fits = [runner.fit(source, "--method", "sentinel")]
        fits += [runner.checked_fit(source, "--effort", effort) for effort in EFFORTS]
        rows.append([fit.sites / fit.edges for fit in fits])
        print_row([f"`{source.stem}`", f"{fits[0].edges:,}", *(f"{r:.2f}" for r in rows[-1])])
    columns = list(zip(*rows[: len(real)]))
    print_row(["**median of the real layers**", "", *(f"**{median(c):.2f}**" for c in columns)])
    print_row(["**worst of them**", "", *(f"**{max(c):.2f}**" for c in columns)])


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
