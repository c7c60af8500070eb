"""A GeoParquet file or folder, as a stream for each file. All get one schema, which is settled from
their footers before any is read. A feature's FID is its row, counted through the files in turn."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.dataset
import pyarrow.fs
import pyarrow.parquet as pq
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from .._errors import InputError
from ._source import Source, Stream, batch_size, chosen, reading, storage_of

MAGIC = b"PAR1"
BUFFER_BYTES = 1 << 20  # a file is read through this, since one row group may be the whole layer
VIEWS = {"string_view": pa.large_string(), "binary_view": pa.large_binary()}

Place = tuple[pyarrow.fs.FileSystem, str]


def parquet_at(name: str) -> Place | None:
    """None for anything else, and for a name that only GDAL understands."""
    try:
        files, path = pyarrow.fs.FileSystem.from_uri(name)
        entry = files.get_file_info(path.rstrip("/"))
        while entry.type == pyarrow.fs.FileType.Directory:
            inside = files.get_file_info(pyarrow.fs.FileSelector(entry.path))
            inside = [each for each in inside if not each.base_name.startswith((".", "_"))]
            entry = min(inside, key=lambda each: each.path)
        with files.open_input_file(entry.path) as file:
            return (files, path.rstrip("/")) if file.read(len(MAGIC)) == MAGIC else None
    except (OSError, ValueError, pa.ArrowException):
        return None


def plain_type(kind: pa.DataType) -> pa.DataType:
    """Arrow can neither pick rows of views, nor join categories that are nested."""
    if pa.types.is_dictionary(kind):
        return plain_type(kind.value_type)
    if pa.types.is_struct(kind):
        return pa.struct([(each.name, plain_type(each.type)) for each in kind])
    if pa.types.is_map(kind):
        return pa.map_(plain_type(kind.key_type), plain_type(kind.item_type))
    if pa.types.is_list(kind) or pa.types.is_large_list(kind):
        make = pa.list_ if pa.types.is_list(kind) else pa.large_list
        return make(plain_type(kind.value_type))
    return VIEWS.get(str(kind), kind)


def common_type(column: str, paths: Mapping[pa.DataType, str]) -> pa.DataType:
    """`paths` has a file for each type that the column has."""
    try:
        schemas = [pa.schema([(column, plain_type(kind))]) for kind in paths]
        common = pa.unify_schemas(schemas, promote_options="permissive").field(0).type
    except pa.ArrowException:
        kinds = ", ".join(f"{kind} in {path}" for kind, path in paths.items())
        raise InputError(
            f"the column {column!r} is {kinds}; give it one type, or leave it out with columns="
        ) from None
    typed = [kind for kind in paths if kind != pa.null()]
    if typed and common != pa.null() and all(map(pa.types.is_dictionary, typed)):
        return pa.dictionary(pa.int32(), common, all(kind.ordered for kind in typed))
    return common


def as_type(array: pa.Array, kind: pa.DataType) -> pa.Array:
    return pa.nulls(len(array), kind) if array.type == pa.null() else array.cast(kind)


@dataclass(frozen=True)
class File(Stream):
    place: Place
    source: Source  # as this file describes it
    geometry: str
    encoding: str
    keys: Mapping[str, Any]  # the columns that its folders' names give
    schema: pa.Schema  # of the attributes

    def names(self) -> Sequence[str]:
        return list(self.schema.names)

    def batches(self) -> Iterator[pa.Table]:
        """The FIDs are null: only all streams together can tell them."""
        files, path = self.place
        options = {"filesystem": files, "buffer_size": BUFFER_BYTES, "pre_buffer": False}
        with reading(path), pq.ParquetFile(path, **options) as file:
            stored = [name for name in self.schema.names if name in file.schema_arrow.names]
            size = batch_size(file.metadata.num_rows)
            for batch in file.iter_batches(size, None, [self.geometry, *stored], use_threads=False):
                arrays = [
                    as_type(batch[each.name], each.type)
                    if each.name in stored
                    else as_type(pa.repeat(self.keys.get(each.name), len(batch)), each.type)
                    for each in self.schema
                ]
                own = [pa.nulls(len(batch), pa.int64()), self.as_wkb(batch[self.geometry])]
                yield pa.table([*own, *arrays], names=["", self.geometry, *self.schema.names])

    def as_wkb(self, column: pa.Array) -> pa.Array:
        array = storage_of(column)
        if self.encoding == "wkb":
            return as_type(array, pa.large_binary())
        kind = {"ARROW:extension:name": f"geoarrow.{self.encoding}"}
        table = pa.table([array], schema=pa.schema([pa.field("shape", array.type, metadata=kind)]))
        shapes = np.asarray(GeoDataFrame.from_arrow(table).geometry.array)
        return pa.array(shapely.to_wkb(shapes), pa.large_binary())


def describe(name: str, fragment: pyarrow.dataset.ParquetFileFragment) -> File | None:
    """None for a file without rows, whose types and CRS are often made up."""
    with reading(fragment.path):
        if fragment.metadata.num_rows == 0:
            return None
        schema = fragment.physical_schema
    if b"geo" not in (schema.metadata or {}):
        raise InputError(f"{fragment.path} is Parquet but not GeoParquet: it names no geometry")
    geo = json.loads(schema.metadata[b"geo"])
    about = geo["columns"][geo["primary_column"]]
    edges, crs = about.get("edges", "planar"), about.get("crs", "OGC:CRS84")
    if edges not in ("planar", "spherical"):
        raise InputError(f"{fragment.path} has {edges} edges; they must be planar or spherical")
    has_arcs, crs = edges == "spherical", None if crs is None else CRS.from_user_input(crs)
    boxes = [path[0] for path in about.get("covering", {}).get("bbox", {}).values()]
    keys = pyarrow.dataset.get_partition_keys(fragment.partition_expression)
    fields = [each for each in schema if each.name not in {*geo["columns"], *boxes}]
    fields += [(key, pa.scalar(keys[key]).type) for key in keys if key not in schema.names]
    return File(
        (fragment.filesystem, fragment.path),
        Source(name, crs, has_arcs, has_arcs and about.get("orientation") == "counterclockwise"),
        geo["primary_column"],
        about["encoding"].lower(),
        keys,
        pa.schema(fields),
    )


def find_files(
    name: str, place: Place, columns: Sequence[str] | None
) -> tuple[Source, list[Stream]]:
    dataset = pyarrow.dataset.dataset(
        place[1], filesystem=place[0], format="parquet", partitioning="hive"
    )
    fragments = sorted(dataset.get_fragments(), key=lambda each: each.path)
    with ThreadPoolExecutor() as pool:
        files = list(filter(None, pool.map(lambda each: describe(name, each), fragments)))
    if not files:
        raise InputError(f"{name} has no rows")
    types: dict[str, dict[pa.DataType, str]] = {}
    for file in files:
        if file.source != files[0].source:
            raise InputError(
                f"{file.place[1]} has another CRS or other edges than {files[0].place[1]}"
            )
        for column in file.schema:
            types.setdefault(column.name, {}).setdefault(column.type, file.place[1])
    names = chosen(name, list(types), columns)
    schema = pa.schema([(each, common_type(each, types[each])) for each in names])
    return files[0].source, [replace(file, schema=schema) for file in files]
