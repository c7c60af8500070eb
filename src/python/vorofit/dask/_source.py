"""The source, as streams of Arrow batches. It is read once through, so it needs no index."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import pyogrio
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from .._errors import InputError
from .._library import Array

# The first two columns of every batch; the attributes follow.
FID, GEOMETRY = 0, 1
READ_FAILURES = (OSError, ValueError, pa.ArrowException, pyogrio.errors.DataSourceError,
                 pyogrio.errors.DataLayerError, shapely.errors.GEOSException)  # fmt: skip
COMPANIONS = (".dbf", ".shx", ".prj", ".cpg", ".dat", ".map", ".mid", ".csvt")
# Shapely 2.1 can close the rings that a file left open.
ON_INVALID = "raise" if shapely.__version__.startswith("2.0.") else "fix"


def batch_size(features: int) -> int:
    """Where features are few, each may be huge."""
    return 64 if features < 0 else min(max(features // 1000, 1), 1024)


def stamp(path: Path) -> tuple[str, int, int]:
    status = path.stat()
    return str(path), status.st_size, status.st_mtime_ns


@contextmanager
def reading(name: str) -> Iterator[None]:
    try:
        yield
    except READ_FAILURES as failure:
        if hasattr(failure, "status"):  # one of vorofit's own
            raise
        raise InputError(f"cannot read {name}: {failure}") from failure


def chosen(name: str, present: Sequence[str], wanted: Sequence[str] | None) -> list[str]:
    for column in wanted or ():
        if column not in present:
            raise InputError(f"{name} has no column {column!r}; it has {', '.join(present)}")
    return [column for column in present if wanted is None or column in wanted]


def has_valid_text(rows: pa.Table) -> bool:
    try:
        rows.validate(full=True)
    except (pa.ArrowInvalid, UnicodeError):
        return False
    return True


def not_text(name: str, place: str, encoding: str | None) -> InputError:
    return InputError(
        f"{name}: {place} has text that is not valid {encoding or 'UTF-8'}; name a shapefile's "
        "encoding with encoding=, such as 'CP1252' (western), 'CP1250' (central European), "
        "'CP1251' (Cyrillic) or 'CP932' (Japanese), and save any other format as UTF-8"
    )


@contextmanager
def reading_header(name: str, encoding: str | None) -> Iterator[None]:
    """Of a table's text, Python decodes only the names."""
    try:
        yield
    except UnicodeError as failure:
        raise not_text(name, "the header", encoding) from failure


@dataclass(frozen=True)
class GdalSource:
    name: str
    layer: str
    columns: list[str]
    where: str | None
    encoding: str | None
    crs: CRS | None
    features: int
    stream_count = 1

    @classmethod
    def find(
        cls,
        name: str,
        layer: str | int | None,
        columns: Sequence[str] | None,
        where: str | None,
        encoding: str | None,
    ) -> GdalSource:
        if layer is None:
            layers = [each for each, kind in pyogrio.list_layers(name) if kind is not None]
            if len(layers) != 1:
                remedy = f"choose one with layer=: {', '.join(layers)}" if layers else "give shapes"
                raise InputError(f"{name} has {len(layers)} layers with geometry; {remedy}")
            layer = layers[0]
        with reading_header(name, encoding):
            info = pyogrio.read_info(name, layer, encoding=encoding)
        if info["geometry_type"] is None:
            raise InputError(f"the layer {info['layer_name']} of {name} has no geometry")
        crs = CRS(info["crs"]) if info["crs"] else None
        columns = chosen(name, info["fields"].tolist(), columns)
        return cls(name, info["layer_name"], columns, where, encoding, crs, int(info["features"]))

    def identity(self) -> Any:
        """With the files' sizes and times, those of its companions too. Opening an SQLite file may
        make an empty -wal."""
        path, files = Path(self.name), []
        if os.path.isdir(self.name):
            files = list(path.iterdir())
        elif os.path.exists(self.name):
            files = [path, Path(f"{path}-wal")]
            files += map(path.with_suffix, (*COMPANIONS, *map(str.upper, COMPANIONS)))
        stamps = [stamp(file) for file in sorted(files) if file.is_file()]
        choices = self.name, self.layer, self.columns, self.where, self.encoding
        return *choices, [s for s in stamps if s[1] > 0]

    def batches(self, stream: int) -> Iterator[pa.Table]:
        with (
            reading_header(self.name, self.encoding),
            pyogrio.open_arrow(
                self.name,
                layer=self.layer,
                columns=None if self.where else self.columns,  # a condition sees only those
                where=self.where,
                encoding=self.encoding,
                return_fids=True,
                batch_size=batch_size(self.features),
                use_pyarrow=True,
            ) as (about, reader),
        ):
            # GDAL puts the FID first, and the geometries last.
            fields = about["fields"].tolist() if self.where else self.columns
            order = [0, 1 + len(fields), *(1 + fields.index(name) for name in self.columns)]
            for batch in reader:
                yield self.checked(pa.Table.from_batches([batch]).select(order))

    def checked(self, rows: pa.Table) -> pa.Table:
        """GDAL passes on the bytes of a file that states no encoding."""
        if has_valid_text(rows):
            return rows
        row = next(i for i in range(len(rows)) if not has_valid_text(rows.take([i])))
        raise not_text(self.name, f"feature {rows.column(FID)[row]}", self.encoding)

    def geometries(self, rows: pa.Table) -> Array:
        wkb = storage_of(rows.column(GEOMETRY)).to_numpy(zero_copy_only=False)
        try:
            return np.asarray(shapely.from_wkb(wkb, on_invalid=ON_INVALID))
        except (NotImplementedError, shapely.errors.GEOSException):
            # Curves, which GDAL makes straight only when it reads feature by feature.
            fids = rows.column(FID).to_numpy()
            wkb = pyogrio.raw.read(self.name, layer=self.layer, columns=[], fids=fids)[2]
            return np.asarray(shapely.from_wkb(wkb, on_invalid=ON_INVALID))


