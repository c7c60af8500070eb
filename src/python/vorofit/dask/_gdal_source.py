"""A layer that GDAL reads, as one stream. Its text is read as the command reads it."""

from __future__ import annotations

import codecs
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely
from pyproj import CRS

from .._errors import ArgumentError, InputError, notify
from ._links import FOLLOW, fence, needs_fence
from ._source import FID, GEOMETRY, Source, Stream, batch_size, chosen, storage_of
from ._tables import geonames_as_csv, is_lonlat_table, place_options

UTF8 = "UTF-8"
TEXT_ENDINGS = (".csv", ".tsv", ".json", ".geojson")  # GDAL does not decode these
# GDAL would take a header with a number in it for data, and refuse a long polygon.
CSV_OPTIONS = {"HEADERS": "YES", "MAX_LINE_SIZE": "-1"}
PEEKED_ROWS = 100  # in which a CSV's column of shapes is looked for
SHAPE_TEXT = re.compile(
    rb"\s*(?P<srid>SRID=(?P<code>\d+);)?\w*(POLYGON|STRING|SURFACE|CURVE|COLLECTION)[ ZM]*"
    rb"\([A-Z\s(]*[-+.\dE]+\s+[-+.\d]"
    rb"|(01[\dA-F]{4}00[\dA-F]0|00[\dA-F]000[\dA-F]{4})[\dA-F]{72,}$",  # WKB of more than a point
    re.IGNORECASE,
)
WKB_MULTIPOLYGON = 6  # the types after it are curves, or may hold some


def not_text(name: str, place: str, encoding: str | None) -> InputError:
    return InputError(
        f"{name}: {place} has text that is not valid {encoding or UTF8}; name its encoding with "
        "encoding=, such as 'CP1252' (western), 'CP1250' (central European), 'CP1251' (Cyrillic) "
        "or 'CP932' (Japanese)"
    )


def in_utf8(name: str, encoding: str | None, scratch: Path) -> str:
    """The path of a text file, or of a copy in `scratch` if it has another encoding."""
    path = Path(name)
    with path.open("rb") as file:
        is_marked = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    encoding = encoding or ("UTF-16" if is_marked else None)
    if encoding is None:
        return name
    scratch.mkdir(parents=True)
    for companion in filter(Path.exists, map(path.with_suffix, (".prj", ".csvt"))):
        shutil.copyfile(companion, scratch / companion.name)
    try:
        with (
            path.open(encoding=encoding, newline="") as text,
            (scratch / path.name).open("w", encoding=UTF8, newline="") as copy,
        ):
            shutil.copyfileobj(text, copy)
    except UnicodeError as failure:
        raise not_text(name, "the file", encoding) from failure
    return str(scratch / path.name)


def only_layer(name: str, path: str) -> str:
    every = pyogrio.list_layers(path)
    layers = [each for each, kind in every if kind is not None or len(every) == 1]
    if len(layers) != 1:
        remedy = (
            f"choose one with layer=, or |layername= after its path: {', '.join(layers)}"
            if layers
            else "give shapes"
        )
        raise InputError(f"{name} has {len(layers)} layers with geometry; {remedy}")
    return str(layers[0])


