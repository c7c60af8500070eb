"""Layers for the tests, and reading results back."""

from pathlib import Path

from qgis.core import NULL, QgsFeature, QgsGeometry, QgsVectorFileWriter, QgsVectorLayer

SAMPLES = Path(__file__).parents[2] / "sample_data"
COUNTIES = str(SAMPLES / "counties.shp")
BLOCKS = {
    "west": "POLYGON ((0 0, 4 0, 5 3, 4 7, 0 6, 0 0))",
    "east": "POLYGON ((4 0, 9 1, 10 6, 4 7, 5 3, 4 0))",
    "nörth; $(x)": "POLYGON ((0 6, 4 7, 10 6, 6 11, 0 6))",
}


def memory_layer(shapes, kind="Polygon", field="name", crs="EPSG:32617"):
    layer = QgsVectorLayer(f"{kind}?crs={crs}&field={field}:string", "shapes", "memory")
    for value, wkt in shapes.items():
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes([value])
        layer.dataProvider().addFeature(feature)
    return layer


def features(result):
    """Of an algorithm's main output, or of the layer at an address."""
    layer = QgsVectorLayer(result["OUTPUT"] if isinstance(result, dict) else str(result))
    assert layer.isValid()
    return list(layer.getFeatures())


def names_by_id(result, field="name"):
    return {f["src_fid"]: f[field] for f in features(result) if f["src_fid"] != NULL}


def save(layer, path, name):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = name
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.CreateOrOverwriteLayer
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), layer.transformContext(), options)
    return f"{path}|layername={name}"
