"""The tasks that workers run. Each leaves a record when it is done, and is never done twice, so
neither a lost worker nor a new run repeats finished work."""

from __future__ import annotations

import hashlib
import io
import json
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from .._errors import InputError, UnverifiedError
from .._following import Follower, in_wgs84
from .._frames import unit_of
from .._library import Array, address, copy_out, lib
from .._options import OptionValue, as_text
from .._run import Run, owned
from .._shapes import Shapes, simple_parts, to_shapes
from .._terms import MATCH_TERM, from_lines
from .._wording import OF_FRAMES, Words
from ._arcs import SHARE_OF_ARCS, straight
from ._folder import Folder, part_name
from ._links import fence
from ._parts import Sites, write_part
from ._points import as_extras, point_attributes
from ._reprojection import Reprojection, outposts
from ._rows import Rows, copy_stream
from ._source import FID, Source, Stream, geometries_in, reading
from ._store import Store

Record = dict[str, Any]
Step = Callable[["Work", Store, int], Record]

ATTEMPTS_FILE, ROWS_FILE = "attempts.json", "rows.json"
BYTES_PER_EDGE = 32  # a chunk has about as many edges as a tile, each in two polygons
# The source is a file, whose features have FIDs, and which ogr2ogr can prepare.
OF_FILES: Words = {
    **{name: name for name in ("FID", "FIDs", "src_fid")},
    **{name: f"ogr2ogr -{name}" for name in ("a_srs", "s_srs", "spat")},
    **{name: words for name, words in OF_FRAMES.items() if name.startswith("t_srs")},
}


@dataclass(frozen=True)
class Work:
    """All that a task needs to know of the job."""

    folder: Folder
    source: Source
    tile_edges: int
    options: Mapping[str, OptionValue]
    bend: float = 0  # how far edges may stray from the source's arcs, beside the options' T
    reprojection: Reprojection | None = None  # the source then has its target as its CRS
    points_hash: str | None = None  # if there are kept points
    match: list[str] | None = None  # a column of those, and one of the source
    stream: Stream | None = None  # for the task that reads it

    def fingerprint(self) -> str:
        """What tells one job from another, once its rows are read."""
        texts = {
            name: as_text(value)
            for name, value in self.options.items()
            if value is not None and name != "threads"
        }
        source = [self.source.crs and self.source.crs.to_wkt(), self.bend, self.source.is_oriented]
        if self.reprojection:
            source += self.reprojection.fingerprint()
        rows = [stream["hash"] for stream in self.folder.load(ROWS_FILE)]
        rows += [self.points_hash, self.match] if self.points_hash else []
        job = [lib.vorofit_version().decode(), source, rows, self.tile_edges, texts]
        return hashlib.sha256(json.dumps(job, sort_keys=True).encode()).hexdigest()[:32]

    @contextmanager
    def store(self, is_planned: bool = True) -> Iterator[Store]:
        """Dask runs a task on each core already, so one thread is the default."""
        options = dict(self.options)
        options["threads"] = options.get("threads") or 1
        followed = self.reprojection.followed() if self.reprojection else ()
        run = Run(options, unit_of(self.source.crs), OF_FILES, followed)
        with Store(self.folder, run).opened() as store:
            if is_planned:
                store.call(lib.vorofit_tiles_open)
            yield store

    def check_options(self) -> None:
        """Before anything is read: a plan of no chunks looks at the options first."""
        with self.store(is_planned=False) as store, suppress(InputError):  # nothing to fit
            store.call(lib.vorofit_tiles_plan, 0, self.tile_edges, store.run.options)

    def for_arcs(self) -> Work:
        """They take their share of T. The plan for one line tells what T is in metres."""
        line = to_shapes(np.array([shapely.LineString([(0, 0), (90, 0)])]), None, "source")
        with self.store(is_planned=False) as store:
            arguments = (self.tile_edges, store.run.options)
            store.call(lib.vorofit_tiles_survey, 0, line.as_c(), 0, *arguments)
            store.call(lib.vorofit_tiles_plan, 1, *arguments)
            store.call(lib.vorofit_tiles_open)
            tolerance = lib.vorofit_tiles_tolerance(store.tiles)
        rest = tolerance * (1 - SHARE_OF_ARCS)
        return replace(self, bend=tolerance - rest, options={**self.options, "tolerance": rest})

    def is_filled(self) -> bool:
        return self.options.get("max_distance") is not None

    def points(self) -> pa.Table | None:
        return point_attributes(self.folder) if self.points_hash else None

    def rows(self) -> Rows:
        return Rows.of(self.folder, self.folder.load(ROWS_FILE), self.source.name)


