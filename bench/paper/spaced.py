"""The experiment on well-spaced tessellations, whose limits come from the paper's α and ε.

The paper takes ε ≤ ρ₀·sin(α/2), and no initial circle reaches another edge. So each row had no
angle under α, and no vertex within ε ÷ sin(α/2) of an edge that does not end there.
"""

from __future__ import annotations

import math
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from runs import Command
from tessellations import TRIES, Generator, Recipe

WIDTH = 900.0
WIDER = 1.1  # the step by which a rectangle that is too small grows
MISS = 0.02  # of V and E together
STEPS = 8
SHARES = (1 / 64, 1 / 16, 1 / 4, 1 / 2, 1.0)  # of each row's clearance
VARIANTS = (
    "sequential, not convexified",
    "recursive, not convexified",
    "sequential",
    "recursive",
    "compact",
)


@dataclass
class SpacedTrial:
    paper: dict[str, float]
    share: float
    recipe: Recipe
    size: tuple[int, int]  # V and E
    sites: dict[str, int]


def closest(generator: Generator, first: Recipe, vertices: int, edges: int) -> Recipe | None:
    """Adjusts the points and chords until V and E are close; None if they do not fit.

    A crossing adds one vertex and two edges, and a chord brings as many crossings as the last try
    showed. Nothing but V and E is looked at.
    """
    recipe, best, least = first, None, MISS * (vertices + edges)
    was_crowded = False
    for _ in range(STEPS):
        size = generator.size_if_possible(recipe)
        if size is None and was_crowded:
            break
        if size is None:
            was_crowded = True
            recipe = replace(recipe, chords=int(0.8 * recipe.chords), seed=recipe.seed + 1)
            continue
        v, e = size
        miss = abs(v - vertices) + abs(e - edges)
        if miss <= least:
            best, least = recipe, miss
        if miss <= MISS / 4 * (vertices + edges):
            break
        crossings = 2 * max(v - recipe.points, 0) / max(recipe.chords, 1)
        more = ((edges - e) - (vertices - v)) / (0.7 + crossings)
        chords = round(np.clip(recipe.chords + more, recipe.chords / 2, 2 * recipe.chords + 10))
        points = recipe.points + (vertices - v) - crossings * (chords - recipe.chords)
        recipe = replace(recipe, points=max(round(points), recipe.points // 2, 10), chords=chords)
    return best


def match(generator: Generator, row: dict[str, float], share: float, width: float) -> Recipe:
    """In the least rectangle, from `width` up, that has room. The larger of α and ε is α."""
    epsilon, alpha = sorted((row["alpha_degrees"], row["epsilon_pixels"]))
    clearance = share * epsilon / math.sin(math.radians(alpha / 2))
    vertices, edges = int(row["vertices"]), int(row["edges"])
    for attempt in range(TRIES):
        seed = int(row["instance"]) * TRIES + attempt * STEPS
        points = round(vertices * (0.3 + 0.6 * share))
        first = Recipe(points, round(edges * (0.05 + 0.4 * share)), seed, width, clearance, alpha)
        if recipe := closest(generator, first, vertices, edges):
            return recipe
        if share == 1 and attempt % 2:
            width = round(width * WIDER)
    raise RuntimeError(f"no tessellation matches row {row['instance']:.0f}")


def run_row(
    command: Command, generator: Generator, out: Path, row: dict[str, float]
) -> list[SpacedTrial]:
    """The row at its own clearance, then at shares of that in the same rectangle."""
    trials, width = [], WIDTH
    for share in reversed(SHARES):
        recipe = match(generator, row, share, width)
        width = recipe.width
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            source = (out if share == 1 else folder) / f"spaced{row['instance']:02.0f}.gpkg"
            command.run("generate", source, *recipe.flags()).check_returncode()
            variants = VARIANTS if share == 1 else VARIANTS[:2]
            outcomes = {v: command.fit(source, v, folder / "sites.fgb") for v in variants}
        if not all(outcome.fitted for outcome in outcomes.values()):
            raise RuntimeError(f"{recipe} was refused")
        graph = outcomes[VARIANTS[0]].report["graph"]
        counts = {variant: outcome.sites for variant, outcome in outcomes.items()}
        trials.append(SpacedTrial(row, share, recipe, (graph["vertices"], graph["edges"]), counts))
    return trials


def columns(trials: list[SpacedTrial], variant: str, share: float = 1) -> np.ndarray:
    """E and the sites."""
    return np.array([(t.size[1], t.sites[variant]) for t in trials if t.share == share]).T


def slope(trials: list[SpacedTrial], variant: str, share: float = 1) -> float:
    edges, sites = columns(trials, variant, share)
    return float(np.polyfit(edges, sites, 1)[0])
