"""The hidden folder beside the destination, where a run keeps all that it has done.

Every file is written under another name and moved into place, so one that is there is whole. Each
job has a subfolder, so a task that outlives its run cannot write into another job's. Every run
reads the source into a new one first, since only the rows tell whether it is the same job.
"""

from __future__ import annotations

import fcntl
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from .._errors import ArgumentError, InputError, LimitError, OutputError, notify

REPORT_FILE = "_report.json"  # readers of Parquet pass over names that start with _
LOCK, PARTS, READING, DISCARDED = "lock", "parts", "reading-", "discarded-"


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
        found = sizes_in(self.destination)
        listed = parts_listed(self.destination / REPORT_FILE)
        own = {name for name, size in found.items() if listed.get(name) == size}
        if foreign := sorted(found.keys() - own - ({REPORT_FILE} if listed else set())):
            raise OutputError(
                f"{self.destination} has files that no fit's report lists, such as {foreign[-1]}; "
                "name a new folder, or empty this one yourself"
            )
        if found and not self.overwrite:
            raise OutputError(f"{self.destination} exists; overwrite=True replaces it")

    def discard(self, entry: Path) -> None:
        """It is renamed first, so that no run trusts what an interrupted removal leaves."""
        with suppress(FileNotFoundError):
            gone = entry.rename(self.hidden / f"{DISCARDED}{uuid.uuid4().hex}")
            shutil.rmtree(gone, ignore_errors=True)

    @contextmanager
    def as_job(self, name: str) -> Iterator[Folder]:
        """The folder of an earlier run of this very job, or else this one under the job's name.
        Nothing else is kept. It stays if there is work to resume."""
        job = replace(self, job=name)
        if not (job.path / PARTS).exists():
            self.discard(job.path)
            (self.path / PARTS).mkdir()
            self.path.rename(job.path)
        for entry in list(self.hidden.iterdir()):
            if entry.name in (LOCK, name):
                continue
            self.discard(entry)
            if not entry.name.startswith((READING, DISCARDED)):
                notify(f"starting afresh: {self.hidden} is from another source or other options")
        try:
            yield job
        except (InputError, LimitError):  # the same job would only fail again
            self.discard(job.path)
            raise
        self.discard(job.path)

    def commit(self, report: dict[str, Any]) -> None:
        report["parts"] = sizes_in(self.path / PARTS)
        report["parts"].pop(REPORT_FILE, None)
        self.save(f"{PARTS}/{REPORT_FILE}", report)
        self.check_destination()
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


def sizes_in(folder: Path) -> dict[str, int]:
    return {entry.name: entry.lstat().st_size for entry in sorted(folder.iterdir())}


def parts_listed(report: Path) -> dict[str, int]:
    try:
        return dict(json.loads(report.read_bytes())["parts"])
    except (OSError, ValueError, LookupError, TypeError):
        return {}


@contextmanager
def claim_destination(destination: str | os.PathLike[str], overwrite: bool) -> Iterator[Folder]:
    """A new folder to read the source into. No other run can take the destination meanwhile."""
    if "://" in os.fspath(destination):
        raise ArgumentError("the destination must be a path that all workers have mounted")
    folder = Folder(Path(destination).expanduser().resolve(), overwrite, READING + uuid.uuid4().hex)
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
            folder.check_destination()
            folder.path.mkdir()
            yield folder
        finally:
            folder.discard(folder.path)
            if not any(folder.hidden.glob(f"*/{PARTS}")):
                shutil.rmtree(folder.hidden, ignore_errors=True)
