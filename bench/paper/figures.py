"""The experiment's figures."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import spaced
from matplotlib.figure import Figure
from results import PAPER_FITS, Growth, Trial, ours, sites, theirs, unswapped

COLOURS = {
    "naive": "#8a8f98",
    "recursive": "#d9730d",
    "sequential": "#2b6cb0",
    "compact": "#1e8a4c",
}


def panels(rows: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(10, height), dpi=90, constrained_layout=True)
    axes = figure.subplots(rows, columns, **sharing)
    for panel in axes.flat:
        panel.spines["top"].set_visible(False)
        panel.spines["right"].set_visible(False)
        panel.grid(color="#e6e9ed")
        panel.set_axisbelow(True)
    return figure, axes


def plot_sites(path: Path, trials: list[Trial]) -> None:
    """The lines, in every panel, are the paper's linear fits."""
    figure, (left, middle, right) = panels(1, 3, 3.9, sharey=True)

    def series(panel: Any, edges: np.ndarray, counts: np.ndarray, method: str) -> None:
        label = f"{method}: median {np.median(counts / edges):.1f} per edge"
        panel.semilogy(edges, counts, "o", markersize=3.5, color=COLOURS[method], label=label)

    for method in reversed(PAPER_FITS):
        series(left, theirs(trials, "edges"), theirs(trials, f"sites_{method}"), method)
        series(middle, ours(trials, "edges"), sites(trials, f"{method}, not convexified"), method)
        series(right, ours(trials, "edges"), sites(trials, method), method)
    series(middle, ours(trials, "edges"), sites(trials, "compact"), "compact")
    titles = "The paper's table", "Ours, not convexified", "Ours, convexified"
    for panel, title in zip((left, middle, right), titles):
        edges = np.linspace(100, theirs(trials, "edges").max())
        for method, (slope, intercept) in PAPER_FITS.items():
            panel.plot(edges, slope * edges + intercept, linewidth=1, color=COLOURS[method])
        panel.set(title=title, xlabel="Edges")
        panel.legend(loc="upper left", frameon=False, fontsize=9, handletextpad=0)
    left.set(ylabel="Sites", ylim=(200, 8 * left.get_ylim()[1]))
    figure.savefig(path)


def plot_spaced(path: Path, trials: list[spaced.SpacedTrial]) -> None:
    """Not convexified. The thin lines are the paper's."""
    figure, (left, right) = panels(1, 2, 3.9)
    for method in ("recursive", "sequential", "compact"):
        colour = COLOURS[method]
        variant = f"{method}, not convexified" if method in PAPER_FITS else method
        edges, counts = spaced.columns(trials, variant)
        left.plot(edges, counts, "o", markersize=3.5, color=colour, label=method)
        if method in PAPER_FITS:
            left.plot(edges, np.polyval(PAPER_FITS[method], edges), linewidth=1, color=colour)
            slopes = [spaced.slope(trials, variant, share) for share in spaced.SHARES]
            right.semilogx(spaced.SHARES, slopes, "o-", color=colour)
            right.axhline(PAPER_FITS[method][0], linewidth=1, color=colour)
    left.set(xlabel="Edges", ylabel="Sites", ylim=0)
    left.legend(frameon=False, handletextpad=0)
    right.set(xlabel="Clearance, as a share of the paper's", ylabel="Slope", ylim=0)
    right.set_xticks(spaced.SHARES, [f"1/{1 / s:.0f}" if s < 1 else "1" for s in spaced.SHARES])
    right.minorticks_off()
    figure.savefig(path)


def plot_histograms(path: Path, trials: list[Trial]) -> None:
    figure, axes = panels(2, 2, 4.4)
    measured = ours(trials, "alpha_degrees"), ours(trials, "epsilon_pixels")
    for row, name, colour, columns in (
        (axes[0], "The paper's", COLOURS["naive"], unswapped(trials)),
        (axes[1], "Our", COLOURS["sequential"], measured),
    ):
        for panel, label, values in zip(row, ("α (degrees)", "ε"), columns):
            panel.hist(values, bins=20, color=colour, edgecolor="white")
            panel.set(xlabel=f"{name} {label}", ylabel="Tessellations")
    figure.savefig(path)


def plot_growth(path: Path, growth: list[Growth]) -> None:
    """Hollow marks are the lower bounds of fits that were refused."""
    figure, axes = panels(1, len(growth), 3.9, sharey=True)
    for panel, shape in zip(axes, growth):
        for method, outcomes in shape.outcomes.items():
            colour, counts = COLOURS[method], [outcome.sites for outcome in outcomes]
            panel.loglog(shape.sizes, counts, color=colour, label=method)
            faces = [colour if outcome.fitted else "white" for outcome in outcomes]
            panel.scatter(shape.sizes, counts, 18, faces, edgecolors=colour, zorder=3)
        panel.invert_xaxis()
        panel.set_xlabel(shape.title)
    axes[0].set_ylabel("Sites")
    axes[0].legend(frameon=False)
    figure.savefig(path)