def storage_of(column: pa.ChunkedArray) -> pa.Array:
    array = column.combine_chunks()
    return array.storage if isinstance(array, pa.ExtensionArray) else array


@dataclass(frozen=True)
class ParquetSource:
    """Each file is a stream. A feature's FID is its row, counted through the files in turn."""

    name: str
    columns: list[str]
    crs: CRS | None
    geometry: str
    encoding: str

    @staticmethod
    def dataset(name: str) -> pyarrow.dataset.FileSystemDataset:
        return pyarrow.dataset.dataset(name, format="parquet", partitioning="hive")

    @classmethod
    def find(cls, name: str, columns: Sequence[str] | None) -> ParquetSource:
        schema = cls.dataset(name).schema
        if b"geo" not in (schema.metadata or {}):
            raise InputError(f"{name} is Parquet but not GeoParquet: it names no geometry")
        geo = json.loads(schema.metadata[b"geo"])
        about = geo["columns"][geo["primary_column"]]
        crs = about.get("crs", "OGC:CRS84")
        boxes = [path[0] for path in about.get("covering", {}).get("bbox", {}).values()]
        present = [each for each in schema.names if each not in {*geo["columns"], *boxes}]
        return cls(
            name,
            chosen(name, present, columns),
            None if crs is None else CRS.from_user_input(crs),
            geo["primary_column"],
            about["encoding"].lower(),
        )

    @property
    def stream_count(self) -> int:
        return len(self.dataset(self.name).files)

    def identity(self) -> Any:
        dataset = self.dataset(self.name)
        files = dataset.filesystem.get_file_info(sorted(dataset.files))
        return self.columns, [(file.path, file.size, file.mtime_ns) for file in files]

    def batches(self, stream: int) -> Iterator[pa.Table]:
        """The FIDs are null: only all streams together can tell them."""
        dataset = self.dataset(self.name)
        fragment = sorted(dataset.get_fragments(), key=lambda each: each.path)[stream]
        keys = pyarrow.dataset.get_partition_keys(fragment.partition_expression)
        names = [self.geometry, *self.columns]
        fields = [pa.field("", pa.int64()), *map(dataset.schema.field, names)]
        # Through a buffer, since one row group may be the whole layer.
        with pq.ParquetFile(
            fragment.path, filesystem=dataset.filesystem, buffer_size=1 << 20, pre_buffer=False
        ) as file:
            self.check_like_first(fragment.path, file.schema_arrow)
            stored = [name for name in names if name in file.schema_arrow.names]
            size = batch_size(file.metadata.num_rows)
            for batch in file.iter_batches(size, columns=stored, use_threads=False):
                arrays = [
                    batch[each.name].cast(each.type)
                    if each.name in stored
                    else pa.repeat(pa.scalar(keys.get(each.name), each.type), len(batch))
                    for each in fields
                ]
                yield pa.table(arrays, schema=pa.schema(fields))

    def check_like_first(self, path: str, schema: pa.Schema) -> None:
        geo = json.loads((schema.metadata or {}).get(b"geo", '{"columns": {}}'))
        about = geo["columns"].get(self.geometry)
        crs = about and about.get("crs", "OGC:CRS84")
        if about is None or (crs and CRS.from_user_input(crs)) != self.crs:
            raise InputError(f"{path} has another geometry or CRS than the rest of {self.name}")

    def geometries(self, rows: pa.Table) -> Array:
        array = storage_of(rows.column(GEOMETRY))
        if self.encoding == "wkb":
            wkb = array.to_numpy(zero_copy_only=False)
            return np.asarray(shapely.from_wkb(wkb, on_invalid=ON_INVALID))
        kind = {"ARROW:extension:name": f"geoarrow.{self.encoding}"}
        table = pa.table([array], schema=pa.schema([pa.field("shape", array.type, metadata=kind)]))
        return np.asarray(GeoDataFrame.from_arrow(table).geometry.array)


Source = GdalSource | ParquetSource


def is_parquet(name: str) -> bool:
    if os.path.isdir(name):
        return any(file.is_file() and is_parquet(str(file)) for file in first_files(Path(name)))
    if not os.path.isfile(name):
        return name.rstrip("/").endswith("parquet")
    with open(name, "rb") as file:
        return file.read(4) == b"PAR1"


def first_files(folder: Path) -> Iterator[Path]:
    """The first file in the folder, or else below it, that a reader of Parquet would take."""
    entries = sorted(each for each in folder.iterdir() if not each.name.startswith((".", "_")))
    if entries:
        yield from first_files(entries[0]) if entries[0].is_dir() else entries[:1]


def find_source(
    source: str | os.PathLike[str],
    layer: str | int | None,
    columns: Sequence[str] | None,
    where: str | None,
    encoding: str | None,
) -> Source:
    if not isinstance(source, (str, os.PathLike)):
        raise TypeError("source must be a path; vorofit.fit takes a frame that is in memory")
    name = os.path.expanduser(source)
    if os.path.exists(name):
        name = os.path.abspath(name)  # workers have other working directories
    if isinstance(columns, str):
        columns = [columns]
    with reading(name):
        if not is_parquet(name):
            return GdalSource.find(name, layer, columns, where, encoding)
        if (layer, where, encoding) != (None, None, None):
            raise InputError(
                f"{name} is GeoParquet, which takes neither layer nor where nor encoding"
            )
        return ParquetSource.find(name, columns)
