"""Two meshes of the same zones, side by side."""

from __future__ import annotations

from pathlib import Path

import geopandas
import matplotlib.pyplot as plt
from peer import misplaced
from PIL import Image

FILLS = ["#b5d6ee", "#fbd3a6", "#bfe3c0", "#d6c9ec", "#f7ecaa", "#aee0da", "#dfcdbd"]
INK, WRONG = "#1f2933", "#d7301f"
WINDOW = (520_100, 4_219_550, 524_500, 4_222_650)


def draw(
    meshes: dict[str, geopandas.GeoDataFrame], zones: geopandas.GeoDataFrame, path: Path
) -> None:
    figure, panels = plt.subplots(1, 2, figsize=(16, 6.4), dpi=100, layout="constrained")
    for axes, (title, cells) in zip(panels, meshes.items()):
        fills = [FILLS[fid % len(FILLS)] for fid in cells["src_fid"]]
        cells.plot(ax=axes, color=fills, edgecolor="#5c6977", linewidth=0.4)
        wrong = misplaced(cells, zones)
        wrong.plot(ax=axes, color=WRONG, linewidth=0)
        zones.boundary.plot(ax=axes, color=INK, linewidth=1)
        share = wrong.area.sum() / cells.area.sum()
        axes.set_title(
            f"{title}\n{len(cells):,} cells, {share:.1%} of the area in the wrong zone",
            fontsize=19,
            color=INK,
        )
        axes.set(xlim=WINDOW[::2], ylim=WINDOW[1::2], xticks=[], yticks=[], xlabel="", ylabel="")
    figure.savefig(path)
    Image.open(path).convert("RGB").quantize(128, dither=Image.Dither.NONE).save(
        path, optimize=True
    )
