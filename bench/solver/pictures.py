"""The picture of where the sites go."""

from __future__ import annotations

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from osgeo import ogr
from runner import Runner
from scipy.spatial import cKDTree

MOST_SHOWN = 8


def read_edges(path: Path) -> np.ndarray:
    dataset = ogr.Open(str(path))
    segments = []
    for feature in dataset.GetLayer(0):
        for polygon in ogr.ForceToMultiPolygon(feature.GetGeometryRef().Clone()):
            for ring in polygon:
                xy = np.array(ring.GetPoints())[:, :2]
                segments.append(
                    np.sort((xy[:, 0] + 1j * xy[:, 1])[np.arange(len(xy) - 1)[:, None] + [0, 1]])
                )
    ends = np.unique(np.concatenate(segments).view(float), axis=0)
    return ends.reshape(-1, 2, 2)


def sites_by_edge(edges: np.ndarray, path: Path) -> np.ndarray:
    """Counts each site for the edge that passes nearest to it."""
    dataset = ogr.Open(str(path))
    xy = np.array([f.GetGeometryRef().GetPoint_2D() for f in dataset.GetLayer(0)])
    shares = np.linspace(0.03, 0.97, 12)[None, :, None]
    samples = (edges[:, :1] * (1 - shares) + edges[:, 1:] * shares).reshape(-1, 2)
    return np.bincount(cKDTree(samples).query(xy)[1] // shares.size, minlength=len(edges))


def spending(runner: Runner) -> None:
    figure, panels = plt.subplots(
        2, 2, figsize=(10, 6.5), layout="constrained", width_ratios=[2, 1]
    )
    for (chart, bars), name in zip(panels, ["world_states", "soho_buildings"]):
        source = runner.layer(name)
        edges = read_edges(source)
        counts = np.minimum(sites_by_edge(edges, runner.fit(source).path), MOST_SHOWN)
        order = np.argsort(counts, kind="stable")
        colours = plt.get_cmap("inferno_r")(0.1 + 0.8 * np.arange(MOST_SHOWN + 1) / MOST_SHOWN)
        width = 0.3 if len(edges) > 10_000 else 1.2
        chart.add_collection(
            LineCollection(edges[order], colors=colours[counts[order]], linewidths=width)
        )
        chart.autoscale()
        chart.set(title=name, aspect="equal", xticks=[], yticks=[])
        bars.bar(
            range(MOST_SHOWN + 1),
            100 * np.bincount(counts, minlength=MOST_SHOWN + 1) / len(edges),
            color=colours,
        )
        bars.set(
            xlabel=f"sites nearest to the edge ({MOST_SHOWN}: or more)", ylabel="% of the edges"
        )
    figure.savefig(runner.figures / "where-sites-go.png", dpi=90)
