"""The progress bar: one line on stderr, which terminals and notebooks both draw again in place."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from typing import Optional, Union

ProgressFunction = Callable[[str, float], Optional[bool]]
Progress = Union[bool, ProgressFunction, None]

QUIET_SECONDS = 1.0  # work shorter than this shows no bar unasked
BAR_WIDTH = 30


def is_watched() -> bool:
    """Whether stderr is a terminal or a notebook, as opposed to a log."""
    stream = sys.stderr
    return stream is not None and (
        type(stream).__module__.startswith("ipykernel") or stream.isatty()
    )


class Bar:
    """A progress function that draws. `wanted` None leaves it to the place and the time taken."""

    def __init__(self, wanted: bool | None) -> None:
        self.is_on = is_watched() if wanted is None else wanted and sys.stderr is not None
        self.first_drawing = time.monotonic() + (0 if wanted else QUIET_SECONDS)
        self.line = ""

    def __call__(self, stage: str, done: float) -> None:
        if self.is_on and time.monotonic() >= self.first_drawing:
            self.draw(f"{stage:<8}[{'#' * int(done * BAR_WIDTH):<{BAR_WIDTH}}] {done:4.0%}")

    def draw(self, line: str) -> None:
        if line != self.line:
            self.line = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self.line:
            self.draw(" " * len(self.line) + "\r")
