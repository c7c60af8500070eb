"""From QGIS's layers to files that the command can read."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    Qgis,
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
from qgis.PyQt.QtCore import QMetaType, QVariant

# vorofit repairs invalid geometries itself, and says so.
UNCHECKED = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
INTEGER_64 = QMetaType.Type.LongLong if Qgis.QGIS_VERSION_INT >= 33800 else QVariant.LongLong


def fid_field_is_id(source: QgsProcessingFeatureSource) -> bool:
    """Whether the first field, "fid", only repeats the feature id, as in a GeoPackage."""
    if source.fields().indexOf("fid") != 0:
        return False
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    features = source.getFeatures(request.setSubsetOfAttributes([0]), UNCHECKED)
    return all(feature[0] == feature.id() for feature in features)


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
    fields = source.fields()
    id_column, extra = "fid", not fid_field_is_id(source)
    if extra:
        id_column = unused_name(fields, "fid")
        # Newer versions of QGIS find the FID column only if it is the first.
        fields = QgsFields()
        for field in [QgsField(id_column, INTEGER_64), *source.fields()]:
            fields.append(field)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", name, "UTF-8"
    options.layerOptions = [
        f"FID={id_column}",
        f"GEOMETRY_NAME={unused_name(fields, 'geom')}",
        "SPATIAL_INDEX=NO",
    ]
    path = QgsProcessingUtils.generateTempFilename(f"{name}.gpkg")
    writer = QgsVectorFileWriter.create(
        path,
        fields,
        QgsWkbTypes.Type.Unknown,
        source.sourceCrs(),
        context.transformContext(),
        options,
    )
    try:
        if writer.hasError():
            raise QgsProcessingException(f"Cannot write {path}: {writer.errorMessage()}")
        for feature in source.getFeatures(QgsFeatureRequest(), UNCHECKED):
            if feedback.isCanceled():
                raise QgsProcessingException("Cancelled.")
            copy = QgsFeature(fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes(([feature.id()] if extra else []) + feature.attributes())
            if not writer.addFeature(copy):
                raise QgsProcessingException(
                    f"Cannot copy feature {feature.id()}: {writer.errorMessage()}"
                )
    finally:
        del writer  # closes the file
    return path


def is_database(path: Path) -> bool:
    return path.suffix.lower() in (".gpkg", ".sqlite")


@dataclass(frozen=True)
class StoredLayer:
    path: Path
    name: str  # empty if QGIS was given only the file
    is_whole: bool  # no filter, selection or unsaved edit stands between it and the algorithm

    def is_replaced_by(self, output: Path, layer: str = "") -> bool:
        """An output replaces its file, or in a database one layer, by default its namesake."""
        replaced = (layer or output.stem).lower()
        other_layer = is_database(output) and self.name.lower() not in ("", replaced)
        return output.exists() and output.samefile(self.path) and not other_layer


def stored_layer(value: object, context: QgsProcessingContext) -> StoredLayer | None:
    """The file behind an input parameter's value, if there is one."""
    narrowed = False
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        expression = getattr(value, "filterExpression", "")  # since QGIS 3.32
        narrowed = value.selectedFeaturesOnly or value.featureLimit >= 0 or bool(expression)
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    if isinstance(value, str):
        value = QgsProcessingUtils.mapLayerFromString(value, context)
    if not isinstance(value, QgsVectorLayer):
        return None
    parts = QgsProviderRegistry.instance().decodeUri(value.providerType(), value.source())
    if not parts.get("path") or not Path(parts["path"]).exists():
        return None
    altered = narrowed or value.subsetString() or value.isModified() or parts.get("layerId")
    is_whole = value.providerType() == "ogr" and not altered
    return StoredLayer(Path(parts["path"]), parts.get("layerName") or "", is_whole)
