"""A tile's sites as a GeoParquet file."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyproj import CRS

from .._columns import POINT, TERMS_COLUMN, renamed
from .._fit import ROLES
from .._frames import crs_text
from .._library import Array
from .._terms import REPORT_KEY, terms_column
from ._rows import Rows

# Each site has a copy of its feature's attributes, so few are made at once.
GROUP_ROWS, GROUP_BYTES = 1 << 15, 1 << 25
WKB_POINT = np.dtype([("is_little_endian", "u1"), ("kind", "<u4"), ("xy", "<f8", 2)])
TERMS_FIELD = pa.field(TERMS_COLUMN, pa.dictionary(pa.int32(), pa.string()))


@dataclass(frozen=True)
class Sites:
    xy: Array
    features: Array
    points: Array | None = None  # like the roles, only with kept points
    roles: Array | None = None


def as_wkb(xy: Array) -> pa.Array:
    points = np.empty(len(xy), WKB_POINT)
    points["is_little_endian"], points["kind"], points["xy"] = 1, 1, xy
    offsets = np.arange(len(xy) + 1, dtype=np.int32) * WKB_POINT.itemsize
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(points.tobytes())]
    return pa.Array.from_buffers(pa.binary(), len(xy), buffers)


def nullable_type(kind: pa.DataType) -> Any:
    """Sites in no polygon have nulls, for which pandas would turn integers into floats."""
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return pd.array(np.empty(0, kind.to_pandas_dtype())).dtype
    return None


def schema_of(
    attributes: list[pa.Field], xy: Array, crs: CRS | None, report: dict[str, Any]
) -> pa.Schema:
    fields = [field.with_nullable(True) for field in attributes]
    schema = pa.schema([*fields, TERMS_FIELD, pa.field("geometry", pa.binary())])
    plain = pa.schema([field for field in fields if nullable_type(field.type)])
    frame = plain.empty_table().to_pandas(types_mapper=nullable_type)
    geometry = {
        "encoding": "WKB",
        "geometry_types": ["Point"],
        "crs": None if crs is None else crs.to_json_dict(),
        "bbox": [*xy.min(axis=0).tolist(), *xy.max(axis=0).tolist()],
    }
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": geometry}}
    return schema.with_metadata(
        {
            **pa.Schema.from_pandas(frame, preserve_index=False).metadata,
            "geo": json.dumps(geo),
            "PANDAS_ATTRS": json.dumps({REPORT_KEY: {**report, "crs": crs_text(crs)}}),
        }
    )


def group_rows(attributes: pa.Table) -> int:
    """A long text counts at its longest, and any other column at its mean."""
    width = 1 + attributes.nbytes // max(len(attributes), 1)
    for column in attributes.columns:
        if str(column.type).endswith(("string", "binary")):
            width += int(
                pc.call_function("binary_length", [column]).fill_null(0).to_numpy().max(initial=0)
            )
    return int(np.clip(GROUP_BYTES // width, 1, GROUP_ROWS))


def freely_named(
    table: pa.Table, taken: set[str], what: str, tell: Callable[[str], None]
) -> pa.Table:
    """Its first column is the FID. The other names are added to `taken`."""
    columns = [(name, None) for name in table.column_names[1:]]
    names = [str(name) for name, _ in renamed(columns, taken, what, tell)]
    taken.update(names)
    return table.rename_columns([table.column_names[0], *names])


def write_part(
    file: IO[bytes],
    sites: Sites,
    rows: Rows,
    points: pa.Table | None,
    crs: CRS | None,
    report: dict[str, Any],
    tell: Callable[[str], None],
) -> None:
    xy, features = sites.xy, sites.features
    named = np.unique(features[features >= 0])
    taken = {"src_fid", TERMS_COLUMN, "geometry", *(() if points is None else (POINT.fid, "role"))}
    # Each table, and the row of it that each site gets.
    joins = [
        (
            freely_named(rows.attributes(named), taken, "source", tell),
            pa.array(np.searchsorted(named, features), mask=features < 0),
        )
    ]
    if points is not None and sites.points is not None:
        joins.append((pa.table({"role": list(ROLES)}), pa.array(sites.roles)))
        picks = pa.array(sites.points, mask=sites.points < 0)
        joins.append((freely_named(points, taken, "keep_points", tell), picks))
    schema = schema_of([field for table, _ in joins for field in table.schema], xy, crs, report)
    terms = pa.array(terms_column(report["terms"], len(xy))).cast(TERMS_FIELD.type)
    size = min(group_rows(table) for table, _ in joins)
    with pq.ParquetWriter(file, schema, use_dictionary=schema.names[:-1]) as writer:
        for first in range(0, len(xy), size):
            group = slice(first, first + size)
            arrays = [each for table, picks in joins for each in table.take(picks[group]).columns]
            writer.write_table(pa.table([*arrays, terms[group], as_wkb(xy[group])], schema=schema))
