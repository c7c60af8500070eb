#!/usr/bin/python3
"""Draw docs/images/paper-vs-compact.png: one sample layer, fitted by the paper's method and ours.

Each half is the map of a `vorofit --plot`. It needs a build, rsvg-convert and Pillow.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
SVG = "{http://www.w3.org/2000/svg}"
SOURCE = ROOT / "sample_data" / "counties.shp"
WIDTH, GAP, HEADING, WHOLE_HEIGHT, DETAIL_HEIGHT = 780, 40, 84, 268, 330
DETAIL = (1010, 175, 260, 110)  # x, y, width and height in the plot's pixels
# Without convexifying, both halves guard the same edges. With the global ε, the two sentinels of a
# pair would be one dot.
PANELS = {
    "The paper's method": "--method sequential --no-convexify --epsilon local",
    "vorofit": "--method compact",
}


def place(picture: ElementTree.Element, top: int, height: int, strokes: dict[str, float]) -> str:
    """Both halves get the same line widths, where the plot would thin those of the fuller one."""
    picture.attrib.update(x="0", y=str(top), width=str(WIDTH), height=str(height))
    for name, width in strokes.items():
        picture.findall(f"{SVG}g[@id='{name}']")[0].set("stroke-width", str(width))
    return ElementTree.tostring(picture, encoding="unicode")


def draw_panel(command: Path, folder: Path, index: int, title: str, flags: str) -> str:
    plot, report = folder / f"{index}.svg", folder / f"{index}.json"
    outputs = [str(folder / f"{index}.gpkg"), "--plot", str(plot), "--report", str(report)]
    subprocess.run([str(command), *outputs, str(SOURCE), "-q", *flags.split()], check=True)
    figures = json.loads(report.read_text())
    picture = ElementTree.parse(plot).findall(f"{SVG}svg")[0]
    picture.remove(picture.findall(f"{SVG}g[@id='circles']")[0])
    scale = WIDTH / float(picture.attrib["width"])
    whole = place(picture, HEADING, WHOLE_HEIGHT, {"cells": 0.6, "edges": 1.3, "sites": 3.2})
    picture.set("viewBox", " ".join(map(str, DETAIL)))
    top = HEADING + WHOLE_HEIGHT + 12
    detail = place(picture, top, DETAIL_HEIGHT, {"cells": 0.3, "edges": 0.6, "sites": 2})
    x, y, width, height = (scale * value for value in DETAIL)
    return (
        f'<g transform="translate({index * (WIDTH + GAP)})">{whole}{detail}'
        f'<path d="M{x} {HEADING + y}h{width}v{height}h{-width}zM1 {top}H{WIDTH - 1}'
        f'v{DETAIL_HEIGHT}H1z" fill="none" stroke="#1f2933" stroke-width="2"/>'
        f'<text x="{WIDTH / 2}" y="34" font-size="32" font-weight="bold">'
        f"{title}: {figures['sites']:,} sites</text>"
        f'<text x="{WIDTH / 2}" y="69" font-size="23" fill="#5c6977">'
        f"{figures['sites_per_edge']:.2f} per edge, for {figures['edges']:,} edges</text></g>"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", type=Path, default=ROOT / "build" / "vorofit")
    parser.add_argument("--out", type=Path, default=ROOT / "docs/images/paper-vs-compact.png")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        panels = [
            draw_panel(arguments.command, folder, index, *panel)
            for index, panel in enumerate(PANELS.items())
        ]
        height = HEADING + WHOLE_HEIGHT + DETAIL_HEIGHT + 14
        both = (
            f'<svg xmlns="{SVG[1:-1]}" width="{2 * WIDTH + GAP}" height="{height}" '
            f'font-family="sans-serif" text-anchor="middle" fill="#1f2933">{"".join(panels)}</svg>'
        )
        png = folder / "both.png"
        subprocess.run(["rsvg-convert", "-b", "white", "-o", png], input=both.encode(), check=True)
        Image.open(png).convert("RGB").quantize(255, dither=0).save(arguments.out, optimize=True)


if __name__ == "__main__":
    main()