def record_name(step: Step, number: int) -> str:
    return f"done/{step.__name__}-{number}"


def count_done(work: Work) -> int:
    return sum(1 for _ in work.folder.path.glob("done/*"))


def perform(work: Work, step: Step, number: int, *_after: object) -> Record:
    """The task itself. The last arguments only make Dask wait for other tasks."""
    work.folder.check_shared()
    record = work.folder.load(record_name(step, number))
    if record is None:
        start = time.monotonic()
        with work.store(is_planned=step not in UNPLANNED) as store:
            record = step(work, store, number)
        record.update(notices=store.run.notices, seconds=time.monotonic() - start)
        work.folder.save(record_name(step, number), record)
    return dict(record)


def read(work: Work, _store: Store, number: int) -> Record:
    assert work.stream
    with reading(work.source.name), fence(work.stream.is_fenced):
        return copy_stream(work.folder, work.stream, number, BYTES_PER_EDGE * work.tile_edges)


def shapes_of(rows: Rows, chunk: int) -> Shapes:
    table = rows.chunk(chunk)
    geometries, fids, dimension = geometries_in(table), np.array(table.column(FID)), rows.dimension
    parts, _ = simple_parts(geometries)
    if (shapely.get_dimensions(parts) == dimension).any():
        return to_shapes(geometries, fids, "source", dimension)
    none = np.zeros(1, np.uintp)
    starts = np.zeros(len(geometries) + 1, np.uintp)
    return Shapes(starts, none if dimension == 2 else None, none, np.empty((0, 2)), fids)


def places_in(work: Work, chunk: int) -> Array:
    with reading(work.source.name):
        return np.asarray(shapely.get_coordinates(geometries_in(work.rows().chunk(chunk))))


def span(work: Work, _store: Store, chunk: int) -> Record:
    return {"outposts": outposts(places_in(work, chunk))}


def span_on_globe(work: Work, _store: Store, chunk: int) -> Record:
    assert work.source.crs
    return {"outposts": outposts(in_wgs84(places_in(work, chunk), work.source.crs))}


def measure(work: Work, _store: Store, chunk: int) -> Record:
    assert work.reprojection
    with reading(work.source.name):
        bends, largest = work.reprojection.measure(shapes_of(work.rows(), chunk), work.options)
    with work.folder.writing(f"bends/{chunk}") as file:
        if work.options.get("tolerance") is None:  # they decide it
            file.write(bends.tobytes())
    return {"largest": largest, "bend": float(bends.max(initial=0))}


def choose_limit(work: Work, store: Store, _number: int) -> Record:
    """From the bends of all chunks, so that it is that of a fit of the whole layer."""
    chunks = range(len(work.rows().names))
    records = [work.folder.load(record_name(measure, chunk)) for chunk in chunks]
    with work.folder.writing("all-bends") as file:
        file.writelines(store.read("bends", chunk) for chunk in chunks)
    path = work.folder.path / "all-bends"
    bends = np.memmap(path, np.float64, "r") if path.stat().st_size else np.empty(0)
    largest = max(each["largest"] for each in records)
    limit = Follower(work.source.crs, work.options).limit(bends, largest)
    return {"limit": limit, "bend": max(each["bend"] for each in records)}


def survey(work: Work, store: Store, chunk: int) -> Record:
    rows = work.rows()
    with reading(work.source.name):
        shapes = shapes_of(rows, chunk)
        if work.reprojection:
            shapes = work.reprojection.move(shapes, work.options)
        if work.bend:
            shapes = straight(shapes, work.bend, work.source.is_oriented)
        if chunk == 0:  # a column that no part can hold is to fail now, and not after the fit
            two = Sites(np.zeros((2, 2)), np.array([0, -1]), np.array([-1, -1]), np.zeros(2, int))
            tell = store.run.notices.append
            write_part(io.BytesIO(), two, rows, work.points(), None, {"terms": {}}, tell)
    first, options = int(rows.starts[chunk]), store.run.options
    store.call(lib.vorofit_tiles_survey, chunk, shapes.as_c(), first, work.tile_edges, options)
    return {}


def plan(work: Work, store: Store, _number: int) -> Record:
    rows = work.rows()
    chunks = len(rows.names)
    with as_extras(rows, work.match) if work.points_hash else nullcontext() as extras:
        store.call(lib.vorofit_tiles_plan_with, chunks, work.tile_edges, extras, store.run.options)
    return {}


UNPLANNED = (read, span, span_on_globe, measure, choose_limit, survey, plan)


