"""The order of the steps. Dask is told what waits for what, and does the rest."""

from __future__ import annotations

import shutil
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import distributed
import numpy as np

from .._errors import CancelledError, LimitError, OutOfMemoryError, UnverifiedError
from .._frames import crs_text
from .._library import Array, lib
from .._progress import Bar, Progress, ProgressFunction
from . import _steps as steps
from ._source import Stream
from ._steps import ATTEMPTS_FILE, ROWS_FILE, Record, Step, Work

ATTEMPTS = 4  # VOROFIT_TILE_ATTEMPTS
POLL_SECONDS = 0.05
MOST_NOTICES = 20

Tasks = dict[Step, list[distributed.Future]]


class Scheduler:
    def __init__(self, client: distributed.Client, work: Work, progress: Progress) -> None:
        self.client, self.work = client, work
        self.bar = Bar(False if callable(progress) else progress)
        self.show: ProgressFunction = self.bar
        if callable(progress):
            self.show = progress
        self.streams: Sequence[Stream] = ()
        self.neighbours: list[list[int]] = []
        self.records: dict[Step, list[Record]] = {}

    def submit(
        self, step: Step, number: int, after: Iterable[distributed.Future] = (), priority: int = 0
    ) -> distributed.Future:
        key = f"vorofit_{step.__name__}-{number}-{uuid.uuid4().hex}"
        work = replace(self.work, stream=self.streams[number]) if step is steps.read else self.work
        return self.client.submit(
            steps.perform, work, step, number, *after, key=key, priority=priority
        )

    def check_limit(self, what: str, count: int) -> None:
        """A limit that the caller gives is for the whole layer. The defaults are for each task."""
        limit: Any = self.work.options.get(f"max_{what}")
        if limit is not None and count > float(limit):
            raise LimitError(
                f"the fit has over {float(limit):.0f} {what}, which is the limit; raise max_{what}"
                + (", or take a larger tolerance" if what == "sites" else "")
            )

    def wait(self, stage: str, tasks: Tasks) -> None:
        """For all of them, or for the first that fails."""
        futures = [future for some in tasks.values() for future in some]
        finished, done = distributed.as_completed(futures, loop=self.client.loop), 0
        counted, sites = {*tasks.get(steps.settle, ()), *tasks.get(steps.fill, ())}, 0
        try:
            while done < len(futures):
                while finished.has_ready():
                    future, done = next(finished), done + 1
                    if future.status in ("error", "cancelled"):
                        future.result()
                    if future in counted and self.work.options.get("max_sites"):
                        sites += future.result()["sites"]
                        self.check_limit("sites", sites)
                if self.show(stage, done / len(futures)) is False:
                    raise CancelledError("cancelled by the progress function")
                if done < len(futures):
                    time.sleep(POLL_SECONDS)
            self.records.update({step: self.client.gather(some) for step, some in tasks.items()})
        except BaseException:
            self.bar.erase()
            self.client.cancel(futures)
            raise

    def run_stage(self, stage: str, submit_all: Callable[[], Tasks]) -> None:
        """Dask gives up a task that has lost a few workers, even one that only stood in their
        queues. So the stage starts again, for as long as that gets more done."""
        while True:
            before = steps.count_done(self.work)
            try:
                return self.wait(stage, submit_all())
            except distributed.KilledWorker as failure:
                if steps.count_done(self.work) == before:
                    raise OutOfMemoryError(
                        f"the task {failure.task} has killed each worker that took it, most likely "
                        "for lack of memory; give workers more, or lower tile_edges"
                    ) from failure

    def run_each(self, stage: str, step: Step, count: int) -> list[Record]:
        self.run_stage(stage, lambda: {step: [self.submit(step, n) for n in range(count)]})
        return self.records[step]

    def read(self, streams: Sequence[Stream]) -> None:
        self.streams = streams
        self.work.folder.save(ROWS_FILE, self.run_each("read", steps.read, len(streams)))
        self.bar.erase()

    def outposts(self, step: Step) -> Array:
        """A few points that span as much as the source."""
        records = self.run_each("measure", step, len(self.work.rows().names))
        self.bar.erase()
        return np.array([xy for each in records for xy in each["outposts"]]).reshape(-1, 2)

    def prepare(self) -> None:
        work = self.work
        chunks = len(work.rows().names)
        if work.reprojection and work.reprojection.follows_edges:
            self.run_each("measure", steps.measure, chunks)
            chosen = self.run_each("measure", steps.choose_limit, 1)[0]
            following = replace(work.reprojection, limit=chosen["limit"], bend=chosen["bend"])
            self.work = replace(work, reprojection=following)
        self.run_each("survey", steps.survey, chunks)
        self.run_each("plan", steps.plan, 1)
        self.run_each("cut", steps.cut, chunks)
        with work.store() as store:
            self.neighbours = [
                steps.tiles_listed(store, lib.vorofit_tiles_neighbours, tile)
                for tile in range(lib.vorofit_tiles_count(store.tiles))
            ]
        if work.points_hash:
            self.run_each("house", steps.house, len(self.neighbours))
            self.run_each("census", steps.census, 1)

    def chain_lengths(self) -> list[int]:
        """For each tile, the most fits that must follow one another from its own on."""
        lengths = [1] * len(self.neighbours)
        for tile in reversed(range(len(lengths))):
            later = (lengths[other] for other in self.neighbours[tile] if other > tile)
            lengths[tile] += max(later, default=0)
        return lengths

    def around(self, tile: int, tasks: Sequence[distributed.Future]) -> list[distributed.Future]:
        """Those of the tile and its neighbours, as far as the list goes."""
        return [tasks[other] for other in [tile, *self.neighbours[tile]] if other < len(tasks)]

    def submit_in_order(
        self, step: Step, before: Sequence[distributed.Future] = ()
    ) -> list[distributed.Future]:
        """Each tile waits for its earlier neighbours, and for all of them in the step before."""
        tasks: list[distributed.Future] = []
        for tile, length in enumerate(self.chain_lengths()):
            after = self.around(tile, tasks) + self.around(tile, before)
            tasks.append(self.submit(step, tile, after, priority=length))
        return tasks

    def submit_fits(self) -> Tasks:
        fits = self.submit_in_order(steps.fit)
        thinnings = self.submit_in_order(steps.thin, fits)
        settlings = [
            self.submit(steps.settle, tile, self.around(tile, thinnings))
            for tile in range(len(fits))
        ]
        return {steps.fit: fits, steps.thin: thinnings, steps.settle: settlings}

    def fit_and_verify(self) -> list[Record]:
        """Gives the faults."""
        self.run_stage("fit", self.submit_fits)
        if self.work.is_filled():
            self.run_stage("fill", lambda: {steps.fill: self.submit_in_order(steps.fill)})
        verdicts = self.run_each("verify", steps.verify, len(self.neighbours))
        return [verdict for verdict in verdicts if "fault" in verdict]

    def with_neighbours(self, tiles: set[int]) -> set[int]:
        return tiles.union(*(self.neighbours[tile] for tile in tiles))

    def with_later(self, tiles: set[int]) -> set[int]:
        """Adds all that wait for these in a step that goes in order."""
        for tile, neighbours in enumerate(self.neighbours):
            if any(other in tiles for other in neighbours if other < tile):
                tiles.add(tile)
        return tiles

    def undo(self, faults: list[Record], attempts: dict[str, int]) -> None:
        """Take back the fits that reach the faults, and all that rests on them. What was done last
        goes first, so a run that is killed here finds the same faults again."""
        with self.work.store() as store:
            reaching = (
                steps.tiles_listed(store, lib.vorofit_tiles_reaching, *fault["where"])
                for fault in faults
            )
            suspects = {tile for tiles in reaching for tile in tiles}
        raised = {str(t): attempts.get(str(t), 0) + 1 for t in suspects}
        raised = {tile: attempt for tile, attempt in raised.items() if attempt < ATTEMPTS}
        if not raised:
            raise UnverifiedError(f"{faults[0]['fault']}; try a larger tolerance")
        undone = self.with_later(set(map(int, raised)))
        unthinned = self.with_later(self.with_neighbours(undone))
        every = range(len(self.neighbours))
        redone = {
            steps.verify: every,
            steps.fill: every,
            steps.settle: self.with_neighbours(unthinned),
            steps.thin: unthinned,
            steps.fit: undone,
        }
        for step, tiles in redone.items():
            for tile in sorted(tiles, reverse=True):
                (self.work.folder.path / steps.record_name(step, tile)).unlink(missing_ok=True)
        shutil.rmtree(self.work.folder.path / "verdict", ignore_errors=True)
        attempts.update(raised)
        self.work.folder.save(ATTEMPTS_FILE, attempts)

    def seconds(self, *some: Step) -> float:
        return float(
            sum(record["seconds"] for step in some for record in self.records.get(step, ()))
        )

    def notices(self, report: dict[str, Any]) -> list[str]:
        records = (record for some in self.records.values() for record in some)
        notices = list(dict.fromkeys(notice for each in records for notice in each["notices"]))
        if len(notices) > MOST_NOTICES:
            notices[MOST_NOTICES:] = [f"and {len(notices) - MOST_NOTICES} more such notices"]
        skipped = report["repairs"]["empty"] + report["repairs"]["not_finite"]
        unnamed = report["features"] - skipped - self.records[steps.count_named][0]["count"]
        if unnamed > 0 and self.work.rows().dimension == 2:
            notices.append(
                f"no site names {unnamed} of the polygons: they are covered by others or too thin "
                "for the tolerance"
            )
        return notices

    def run(self) -> tuple[dict[str, Any], list[str]]:
        """Gives the report and the notices, once the parts are written."""
        attempts = self.work.folder.load(ATTEMPTS_FILE) or {}
        try:
            self.prepare()
            while faults := self.fit_and_verify():
                self.undo(faults, attempts)
            report = self.run_each("report", steps.report, 1)[0]["report"]
            self.check_limit("edges", report["edges"])
            self.run_each("write", steps.write, len(self.neighbours))
            self.run_each("count", steps.count_named, 1)
        finally:
            self.bar.erase()
        report["crs"] = crs_text(self.work.source.crs)
        report["tiles"] = {
            "count": len(self.neighbours),
            "longest_chain": max(self.chain_lengths()),
            "fitted_again": len(attempts),
        }
        report["seconds"].update(
            read=self.seconds(steps.read, steps.span, steps.span_on_globe, steps.measure),
            graph=report["seconds"]["graph"]
            + self.seconds(steps.plan, steps.cut, steps.house, steps.census),
            fit=report["seconds"]["fit"] + self.seconds(steps.thin, steps.settle),
            verify=self.seconds(steps.verify),
            write=self.seconds(steps.write),
        )
        return report, self.notices(report)
