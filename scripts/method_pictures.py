"""Draws the figures of docs/internals/method.md.

Grey lines are true Voronoi diagrams of the red sites.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from scipy.spatial import Voronoi

IMAGES = Path(__file__).parents[1] / "docs" / "images"
FAR = 100 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])


def mirror(site: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    along = (b - a) / np.hypot(*(b - a))
    return np.asarray(2 * (a + along * np.dot(site - a, along)) - site)


def draw(
    name: str,
    chains: Sequence[np.ndarray],
    sites: dict[str, np.ndarray],
    centres: Sequence[np.ndarray],
    view: tuple[float, float, float, float],
) -> None:
    axes: Axes
    figure, axes = plt.subplots(figsize=(7.5, 7.5 * (view[3] - view[2]) / (view[1] - view[0])))
    xy = np.array(list(sites.values()))
    diagram = Voronoi(np.vstack([xy, FAR]))
    for centre in centres:
        radius = np.hypot(*(xy - centre).T).min()
        axes.add_patch(Circle(centre, radius, facecolor="#4c8fd618", edgecolor="#4c8fd6", lw=0.8))
    for ridge in diagram.ridge_vertices:
        if min(ridge) >= 0:
            axes.plot(*diagram.vertices[ridge].T, color="#a0a0a0", lw=0.8)
    for chain in chains:
        axes.plot(*chain.T, "o-", color="#1a1a1a", lw=2.2, ms=4)
    for label, site in sites.items():
        axes.plot(*site, "o", color="#d62f2f", ms=6)
        axes.annotate(
            label, site, xytext=(6, 4), textcoords="offset points", color="#b02020", size=12
        )
    axes.set(xlim=view[:2], ylim=view[2:], aspect="equal")
    axes.axis("off")
    figure.subplots_adjust(0, 0, 1, 1)
    figure.savefig(IMAGES / f"method-{name}.png", dpi=90)


def one_piece() -> None:
    edge = np.array([[0.0, 0], [5, 0]])
    sites = {"p": np.array([2, 0.9]), "p′": np.array([2, -0.9]), "q": np.array([-2.2, 1.9])}
    draw("piece", [edge], sites, list(edge), (-3.5, 9.5, -3.3, 3.3))


def corners() -> None:
    chain = np.array([[0.0, 0], [3, 0], [5, 1.3], [7.6, 0.9]])
    pair = [np.array([2.2, 1.0]), np.array([2.2, -1.0])]
    sites = {"1": pair[0], "2": pair[1]}
    for a, b in zip(chain[1:], chain[2:]):
        kept = int(np.dot(pair[1] - pair[0], b - a) > 0)
        pair[1 - kept] = sites[str(len(sites) + 1)] = mirror(pair[kept], a, b)
    draw("corners", [chain], sites, list(chain[1:-1]), (-2, 10, -1.9, 4.5))


def corridor() -> None:
    upper, lower = np.array([[0.0, 0.25], [10, 0.6]]), np.array([[0.0, -0.2], [10, -0.3]])
    middle = np.array([4.5, 0.08])
    sites = {"m": middle, "m′": mirror(middle, *upper), "m″": mirror(middle, *lower)}
    draw("corridor", [upper, lower], sites, [], (-1, 11, -1.4, 1.6))


if __name__ == "__main__":
    one_piece()
    corners()
    corridor()
