"""The source's rows, copied into the run's folder in chunks that any worker can map."""

from __future__ import annotations

import hashlib
import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from .._errors import InputError
from .._library import Array
from .._shapes import simple_parts
from ._folder import Folder
from ._source import FID, Stream, geometries_in


def copy_stream(folder: Folder, stream: Stream, number: int, chunk_bytes: int) -> dict[str, Any]:
    """Gives each chunk's number of rows, the largest dimension of their geometries, and a hash."""
    counts: list[int] = []
    held: list[pa.Table] = []
    size = dimension = 0
    digest = hashlib.sha256()
    for batch in itertools.chain(stream.batches(), [None]):
        if batch is not None and len(batch) > 0:
            held.append(batch)
            size += batch.nbytes
        if not held or (size < chunk_bytes and batch is not None):
            continue
        rows = stream.straightened(pa.concat_tables(held).unify_dictionaries().combine_chunks())
        if dimension < 2:
            parts, _ = simple_parts(geometries_in(rows))
            dimension = int(shapely.get_dimensions(parts).max(initial=dimension))
        memory = pa.BufferOutputStream()
        with pa.ipc.new_file(memory, rows.schema) as writer:
            writer.write_table(rows)
        digest.update(chunk := memory.getvalue())
        with folder.writing(f"rows/{number}-{len(counts)}") as file:
            file.write(chunk)
        counts.append(len(rows))
        held, size = [], 0
    return {"counts": counts, "dimension": dimension, "hash": digest.hexdigest()}


@dataclass(frozen=True)
class Rows:
    """All the streams' chunks, in turn."""

    folder: Folder
    names: list[str]
    starts: Array  # each chunk's first feature, and then their number
    dimension: int

    @classmethod
    def of(cls, folder: Folder, streams: list[dict[str, Any]], source_name: str) -> Rows:
        dimension = max((stream["dimension"] for stream in streams), default=0)
        if dimension == 0:
            raise InputError(f"{source_name} has no polygons or lines")
        names = [f"{i}-{n}" for i, each in enumerate(streams) for n in range(len(each["counts"]))]
        counts = [count for stream in streams for count in stream["counts"]]
        return cls(folder, names, np.cumsum([0, *counts]), dimension)

    def chunk(self, number: int) -> pa.Table:
        with pa.memory_map(str(self.folder.path / "rows" / self.names[number])) as file:
            rows = pa.ipc.open_file(file).read_all()
        fids = rows.column(FID)
        if fids.null_count:
            fids = pa.array(np.arange(self.starts[number], self.starts[number + 1]))
        return rows.set_column(FID, "src_fid", fids.cast(pa.int64()))

    def attributes(self, features: Array) -> pa.Table:
        """The FID and the attributes of these features, which are in rising order."""
        ends = np.searchsorted(features, self.starts)
        tables = []
        for number in np.flatnonzero(np.diff(ends)).tolist() or [0]:
            rows = self.chunk(number)
            rows = rows.select([FID, *range(2, rows.num_columns)])
            tables.append(
                rows.take(features[ends[number] : ends[number + 1]] - self.starts[number])
            )
        return pa.concat_tables(tables).unify_dictionaries().combine_chunks()
