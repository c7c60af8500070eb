"""An exception for each status of the C library, and the warning that carries its notices."""

from __future__ import annotations

import inspect
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._verify import Verdict


class Error(Exception):
    """The base of vorofit's exceptions. `status` is the C library's vorofit_status."""

    status: int


class ArgumentError(Error, ValueError):
    """A bad value, or options that do not go together."""

    status = 1


class InputError(Error, ValueError):
    """The input cannot be fitted as asked."""

    status = 2


class OutputError(Error, OSError):
    """The destination cannot be written."""

    status = 3


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed."""

    status = 4


class LimitError(Error):
    """The job would pass max_edges or max_sites."""

    status = 5


class CancelledError(Error):
    """The progress function returned False."""

    status = 6


class UnverifiedError(Error):
    """The sites break the promise. After `verify`, `verdict` says where and by how much."""

    status = 7
    verdict: Verdict | None = None


class InternalError(Error, RuntimeError):
    """A fault in vorofit or in a library below it."""

    status = 8


BY_STATUS = {kind.status: kind for kind in Error.__subclasses__()}


class Notice(UserWarning):
    """Something that the user should know, such as a repaired polygon or a renamed column."""


def notify(message: str) -> None:
    """Warn at the line of the user's code that called into the package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "vorofit":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, Notice, stacklevel=level)