def cut(_work: Work, store: Store, chunk: int) -> Record:
    store.call(lib.vorofit_tiles_cut, chunk, store.run.options)
    store.write_bundle(chunk)
    return {}


def house(_work: Work, store: Store, tile: int) -> Record:
    store.call(lib.vorofit_tiles_house, tile, store.run.options)
    return {}


def census(_work: Work, store: Store, _number: int) -> Record:
    store.call(lib.vorofit_tiles_census, store.run.options)
    return {}


def fit(work: Work, store: Store, tile: int) -> Record:
    attempt = (work.folder.load(ATTEMPTS_FILE) or {}).get(str(tile), 0)
    store.call(lib.vorofit_tiles_fit, tile, attempt, store.run.options)
    return {}


def thin(_work: Work, store: Store, tile: int) -> Record:
    store.call(lib.vorofit_tiles_thin, tile, store.run.options)
    return {}


def settle(work: Work, store: Store, tile: int) -> Record:
    store.call(lib.vorofit_tiles_settle, tile, store.run.options)
    return {"sites": 0 if work.is_filled() else len(sites_of(store, tile).xy)}


def fill(_work: Work, store: Store, tile: int) -> Record:
    store.call(lib.vorofit_tiles_fill, tile, store.run.options)
    return {"sites": len(sites_of(store, tile).xy)}


def verify(_work: Work, store: Store, tile: int) -> Record:
    with owned(lib.vorofit_verdict_destroy) as verdict:
        try:
            store.call(lib.vorofit_tiles_verify, tile, store.run.options, verdict)
        except UnverifiedError as failure:
            where = [lib.vorofit_verdict_figure(verdict, axis) for axis in (b"x", b"y")]
            return {"fault": str(failure), "where": where}
    return {}


def sites_of(store: Store, tile: int) -> Sites:
    with owned(lib.vorofit_result_destroy) as result:
        store.call(lib.vorofit_tiles_sites, tile, result)
        count = lib.vorofit_result_count(result)
        xy = copy_out(lib.vorofit_result_xy(result), np.float64, 2 * count).reshape(-1, 2)
        features = copy_out(lib.vorofit_result_features(result), np.int32, count)
        points, roles = lib.vorofit_result_points(result), lib.vorofit_result_roles(result)
        if not points:
            return Sites(xy, features)
        return Sites(
            xy, features, copy_out(points, np.int32, count), copy_out(roles, np.uint8, count)
        )


def report(work: Work, store: Store, _number: int) -> Record:
    store.call(lib.vorofit_tiles_report)
    figures = json.loads(store.read("report", 0))
    figures["terms"] = from_lines(store.read("terms", 0))
    if work.match:
        figures["terms"][MATCH_TERM] = "=".join(work.match)
    if work.bend:
        figures["tolerance"] += work.bend
        figures["deviation"] += work.bend
        figures["terms"]["tolerance"] = as_text(figures["tolerance"])
    work.folder.save("report.json", figures)
    return {"report": figures}


def write(work: Work, store: Store, tile: int) -> Record:
    sites = sites_of(store, tile)
    if len(sites.xy) > 0:
        figures = work.folder.load("report.json")
        del figures["seconds"]  # so that every run writes the same bytes
        with work.folder.writing(part_name(tile)) as file:
            tell = store.run.notices.append
            write_part(file, sites, work.rows(), work.points(), work.source.crs, figures, tell)
    with work.folder.writing(f"named/{tile}") as file:
        file.write(np.unique(sites.features[sites.features >= 0]).tobytes())
    return {}


def count_named(work: Work, store: Store, _number: int) -> Record:
    """How many features have a site. A bit for each is all that this holds of the layer."""
    is_named = np.zeros(int(work.rows().starts[-1]) // 8 + 1, np.uint8)
    count = 0
    for tile in range(lib.vorofit_tiles_count(store.tiles)):
        features = np.frombuffer(store.read("named", tile), np.int32)
        bits = (1 << features % 8).astype(np.uint8)
        count += int(np.count_nonzero(is_named[features // 8] & bits == 0))
        np.bitwise_or.at(is_named, features // 8, bits)
    return {"count": count}


def tiles_listed(store: Store, function: Callable[..., int], *arguments: Any) -> list[int]:
    """The list of vorofit_tiles_neighbours or vorofit_tiles_reaching."""
    tiles = np.empty(lib.vorofit_tiles_count(store.tiles), np.int64)
    return list(tiles[: function(store.tiles, *arguments, address(tiles))].tolist())
