"""The hidden folder beside the destination, where a run keeps all that it has done.

Every file is written under another name and moved into place, so one that is there is whole. Each
job has a subfolder, so a task that outlives its run cannot write into another job's.
"""

from __future__ import annotations

import fcntl
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from .._errors import ArgumentError, InputError, OutputError, notify

REPORT_FILE = "_report.json"  # readers of Parquet pass over names that start with _
LOCK, PARTS, COMMITTING, DISCARDED = "lock", "parts", "committing", "discarded-"


@dataclass(frozen=True)
class Folder:
    destination: Path
    overwrite: bool
    job: str

    @property
    def hidden(self) -> Path:
        return self.destination.with_name(f".{self.destination.name}.partial")

    @property
    def path(self) -> Path:
        return self.hidden / self.job

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[bytes]]:
        draft, target = self.path / f"draft-{uuid.uuid4().hex}", self.path / name
        try:
            target.parent.mkdir(exist_ok=True)
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        except OSError as failure:
            with suppress(OSError):
                draft.unlink()
            raise OutputError(f"cannot write {target}: {failure.strerror or failure}") from failure

    def save(self, name: str, value: Any) -> None:
        with self.writing(name) as file:
            file.write(json.dumps(value, indent=2).encode())

    def load(self, name: str) -> Any:
        """What was saved, or None."""
        try:
            return json.loads((self.path / name).read_bytes())
        except FileNotFoundError:
            return None

    def check_shared(self) -> None:
        if not self.path.exists():
            raise OutputError(
                f"a worker cannot see {self.path}; put the destination on a file system that all "
                "workers have under the same path"
            )

    def check_destination(self) -> None:
        if not self.destination.exists():
            return
        if not self.destination.is_dir():
            raise OutputError(f"{self.destination} is a file; name a folder to make")
        names = {entry.name for entry in self.destination.iterdir()}
        if names and REPORT_FILE not in names or any(map(is_foreign, names)):
            raise OutputError(f"{self.destination} has files that no fit wrote; name a new folder")
        if names and not self.overwrite:
            raise OutputError(f"{self.destination} exists; overwrite=True replaces it")

    def discard(self, entry: Path) -> None:
        """It is renamed first, so that no run trusts what an interrupted removal leaves."""
        with suppress(FileNotFoundError):
            gone = entry.rename(self.hidden / f"{DISCARDED}{uuid.uuid4().hex}")
            shutil.rmtree(gone, ignore_errors=True)

    def is_committed(self) -> bool:
        """Whether an earlier run of this job was killed only while it cleared up."""
        return (
            (self.path / COMMITTING).exists()
            and not (self.path / PARTS).exists()
            and (self.destination / REPORT_FILE).exists()
        )

    def begin(self) -> None:
        """Keep what an earlier run of this very job did, and nothing else."""
        self.check_destination()
        if not (self.path / PARTS).exists():
            self.discard(self.path)
        for entry in list(self.hidden.iterdir()):
            if entry.name in (LOCK, self.job):
                continue
            if not entry.name.startswith(DISCARDED):
                notify(f"starting afresh: {self.hidden} is from another source or other options")
            self.discard(entry)
        (self.path / PARTS).mkdir(parents=True, exist_ok=True)

    def commit(self, report: dict[str, Any]) -> None:
        self.save(f"{PARTS}/{REPORT_FILE}", report)
        self.check_destination()
        self.save(COMMITTING, True)
        replaced = self.path / f"replaced-{uuid.uuid4().hex}"
        try:
            with suppress(FileNotFoundError):
                self.destination.rename(replaced)
            (self.path / PARTS).rename(self.destination)
        except OSError as failure:
            with suppress(OSError):
                replaced.rename(self.destination)
            raise OutputError(f"cannot make {self.destination}: {failure.strerror}") from failure


def part_name(tile: int) -> str:
    return f"{PARTS}/part-{tile:06}.parquet"


def is_foreign(name: str) -> bool:
    return name != REPORT_FILE and not (name.startswith("part-") and name.endswith(".parquet"))


@contextmanager
def claim_destination(
    destination: str | os.PathLike[str], overwrite: bool, job: str
) -> Iterator[Folder]:
    """The folder, which no other run can take meanwhile. It stays if there is work to resume."""
    if "://" in os.fspath(destination):
        raise ArgumentError("the destination must be a path that all workers have mounted")
    folder = Folder(Path(destination).expanduser().resolve(), overwrite, job)
    try:
        folder.hidden.mkdir(exist_ok=True)
        lock = (folder.hidden / LOCK).open("w")
    except (OSError, ValueError) as failure:
        raise OutputError(f"cannot write beside {folder.destination}: {failure}") from failure
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise OutputError(f"another run is writing {folder.destination}") from None
        try:
            yield folder
            folder.discard(folder.path)
        except InputError:  # the same job would only fail again
            folder.discard(folder.path)
            raise
        finally:
            if not any(folder.hidden.glob(f"*/{PARTS}")):
                shutil.rmtree(folder.hidden, ignore_errors=True)
