"""Where layers are stored: the command reads copies, and cannot tell an output from an input."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from osgeo import gdal

from qgis.core import QgsDataSourceUri, QgsProviderRegistry

CONTAINERS = (".gpkg", ".sqlite", ".gdb")
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


def is_container(path: str) -> bool:
    return Path(path).suffix.lower() in CONTAINERS


def open_file(path: str, flags: int = 0) -> gdal.Dataset | None:
    with suppress(RuntimeError):  # QGIS may have turned GDAL's exceptions on
        return gdal.OpenEx(path, gdal.OF_VECTOR | flags)
    return None


def tables_in(path: str) -> list[str]:
    dataset = open_file(path) if os.path.exists(path) else None
    count = dataset.GetLayerCount() if dataset else 0
    return [dataset.GetLayer(i).GetName() for i in range(count) if dataset]


def laundered(table: str) -> str:
    """The same for a name, and for what a format may make of it: SQLite turns `A-b` into `a_b`."""
    return re.sub(r"[-#']", "_", table.lower()).lstrip("_")


def whole_file(path: str) -> str:
    main = os.path.splitext(path)[0] + ".shp"
    return main if path.lower().endswith(SHAPEFILE_PARTS) and os.path.exists(main) else path


@dataclass(frozen=True)
class Place:
    store: str  # a file, or a database with its schema
    table: str = ""  # empty for all of a file
    is_file: bool = True

    def overlaps(self, other: Place) -> bool:
        if not (self.is_file and other.is_file):
            return self == other
        files = whole_file(self.store), whole_file(other.store)
        if not all(map(os.path.exists, files)) or not os.path.samefile(*files):
            return False
        are_tables = is_container(self.store) and self.table and other.table
        return not are_tables or laundered(self.table) == laundered(other.table)


def place_of(provider: str, uri: str) -> Place:
    parts = QgsProviderRegistry.instance().decodeUri(provider, uri)
    if path := parts.get("path"):
        table = parts.get("layerName")
        if not table and provider == "ogr" and is_container(path):
            table = "".join(tables_in(path)[parts.get("layerId") or 0 :][:1])
        return Place(path, table or "")
    address = QgsDataSourceUri(uri)
    store = address.service(), address.host(), address.database(), address.schema() or "public"
    return Place(repr(store), address.table(), False) if address.table() else Place("")
