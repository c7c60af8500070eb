"""Where an algorithm's layers go.

The command writes files itself, since it keeps their coordinates exact and replaces them all or
not at all. For a scratch layer or a database it writes a temporary file, which QGIS copies.
"""

from __future__ import annotations

import os
import re
from pathlib import Path

from qgis.core import (
    QgsDataSourceUri,
    QgsFeature,
    QgsField,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from . import terms
from .layers import TEXT, each
from .options import Form
from .places import Place, is_container, laundered, place_of, tables_in

MAIN = ""  # the part that the dialog names; the others are NAME_sites and so on
PROVIDER = re.compile(r"(\w{3,}):(?://)?(.*)", re.DOTALL)  # a drive has one letter


class File:
    def __init__(self, path: str, table: str = "") -> None:
        self.path = path if Path(path).suffix else f"{path}.gpkg"
        self.table = table or Path(self.path).stem
        self.flags = [f"-nln={self.table}"]

    def place(self, part: str) -> Place:
        if part == MAIN:
            return Place(self.path, self.table)
        if is_container(self.path):
            return Place(self.path, f"{self.table}_{part}")
        stem, ending = os.path.splitext(self.path)
        return Place(f"{stem}_{part}{ending}")

    def holds(self, part: str) -> bool:
        place = self.place(part)
        tables = tables_in(place.store) if is_container(place.store) else [""]
        return any(place.overlaps(Place(place.store, table)) for table in tables)

    def deliver(self, part: str, form: Form, feedback: QgsProcessingFeedback) -> str:
        """The layer's address, once the command has written it; empty if it has not."""
        place = self.place(part)
        if not is_container(place.store) and os.path.exists(place.store):
            return place.store
        tables, name = tables_in(self.path), f"{self.table}_{part}" if part else self.table
        alike = [table for table in tables if laundered(table) == laundered(name)]
        if not alike:
            return ""
        table = name if name in alike else alike[-1]
        return f"{self.path}|layername={table}" if len(tables) > 1 else self.path


class Sink(File):
    def __init__(self, uri: str) -> None:
        super().__init__(QgsProcessingUtils.generateTempFilename("result.gpkg"))
        self.uri = uri

    def address(self, part: str) -> tuple[str, str]:
        """The provider and its URI. A layer that is appended to has no place for the others."""
        found = PROVIDER.fullmatch(self.uri)
        if not found or not (address := QgsDataSourceUri(found[2])).table():
            return "memory", ""
        table = f"{address.table()}_{part}" if part else address.table()
        address.setDataSource(address.schema(), table, address.geometryColumn())
        return found[1].replace("postgis", "postgres"), address.uri(False)

    def place(self, part: str) -> Place:
        return place_of(*self.address(part))

    def holds(self, part: str) -> bool:
        provider, uri = self.address(part)
        if provider == "memory":
            return False
        address, kind = (
            QgsDataSourceUri(uri),
            QgsProviderRegistry.instance().providerMetadata(provider),
        )
        try:
            return bool(
                kind.createConnection(uri, {}).tableExists(address.schema(), address.table())
            )
        except QgsProviderConnectionException as error:
            raise QgsProcessingException(f"Cannot reach the output's database: {error}") from error

    def deliver(self, part: str, form: Form, feedback: QgsProcessingFeedback) -> str:
        if not (written := File(self.path).deliver(part, form, feedback)):
            return ""
        layer = QgsVectorLayer(written)
        fields, kept = layer.fields(), terms.terms_of(layer)
        fields.remove(0)  # the GeoPackage's ids
        if kept and fields.indexOf(terms.FIELD) < 0:
            fields.append(QgsField(terms.FIELD, TEXT))
        shape = (fields, layer.wkbType(), layer.crs())
        if part == MAIN:
            sink, result = form.algorithm.parameterAsSink(*form.at("OUTPUT"), *shape)
        else:
            uri = "://".join(self.address(part)).removesuffix("//")
            sink, result = QgsProcessingUtils.createFeatureSink(uri, form.context, *shape)
        for feature in each(layer.getFeatures(), feedback):
            copy = QgsFeature(fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes([*feature.attributes()[1:], None][: len(fields)])
            if kept:
                copy[terms.FIELD], kept = terms.line_of(kept), {}
            if not sink.addFeature(copy):
                raise QgsProcessingException(f"Cannot write the result: {sink.lastError()}")
        if not sink.flushBuffer():
            raise QgsProcessingException(f"Cannot write the result: {sink.lastError()}")
        return str(result)


def destination_of(value: object, name: str, context: QgsProcessingContext) -> File:
    """From any value of a sink's parameter. A temporary one is a GeoPackage called `name`."""
    is_appended = False
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        is_appended, value = value.useRemapping(), value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    text = str(value or QgsProcessing.TEMPORARY_OUTPUT)
    found = PROVIDER.fullmatch(text)
    if text == QgsProcessing.TEMPORARY_OUTPUT:
        return File(QgsProcessingUtils.generateTempFilename(f"{name}.gpkg"))
    if is_appended or (found and found[1] != "ogr"):
        return Sink("" if is_appended else text)
    if not found or not (address := QgsDataSourceUri(found[2])).database():
        return File(*(found[2] if found else text).split("|layername=", 1))
    file = File(address.database(), address.table())
    if address.geometryColumn():
        file.flags.append(f"-lco=GEOMETRY_NAME={address.geometryColumn()}")
    return file