@dataclass(frozen=True)
class Layer(Stream):
    name: str
    path: str
    layer: str | int | None
    encoding: str | None  # for GDAL to decode
    options: Mapping[str, str] = field(default_factory=dict)
    columns: Sequence[str] = ()
    where: str | None = None
    features: int = -1
    shape_column: str | None = None  # a CSV's, which GDAL gives as text too
    srid: bytes = b""  # what that text starts with, as in SRID=4326;
    states_utf8: bool = False  # a shapefile's .cpg does
    is_fenced: bool = False
    takes_arcs: bool = False
    has_points: bool = False  # so a table may have them in two columns

    @property
    def keywords(self) -> dict[str, Any]:
        return {"layer": self.layer, "encoding": self.encoding, **self.options}

    @contextmanager
    def decoding_names(self) -> Iterator[None]:
        try:
            yield
        except UnicodeError as failure:
            raise not_text(self.name, "the header", self.encoding) from failure

    def info(self) -> dict[str, Any]:
        with self.decoding_names():
            return dict(pyogrio.read_info(self.path, **self.keywords))

    def opened(self, size: int, **more: Any) -> AbstractContextManager[Any]:
        return pyogrio.open_arrow(
            self.path, batch_size=size, use_pyarrow=True, **more, **self.keywords
        )

    def names(self) -> Sequence[str]:
        return self.columns

    def batches(self) -> Iterator[pa.Table]:
        sees_all = (
            self.where or self.shape_column
        )  # a condition sees only the columns that are read
        with self.opened(
            batch_size(self.features),
            columns=None if sees_all else list(self.columns),
            where=self.where,
            return_fids=True,
        ) as (about, reader):
            # GDAL puts the FID first, and the geometries last.
            fields = about["fields"].tolist() if sees_all else list(self.columns)
            order = [0, 1 + len(fields), *(1 + fields.index(name) for name in self.columns)]
            for batch in reader:
                rows = pa.Table.from_batches([batch]).select(order)
                if self.shape_column:
                    rows = self.parsed(rows, batch.column(1 + fields.index(self.shape_column)))
                yield self.with_valid_text(rows)

    def parsed(self, rows: pa.Table, texts: pa.Array) -> pa.Table:
        """GDAL gives a null for WKT that starts with an SRID, and for text that is no shape."""
        wkb = storage_of(rows.column(GEOMETRY)).to_pylist()
        for row, text in enumerate(texts.cast(pa.binary()).to_pylist()):
            if wkb[row] is None and text and text.strip():
                wkt = text.strip().removeprefix(self.srid).decode(errors="replace")
                wkb[row] = shapely.to_wkb(shapely.from_wkt(wkt, on_invalid="ignore"), flavor="iso")
                if wkb[row] is None:
                    raise InputError(
                        f"{self.name}: row {rows.column(FID)[row]} has no valid geometry in the "
                        f"column {self.shape_column}; it is cut short, or has another SRID"
                    )
        return rows.set_column(GEOMETRY, "geometry", pa.array(wkb, pa.binary()))

    def with_valid_text(self, rows: pa.Table) -> pa.Table:
        """GDAL passes on the bytes of a file that states no encoding."""
        for i, column in enumerate(rows.schema):
            try:
                if pa.types.is_string(column.type):
                    rows.column(i).validate(full=True)
            except pa.ArrowInvalid:
                texts = rows.column(i).cast(pa.binary()).to_pylist()
                width = int((column.metadata or {}).get(b"GDAL:OGR:width", 0))
                mended = [self.decoded(*each, width) for each in zip(texts, rows.column(FID))]
                rows = rows.set_column(i, column, pa.array(mended, column.type))
        return rows

    def decoded(self, text: bytes | None, fid: object, width: int) -> str | None:
        """A shapefile may cut a character in two at the field's width."""
        if text is None:
            return None
        is_whole = not self.states_utf8 or len(text) < width
        try:
            return codecs.getincrementaldecoder(UTF8)().decode(text, final=is_whole)
        except UnicodeError as failure:
            raise not_text(self.name, f"feature {fid}", self.encoding) from failure

    def straightened(self, rows: pa.Table) -> pa.Table:
        """GDAL makes curves straight only when it reads feature by feature."""
        wkb = storage_of(rows.column(GEOMETRY))
        codes = pc.call_function("binary_slice", [wkb], pc.SliceOptions(1, 5))
        kinds = codes.drop_null().unique().to_pylist()
        if all(int.from_bytes(kind, "little") % 1000 <= WKB_MULTIPOLYGON for kind in kinds):
            return rows
        fids = rows.column(FID).to_numpy()
        straight = pyogrio.raw.read(self.path, columns=[], fids=fids, **self.keywords)[2]
        straight = pa.array(straight, wkb.type)
        sizes = [pc.call_function("binary_length", [each]).fill_null(0) for each in (wkb, straight)]
        with_arcs = fids[np.asarray(sizes[1]) > np.asarray(sizes[0])]
        if len(with_arcs) and not self.takes_arcs:
            raise InputError(
                f"{self.name}: feature {with_arcs[0]} has arcs, which a fit in tiles cannot follow "
                "within the tolerance; follow_edges=False makes them straight in steps of 4 degrees"
            )
        return rows.set_column(GEOMETRY, "geometry", straight)


