"""Finding and running the vorofit command, with its progress, messages and cancellation."""

from __future__ import annotations

import os
import queue
import re
import shlex
import shutil
import subprocess
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from processing.core.ProcessingConfig import ProcessingConfig

from qgis.core import QgsProcessingException, QgsProcessingFeedback

PATH_SETTING = "VOROFIT_COMMAND"
PROGRESS = re.compile(r"progress: (\w+) (\d+)%")
NOTICE_PREFIX, ERROR_PREFIX = "vorofit: ", "vorofit: error: "
# The part of the bar that each stage fills, in per cent.
STAGES = {
    "read": (0, 10),
    "graph": (10, 25),
    "fit": (25, 70),
    "verify": (70, 80),
    "write": (80, 100),
}


def find() -> str:
    configured = ProcessingConfig.getSetting(PATH_SETTING)
    # A program started from a desktop often lacks these folders on its PATH.
    usual = ["/usr/local/bin", "/opt/homebrew/bin", os.path.expanduser("~/.local/bin")]
    folders = os.pathsep.join([*os.get_exec_path(), *usual])
    found = shutil.which(configured or "vorofit", path=folders)
    if not found:
        raise QgsProcessingException(
            f"The command '{configured or 'vorofit'}' was not found. Install vorofit's .deb "
            "package, or run 'cmake -B build && cmake --build build && sudo cmake --install build' "
            "in its source folder. If it is installed elsewhere, give its path in Settings > "
            "Options > Processing > Providers > vorofit."
        )
    return found


@dataclass
class Outcome:
    lines: list[str] = field(default_factory=list)
    error: str = ""  # empty on success


def lines_of(process: subprocess.Popen[str], feedback: QgsProcessingFeedback) -> Iterator[str]:
    """What the process prints. A thread reads it, so that a silent one can be cancelled too."""
    lines: queue.Queue[str | None] = queue.Queue()

    def pump() -> None:
        try:
            for line in process.stdout or ():
                lines.put(line.rstrip())
        finally:
            lines.put(None)

    threading.Thread(target=pump, daemon=True).start()
    stopping = False
    while True:
        if feedback.isCanceled() and not stopping:
            stopping = True
            process.terminate()
        try:
            line = lines.get(timeout=0.1)
        except queue.Empty:
            continue
        if line is None:
            return
        yield line


def take_line(line: str, outcome: Outcome, feedback: QgsProcessingFeedback) -> None:
    if progress := PROGRESS.fullmatch(line):
        start, end = STAGES.get(progress[1], STAGES["fit"])
        feedback.setProgress(
            max(feedback.progress(), start + (end - start) * int(progress[2]) / 100)
        )
    elif line.startswith(ERROR_PREFIX):
        outcome.error = line[len(ERROR_PREFIX) :]
    elif line.startswith(NOTICE_PREFIX):
        feedback.pushWarning(line[len(NOTICE_PREFIX) :])
    else:
        outcome.lines.append(line)
        feedback.pushInfo(line)


def run(
    arguments: list[str], reword: Callable[[str], str], feedback: QgsProcessingFeedback
) -> Outcome:
    command = [find(), "-progress", *arguments]
    feedback.pushCommandInfo(shlex.join(command))
    # A QGIS that brings its own GDAL and PROJ points these at files for those versions.
    foreign = ("GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_DATA", "PROJ_LIB")
    bundled = os.environ.get("CONDA_PREFIX") or os.environ.get("OSGEO4W_ROOT")
    apart = bundled and not command[0].startswith(bundled)
    outcome = Outcome()
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env={key: value for key, value in os.environ.items() if not (apart and key in foreign)},
    ) as process:
        for line in lines_of(process, feedback):
            take_line(reword(line), outcome, feedback)
    if process.returncode != 0 and feedback.isCanceled():
        raise QgsProcessingException("Cancelled.")
    if process.returncode != 0 and not outcome.error:
        outcome.error = f"vorofit stopped with status {process.returncode}"
    return outcome
