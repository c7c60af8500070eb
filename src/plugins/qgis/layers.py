"""Vector layers as QGIS shows them, copied to files that the command can read."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from . import terms
from .places import Place, is_container, place_of, tables_in

# vorofit repairs invalid geometries itself, and says so.
UNCHECKED = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
if Qgis.QGIS_VERSION_INT >= 33800:
    INTEGER_64, TEXT = QMetaType.Type.LongLong, QMetaType.Type.QString
else:
    INTEGER_64, TEXT = QVariant.LongLong, QVariant.String
ADD_LAYER = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
TEXT_FILES = (".csv", ".tsv", ".txt")
GEONAMES_COLUMNS = (
    *("geonameid", "name", "asciiname", "alternatenames", "latitude", "longitude"),
    *("feature_class", "feature_code", "cc", "cc2", "admin1", "admin2", "admin3", "admin4"),
    *("population", "elevation", "dem", "timezone", "modification_date"),
)


class Input:
    """Something to read. As it is, a file or other text that QGIS has no view of."""

    def __init__(self, name: str, places: list[Place]) -> None:
        self.name, self.places = name, places
        self.crs = QgsCoordinateReferenceSystem()

    def file(self, feedback: QgsProcessingFeedback) -> str:
        """What to give the command. Only this is called on the algorithm's own thread."""
        return self.name