def with_shape_column(csv: Layer) -> tuple[Layer, CRS | None]:
    """WKT or hex WKB under any name, and the CRS that its text gives."""
    csv = replace(csv, options={**CSV_OPTIONS, **csv.options})
    with csv.decoding_names(), csv.opened(PEEKED_ROWS, read_geometry=False) as (_, reader):
        rows = next(iter(reader), None)
    if rows is None:
        return csv, None
    for name in sorted(rows.schema.names, key=lambda name: name.upper() != "WKT"):
        texts = rows[name].cast(pa.binary()).to_pylist() if rows[name].type == pa.string() else []
        found = next(filter(None, map(SHAPE_TEXT.match, filter(None, texts))), None)
        if found or name.upper() == "WKT":
            named = {} if name.upper() == "WKT" else {"GEOM_POSSIBLE_NAMES": name}
            srid, code = (found["srid"] or b"", int(found["code"] or 0)) if found else (b"", 0)
            csv = replace(csv, options={**csv.options, **named}, shape_column=name, srid=srid)
            return csv, CRS(code) if code else None
    if csv.has_points and "GEOM_POSSIBLE_NAMES" not in csv.options:
        csv = replace(csv, options=place_options(csv.name, rows.schema.names, csv.options))
    return csv, CRS(4326) if is_lonlat_table(csv.options) else None


def examined(found: Layer) -> tuple[Layer, dict[str, Any]]:
    """With what it takes to read its text, and pyogrio's account of it."""
    info, crs = found.info(), None
    is_shapefile = info["driver"] == "ESRI Shapefile"
    if found.encoding and not is_shapefile:
        raise ArgumentError(
            "encoding is for a shapefile, or a CSV or GeoJSON file on disk, which "
            f"{found.name} is not"
        )
    if info["driver"] == "CSV":
        found, crs = with_shape_column(replace(found, encoding=UTF8))
    elif info["encoding"] != UTF8:  # it states none, and pyogrio has guessed
        found = replace(found, encoding=UTF8)
    else:
        return replace(found, states_utf8=is_shapefile), info
    info = found.info()
    return found, {**info, "crs": info["crs"] or crs}


def find_layer(
    wanted: Layer, columns: Sequence[str] | None, scratch: Path
) -> tuple[Source, list[Stream]]:
    name, encoding = wanted.name, wanted.encoding
    try:
        codecs.lookup(encoding or UTF8)
    except LookupError:
        raise ArgumentError(f"the encoding {encoding!r} is not known") from None
    path, is_fenced = name, needs_fence(name)
    if name.lower().endswith(TEXT_ENDINGS) and Path(name).is_file():
        path, encoding = in_utf8(name, encoding, scratch), None
    elif wanted.has_points and Path(name).is_file():
        path = geonames_as_csv(name, scratch) or name
    with fence(is_fenced) as unread:
        layer = only_layer(name, path) if wanted.layer is None else wanted.layer
        found, info = examined(
            replace(wanted, path=path, layer=layer, encoding=encoding, is_fenced=is_fenced)
        )
    if unread:
        notify(
            f"{name} links to {unread[0]}, which is left unread; if you trust the file, "
            f"{FOLLOW}=YES in the environment allows that"
        )
    if info["geometry_type"] is None:
        raise InputError(f"the layer {info['layer_name']} of {name} has no geometry")
    present = [each for each in info["fields"].tolist() if each != found.shape_column]
    columns = chosen(name, present, columns)
    found = replace(found, columns=columns, features=int(info["features"]))
    has_crs = info["crs"] and not (unread and info["driver"] == "GeoJSON")  # it would claim WGS 84
    return Source(name, CRS(info["crs"]) if has_crs else None), [found]
