"""The experiment's results as Markdown and CSV."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import spaced
from results import PAPER_FITS, Growth, Trial, ours, sites, theirs, unswapped
from runs import MAX_NAIVE_SITES, VARIANTS

NARROWNESS = (0, 3, 10, 30, np.inf)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def number(value: float) -> str:
    return f"{value:,.0f}" if 50 <= value < 1e8 else f"{value:.3g}"


def main_table(trials: list[Trial]) -> str:
    def both(column: str) -> list[np.ndarray]:
        return [ours(trials, column), theirs(trials, column)]

    columns = {
        "V": both("vertices"),
        "E": both("edges"),
        "F": both("faces"),
        **{
            m: [sites(trials, m), theirs(trials, f"sites_{m}")] for m in ("recursive", "sequential")
        },
        "compact": [sites(trials, "compact")],
        "α": both("alpha_degrees"),
        "ε": both("epsilon_pixels"),
    }

    def cell(values: list[float]) -> str:
        return number(values[0]) + "".join(f" ({number(value)})" for value in values[1:])

    rows = [
        [number(trial.paper["instance"])]
        + [cell([column[i] for column in pair]) for pair in columns.values()]
        + [str(trial.outcomes[name]) for name in ("naive", "naive, local ε")]
        for i, trial in enumerate(trials)
    ]
    summaries = {
        "MED": lambda column: np.median(column),
        "AVG": lambda column: np.mean(column),
        "STD": lambda column: np.std(column, ddof=1),
    }
    for name, summary in summaries.items():
        cells = [cell([float(summary(column)) for column in pair]) for pair in columns.values()]
        rows.append([name, *cells, "", ""])
    return table(["", *columns, "naive", "naive, local ε"], rows)


def fits_table(trials: list[Trial]) -> str:
    edges, rows = ours(trials, "edges"), []
    for variant in VARIANTS:
        counts = sites(trials, variant)
        fitted = sum(trial.outcomes[variant].fitted for trial in trials)
        slope, intercept = np.polyfit(edges, counts, 1)
        paper = PAPER_FITS.get(variant.split(",")[0])
        complete = fitted == len(trials)
        rows.append(
            [
                variant,
                fitted,
                ("" if complete else "≥ ") + number(counts.sum() / edges.sum()),
                number(np.median(counts / edges)),
                f"{slope:.2f}·E {intercept:+,.0f}" if complete else "",
                f"{paper[0]}·E +{paper[1]}" if paper else "",
                f"{slope / paper[0] - 1:+.0%}" if paper else "",
            ]
        )
    return table(
        ["Variant", "Verified", "Sites per edge", "Median", "Fit", "The paper's", "Slope"], rows
    )


def statistics_table(trials: list[Trial]) -> str:
    def row(name: str, edges: np.ndarray, alpha: np.ndarray, epsilon: np.ndarray) -> list[str]:
        r = np.corrcoef([edges, alpha, epsilon])
        least_radius = np.median(epsilon / np.sin(np.radians(alpha / 2)))
        means = [number(value) for value in (alpha.mean(), epsilon.mean(), least_radius)]
        return [name, *means, *(f"{value:.3f}" for value in (r[0, 1], r[0, 2], r[1, 2]))]

    columns = ("edges", "alpha_degrees", "epsilon_pixels")
    return table(
        ["", "Mean α", "Mean ε", "Median ε ÷ sin(α/2)", "r(α, E)", "r(ε, E)", "r(α, ε)"],
        [
            row("ours", *(ours(trials, column) for column in columns)),
            ["the paper's text", "4.06", "0.59", "", "-0.548", "-0.358", "0.67"],
            row("its rows as printed", *(theirs(trials, column) for column in columns)),
            row("its rows, the larger as α", theirs(trials, "edges"), *unswapped(trials)),
        ],
    )


def narrowness_table(trials: list[Trial]) -> str:
    narrowness, cost = np.concatenate([trial.costs for trial in trials]).T
    rows = []
    for low, high in zip(NARROWNESS, NARROWNESS[1:]):
        chosen = (narrowness >= low) & (narrowness < high)
        if chosen.any():
            name = f"{low} to {high}" if high < np.inf else f"over {low}"
            shares = f"{chosen.mean():.1%}", f"{cost[chosen].sum() / cost.sum():.1%}"
            rows.append([name, *shares, number(cost[chosen].mean())])
    return table(["Length ÷ room at the middle", "Edges", "Sites", "Sites per edge"], rows)


def growth_table(growth: Growth) -> str:
    rows = zip((f"{size:g}" for size in growth.sizes), *growth.outcomes.values())
    return table([growth.title, *growth.outcomes], rows)


def remarks(trials: list[Trial]) -> str:
    misses = [np.abs(ours(trials, c) / theirs(trials, c) - 1) for c in ("vertices", "edges")]
    euler = theirs(trials, "vertices") - theirs(trials, "edges") + theirs(trials, "faces")
    broken = ", ".join(f"{n:.0f}" for n in theirs(trials, "instance")[euler != 2])
    compact = sites(trials, "compact").sum()
    fitted_edges = sum(trial.outcomes["sequential"].report["graph"]["edges"] for trial in trials)
    return "\n".join(
        [
            f"- V and E miss the paper's by {np.mean(misses):.2%} on average, and by "
            f"{np.max(misses):.1%} at most.",
            f"- Convexifying adds {fitted_edges / ours(trials, 'edges').sum() - 1:.1%} to E.",
            f"- The median ρ₀ is {np.median(ours(trials, 'rho0')):.2g}.",
            f"- compact takes {compact / sites(trials, 'sequential').sum():.3f} of the sites of "
            f"sequential, {compact / sites(trials, 'sequential, not convexified').sum():.3f} of "
            f"those without convexifying, and "
            f"{compact / theirs(trials, 'sites_sequential').sum():.3f} of those in the paper.",
            f"- Rows of the paper that break V − E + F = 2: {broken or 'none'}.",
        ]
    )


def report(trials: list[Trial], growth: list[Growth]) -> str:
    parts = [
        "# The paper's experiment, rerun",
        "The paper's values are in brackets. F counts the outside. V, E, F, α and ε are those of "
        "the tessellation as generated. ≥ marks a naive fit refused for needing "
        f"over {MAX_NAIVE_SITES:,} sites.",
        main_table(trials),
        remarks(trials),
        "## Sites against edges",
        fits_table(trials),
        "![Sites against edges](paper-sites.png)",
        "## Where sequential spends its sites, not convexified",
        narrowness_table(trials),
        "## α and ε",
        statistics_table(trials),
        "![Histograms of α and ε](paper-histograms.png)",
        "## Thin shapes",
        *map(growth_table, growth),
        "![Sites as a wedge and a corridor narrow](paper-growth.png)",
    ]
    return "\n\n".join(parts) + "\n"


def spaced_report(trials: list[spaced.SpacedTrial]) -> str:
    own = [trial for trial in trials if trial.share == 1]
    total = {variant: sum(t.sites[variant] for t in own) for variant in spaced.VARIANTS}
    fits = []
    for variant in spaced.VARIANTS:
        edges, counts = spaced.columns(trials, variant)
        slope, intercept = np.polyfit(edges, counts, 1)
        paper = PAPER_FITS.get(variant.split(",")[0])
        fits.append(
            [
                variant,
                number(counts.sum() / edges.sum()),
                number(np.median(counts / edges)),
                f"{slope:.2f}·E {intercept:+,.0f}",
                f"{slope / paper[0] - 1:+.0%}" if paper else "",
                f"{total['compact'] / total[variant]:.2f}",
            ]
        )
    rows = [
        [
            number(t.paper["instance"]),
            *(f"{n:,} ({t.paper[c]:,.0f})" for n, c in zip(t.size, ("vertices", "edges"))),
            *map(number, (t.recipe.width, t.recipe.clearance, t.recipe.angle)),
            *(f"{t.sites[variant]:,}" for variant in spaced.VARIANTS),
            "`" + " ".join(t.recipe.flags()) + "`",
        ]
        for t in own
    ]
    slopes = [
        [f"{share:g}", *(f"{spaced.slope(trials, v, share):.2f}" for v in spaced.VARIANTS[:2])]
        for share in spaced.SHARES
    ]
    misses = np.abs([np.divide(t.size, (t.paper["vertices"], t.paper["edges"])) - 1 for t in own])
    wider = [t.recipe.width for t in own if t.recipe.width > spaced.WIDTH]
    parts = [
        "# The paper's experiment, on well-spaced tessellations",
        table(["", "V", "E", "Width", "Clearance", "Angle", *spaced.VARIANTS, "Flags"], rows),
        f"V and E miss the paper's by {misses.mean():.1%} on average and {misses.max():.1%} at "
        f"most. {len(wider)} rectangles are enlarged, up to {max(wider, default=0):,.0f} wide.",
        table(["Variant", "Sites per edge", "Median", "Fit", "Slope", "compact ÷ this"], fits),
        table(["Share of the clearance", *spaced.VARIANTS[:2]], slopes),
        "![Sites against edges, and the slope against the clearance](paper-spaced.png)",
    ]
    return "\n\n".join(parts) + "\n"


def write_csv(path: Path, trials: list[Trial]) -> None:
    rows: list[dict[str, object]] = [
        {
            "instance": int(trial.paper["instance"]),
            **vars(trial.recipe),
            **trial.figures,
            **{name: out.sites if out.fitted else "" for name, out in trial.outcomes.items()},
        }
        for trial in trials
    ]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