def each(features: Iterator[QgsFeature], feedback: QgsProcessingFeedback) -> Iterator[QgsFeature]:
    for feature in features:
        if feedback.isCanceled():
            raise QgsProcessingException("Cancelled.")
        yield feature


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """The newer WKT comes last, since it may name methods that the command's PROJ lacks."""
    if crs.authid().startswith("EPSG:"):
        return str(crs.authid())
    return str(crs.toWkt() or crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


def unused_name(names: list[str], name: str) -> str:
    while name in map(str.lower, names):
        name += "_"
    return name


class Layer(Input):
    """With its CRS, filter, selection, joins, virtual fields and unsaved edits."""

    def __init__(self, layer: QgsVectorLayer, value: object, context: QgsProcessingContext) -> None:
        read = [layer, *filter(None, (join.joinLayer() for join in layer.vectorJoins()))]
        super().__init__(layer.name(), [place_of(r.providerType(), r.source()) for r in read])
        self.layer = layer  # the source only points at it
        self.source = QgsProcessingUtils.variantToSource(value, context)
        self.crs = self.source.sourceCrs()
        self.transforms = context.transformContext()
        self.request = QgsFeatureRequest()
        # A stored query names the table, and GeoPackages refuse names that begin otherwise.
        table = self.places[0].table
        self.table = table if re.match(r"(?!gpkg|sqlite_)\w", table) else "layer"
        self.terms: terms.Terms = {}
        self.related: Layer | None = None
        self.names = self.source.fields().names()
        if self.names[: len(GEONAMES_COLUMNS)] == [
            f"field_{i + 1}" for i in range(len(GEONAMES_COLUMNS))
        ]:
            self.names[: len(GEONAMES_COLUMNS)] = GEONAMES_COLUMNS  # such a table has no header

    def take_as_sites(self, context: QgsProcessingContext) -> None:
        self.terms = terms.terms_of(self.layer)
        place, provider = self.places[0], self.layer.providerType()
        name = self.terms.get("attributes", f"{place.table}_attributes")
        if place.is_file and is_container(place.store) and name in tables_in(place.store):
            related = QgsVectorLayer(f"{place.store}|layername={name}", name)
        elif not place.is_file and "attributes" in self.terms:
            address = QgsDataSourceUri(self.layer.source())
            address.setDataSource(address.schema(), name, "")
            address.setWkbType(QgsWkbTypes.Type.NoGeometry)
            related = QgsVectorLayer(address.uri(False), name, provider)
        else:
            return
        if related.isValid():
            self.related = Layer(related, related, context)
            self.places += self.related.places

    def show_in(self, crs: QgsCoordinateReferenceSystem) -> None:
        """The command knows nothing of a datum transformation that the project has chosen."""
        if self.transforms.hasTransform(self.crs, crs):
            self.request.setDestinationCrs(crs, self.transforms)
            self.crs = crs

    def file(self, feedback: QgsProcessingFeedback) -> str:
        path = QgsProcessingUtils.generateTempFilename("copy.gpkg")
        self.write(path, feedback)
        if self.related:
            self.related.write(path, feedback)
        terms.store(self.terms, path, self.table)
        return str(path)

    def first_field_is_id(self) -> bool:
        """Whether "fid" only repeats the feature id, as in a GeoPackage."""
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        features = self.source.getFeatures(request.setSubsetOfAttributes([0]), UNCHECKED)
        return self.names[:1] == ["fid"] and all(f[0] == f.id() or f.id() < 0 for f in features)

    def write(self, path: str, feedback: QgsProcessingFeedback) -> None:
        """Features keep their QGIS ids, which src_fid then refers to."""
        first = int(self.first_field_is_id())
        names = self.names[first:]
        fields = QgsFields()  # newer versions of QGIS find the FID column only if it is the first
        fields.append(QgsField(unused_name(names, "fid"), INTEGER_64))
        for name, field in zip(names, list(self.source.fields())[first:]):
            is_geonames_date = name == GEONAMES_COLUMNS[-1] != field.name()
            field.setName(name)
            fields.append(QgsField(name, TEXT) if is_geonames_date else field)  # as it was written
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", self.table, "UTF-8"
        options.datasourceOptions = ["VERSION=1.2"]  # the command's GDAL may be older than QGIS's
        options.layerOptions = [
            f"FID={fields[0].name()}",
            f"GEOMETRY_NAME={unused_name(names, 'geom')}",
            "SPATIAL_INDEX=NO",
        ]
        if os.path.exists(path):
            options.actionOnExistingFile = ADD_LAYER
        kind = self.source.wkbType()
        kind = kind if kind == QgsWkbTypes.Type.NoGeometry else QgsWkbTypes.Type.Unknown
        writer = QgsVectorFileWriter.create(path, fields, kind, self.crs, self.transforms, options)
        unsaved = 0
        try:
            if writer.hasError():
                raise QgsProcessingException(f"Cannot copy '{self.name}': {writer.errorMessage()}")
            for feature in each(self.source.getFeatures(self.request, UNCHECKED), feedback):
                copy = QgsFeature(fields)
                copy.setGeometry(feature.geometry())
                copy.setAttributes([feature.id(), *feature.attributes()[first:]])
                unsaved += feature.id() < 0
                if not writer.addFeature(copy):
                    raise QgsProcessingException(
                        f"Cannot copy feature {feature.id()} of '{self.name}': "
                        + writer.errorMessage()
                    )
        finally:
            del writer  # closes the file
        if unsaved:
            feedback.pushWarning(
                f"{unsaved} features of '{self.name}' are not saved yet. The result names them by "
                "negative ids, which change on saving."
            )


def vector_input(value: object, context: QgsProcessingContext) -> Input:
    """From any value of a layer's parameter."""
    layer = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
    if isinstance(layer, QgsProperty):
        layer = layer.valueAsString(context.expressionContext())[0]
    if isinstance(layer, (str, os.PathLike)):
        text, vector = os.fspath(layer), QgsProcessingUtils.LayerHint.Vector
        value = text if value is layer else value
        # QGIS finds no header under a title and no GeoNames table, so it opens no text by itself.
        is_text = text.lower().endswith(TEXT_FILES) and isinstance(value, str)
        layer = QgsProcessingUtils.mapLayerFromString(text, context, not is_text, vector)
        if layer is None:
            return Input(text, [Place(text)])
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        raise QgsProcessingException(f"{layer} is no vector layer that QGIS can read.")
    return Layer(layer, value, context)
