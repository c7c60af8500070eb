"""What the experiment measured, as columns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from runs import Outcome
from tessellations import Recipe

PAPER_FITS = {"sequential": (4.4831, 158.59), "recursive": (4.6241, 318.51)}


@dataclass
class Trial:
    paper: dict[str, float]  # the row that it matches
    recipe: Recipe
    outcomes: dict[str, Outcome]
    costs: np.ndarray

    @property
    def figures(self) -> dict[str, float]:
        """Of the tessellation as generated, under the names of the paper's columns."""
        report = self.outcomes["sequential, not convexified"].report
        return {
            **report["graph"],
            "alpha_degrees": report["paper"]["alpha_degrees"],
            "epsilon_pixels": report["paper"]["epsilon"],
            "rho0": report["paper"]["rho0"],
        }


@dataclass
class Growth:
    title: str
    sizes: tuple[float, ...]
    outcomes: dict[str, list[Outcome]]


def ours(trials: list[Trial], column: str) -> np.ndarray:
    return np.array([trial.figures[column] for trial in trials])


def theirs(trials: list[Trial], column: str) -> np.ndarray:
    return np.array([trial.paper[column] for trial in trials])


def sites(trials: list[Trial], variant: str) -> np.ndarray:
    return np.array([trial.outcomes[variant].sites for trial in trials], dtype=float)


def unswapped(trials: list[Trial]) -> tuple[np.ndarray, np.ndarray]:
    """The paper's α and ε, taking the larger of each row's two values as α.

    Only this reading gives the means and correlations that its text states.
    """
    alpha, epsilon = theirs(trials, "alpha_degrees"), theirs(trials, "epsilon_pixels")
    return np.maximum(alpha, epsilon), np.minimum(alpha, epsilon)
