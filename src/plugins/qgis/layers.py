"""From QGIS's layers to files that the command can read."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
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
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

# vorofit repairs invalid geometries itself, and says so.
UNCHECKED = QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks


def fid_field_is_id(source: QgsProcessingFeatureSource) -> bool:
    """Whether the field "fid" only repeats the feature id, as in a GeoPackage."""
    index = source.fields().indexOf("fid")
    if index < 0:
        return False
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.NoGeometry)
    features = source.getFeatures(request.setSubsetOfAttributes([index]), UNCHECKED)
    return all(feature[index] == feature.id() for feature in features)


def unused_name(fields: QgsFields, name: str) -> str:
    while fields.lookupField(name) >= 0:
        name += "_"
    return name


def export(
    source: QgsProcessingFeatureSource,
    name: str,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> str:
    """Copies the features to a GeoPackage under their QGIS ids, which src_fid then refers to."""
    fields = QgsFields(source.fields())
    id_column, extra = "fid", not fid_field_is_id(source)
    if extra:
        id_column = unused_name(fields, "fid")
        fields.append(QgsField(id_column, QVariant.LongLong))
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", name, "UTF-8"
    options.layerOptions = [
        f"FID={id_column}",
        f"GEOMETRY_NAME={unused_name(fields, 'geom')}",
        "SPATIAL_INDEX=NO",
    ]
    path = QgsProcessingUtils.generateTempFilename(f"{name}.gpkg")
    writer = QgsVectorFileWriter.create(
        path, fields, QgsWkbTypes.Unknown, source.sourceCrs(), context.transformContext(), options
    )
    try:
        if writer.hasError():
            raise QgsProcessingException(f"Cannot write {path}: {writer.errorMessage()}")
        for feature in source.getFeatures(QgsFeatureRequest(), UNCHECKED):
            if feedback.isCanceled():
                raise QgsProcessingException("Cancelled.")
            copy = QgsFeature(fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes(feature.attributes() + ([feature.id()] if extra else []))
            if not writer.addFeature(copy):
                raise QgsProcessingException(
                    f"Cannot copy feature {feature.id()}: {writer.errorMessage()}"
                )
    finally:
        del writer  # closes the file
    return path


def stored_place(value: object, context: QgsProcessingContext) -> tuple[Path, str] | None:
    """The file and the layer name behind an input parameter's value, if it has a file."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    if isinstance(value, str):
        value = QgsProcessingUtils.mapLayerFromString(value, context)
    if not isinstance(value, QgsVectorLayer):
        return None
    parts = QgsProviderRegistry.instance().decodeUri(value.providerType(), value.source())
    return (Path(parts["path"]), parts.get("layerName") or "") if parts.get("path") else None


def would_replace(destination: Path, place: tuple[Path, str] | None) -> bool:
    """Whether writing the layer named after `destination` would replace the one at `place`."""
    if place is None or not (destination.exists() and place[0].exists()):
        return False
    in_database = destination.suffix.lower() in (".gpkg", ".sqlite")
    other_layer = in_database and place[1].lower() not in ("", destination.stem.lower())
    return destination.samefile(place[0]) and not other_layer
