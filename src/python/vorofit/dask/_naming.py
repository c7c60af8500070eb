"""A layer, named as the command names one: by keywords, or by what follows its path."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pyproj import CRS
from pyproj.exceptions import CRSError

from .._errors import ArgumentError, InputError
from ._gdal_source import Layer, find_layer
from ._parquet_source import find_files, parquet_at
from ._source import Source, Stream, reading

LAST_PART = re.compile(r"(.+)\|(layername=|crs=|option:)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Named:
    path: str
    layer: str | int | None = None
    where: str | None = None
    crs: object = None
    open_options: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        text: str | os.PathLike[str],
        layer: str | int | None = None,
        where: str | None = None,
        srs: object = None,
        oo: Any = None,
    ) -> Named:
        """A keyword outranks the same part of the path. A condition comes last there, and may hold
        any character."""
        path, _, subset = os.fspath(text).partition("|subset=")
        parts: dict[str, str] = {}
        options = [oo] if isinstance(oo, str) else list(oo or ())
        while found := LAST_PART.fullmatch(path):
            path, parts[found[2]] = found[1], found[3]
            options += [found[3]] if found[2] == "option:" else []
        path = os.path.expanduser(path)
        return cls(
            os.path.abspath(path) if os.path.exists(path) else path,  # workers are elsewhere
            parts.get("layername=") if layer is None else layer,
            where or subset or None,
            srs or parts.get("crs="),
            {key.upper(): value for key, _, value in (x.partition("=") for x in options[::-1])},
        )


def find_source(
    named: Named,
    scratch: Path,
    columns: Sequence[str] | None = None,
    encoding: str | None = None,
    takes_arcs: bool = False,
    has_points: bool = False,
) -> tuple[Source, list[Stream]]:
    name = named.path
    with reading(name):
        place = parquet_at(name)
        if place is None:
            wanted = Layer(name, name, named.layer, encoding, named.open_options, where=named.where)
            wanted = replace(wanted, takes_arcs=takes_arcs, has_points=has_points)
            source, streams = find_layer(wanted, columns, scratch)
        elif (named.layer, named.where, encoding) != (None, None, None) or named.open_options:
            raise InputError(
                f"{name} is GeoParquet, which takes no layer, where or encoding, nor open options"
            )
        else:
            source, streams = find_files(name, place, columns)
    try:
        return (source if named.crs is None else replace(source, crs=CRS(named.crs))), streams
    except CRSError as failure:
        raise ArgumentError(f"the CRS of {name} cannot be {named.crs!r}: {failure}") from failure
