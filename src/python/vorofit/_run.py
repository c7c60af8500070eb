"""One call into the library, with its options, progress, notices and errors.

The work is done on a thread of its own, without the GIL. The caller's thread only waits and
reports, so Ctrl-C reaches it at once, and never inside a callback, where ctypes would swallow it.
"""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from ._errors import (
    BY_STATUS,
    ArgumentError,
    CancelledError,
    InternalError,
    OutOfMemoryError,
    notify,
)
from ._library import CError, NoticeCallback, ProgressCallback, lib
from ._options import OptionValue, as_texts
from ._progress import Bar, Progress, ProgressFunction
from ._wording import OF_FRAMES, Words, wording_callback

Outcome = TypeVar("Outcome")
Followed = tuple[int, float, float, int]  # the arguments of vorofit_options_add_followed

REPORT_SECONDS = 0.1
# How long an interrupted caller waits for the library. A step inside GEOS cannot be stopped; the
# thread then ends by itself when that step does.
STOP_SECONDS = 0.5


@contextmanager
def owned(destroy: Callable[[Any], None], address: int | None = None) -> Iterator[ctypes.c_void_p]:
    """A handle that is destroyed at the end. It starts empty, for a call to fill, or as given."""
    handle = ctypes.c_void_p(address)
    try:
        yield handle
    finally:
        destroy(handle)


def created(address: int | None) -> int:
    """The result of a vorofit_..._create that gives NULL when memory runs out."""
    if not address:
        raise OutOfMemoryError("out of memory")
    return address


class Run:
    """`unit` is the coordinates' unit as (name, metres). `words` are for the messages."""

    def __init__(
        self,
        options: Mapping[str, OptionValue],
        unit: tuple[str, float] | None = None,
        words: Words = OF_FRAMES,
        followed: Sequence[Followed] = (),
    ) -> None:
        self.values = {name: value for name, value in options.items() if value is not None}
        self.unit = unit
        self.words = words
        self.followed = followed
        self.options = ctypes.c_void_p()  # the library's, while the work lasts
        self.notices: list[str] = []
        self.stages: list[tuple[str, float]] = []  # each as far as it has come
        self.is_cancelled = False

    def call(self, function: Callable[..., int], *arguments: Any) -> None:
        """Call a function whose last argument is the error, and raise what it reports."""
        error = CError()
        status = function(*arguments, error)
        if status:
            raise BY_STATUS.get(status, InternalError)(error.message.decode(errors="replace"))

    def perform(self, work: Callable[[], Outcome], progress: Progress = None) -> Outcome:
        """Do the work, which makes its calls through `call` with `options`, and frees what they
        make: after an interrupt nobody else will."""
        outcome: Future[Outcome] = Future()
        worker = threading.Thread(
            target=self.work, args=(work, outcome), name="vorofit", daemon=True
        )
        bar = Bar(False if callable(progress) else progress)
        report: ProgressFunction = bar
        if callable(progress):
            report = progress
        try:
            worker.start()
            self.watch(outcome, report)
        except BaseException:
            self.is_cancelled = True
            wait([outcome], STOP_SECONDS)
            raise
        finally:
            bar.erase()
        for notice in self.notices:
            notify(notice)
        return outcome.result()

    def watch(self, outcome: Future[Outcome], report: ProgressFunction) -> None:
        reported, is_done = 0, False
        while not is_done:
            is_done = bool(wait([outcome], REPORT_SECONDS).done)
            news = self.stages[reported:]
            reported += max(len(news) - 1, 0)
            for stage, done in news:
                if report(stage, done) is False:
                    raise CancelledError("cancelled by the progress function")

    def work(self, work: Callable[[], Outcome], outcome: Future[Outcome]) -> None:
        try:
            with self.with_options():
                result = work()
            outcome.set_result(result)
        except BaseException as failure:
            outcome.set_exception(failure)

    @contextmanager
    def with_options(self) -> Iterator[None]:
        """`options` lasts as long as this, for calls on the thread in hand."""
        progress, notice = ProgressCallback(self.on_progress), NoticeCallback(self.on_notice)
        wording = wording_callback(self.words)
        with owned(lib.vorofit_options_destroy, created(lib.vorofit_options_create())) as handle:
            self.options = handle
            lib.vorofit_options_set_progress(handle, progress, None)
            lib.vorofit_options_set_notice(handle, notice, None)
            lib.vorofit_options_set_wording(handle, wording, None)
            self.set_options()
            yield

    def set_options(self) -> None:
        if self.unit:
            lib.vorofit_options_set_unit(self.options, self.unit[0].encode(), self.unit[1])
        for layer in self.followed:
            lib.vorofit_options_add_followed(self.options, *layer)
        for name, value in self.values.items():
            for text in as_texts(name, value):
                if "\0" in text:
                    raise ArgumentError(f"{name} cannot be {text!r}")
                self.call(lib.vorofit_options_set, self.options, name.encode(), text.encode())

    def on_progress(self, stage: bytes, done: float, _user: object) -> int:
        name = stage.decode()
        if self.stages and self.stages[-1][0] == name:
            self.stages[-1] = (name, done)
        else:
            self.stages.append((name, done))
        return not self.is_cancelled

    def on_notice(self, message: bytes, _user: object) -> None:
        self.notices.append(message.decode(errors="replace"))
