"""Raster layers as QGIS shows them: with its CRS, its band and its values for no data."""

from __future__ import annotations

import re

from osgeo import gdal

from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsRectangle,
)

from .layers import Input, crs_text
from .places import Place, place_of

STRIP_PIXELS = 1 << 20  # copied at a time, which bounds the memory and the wait on cancelling


class Raster(Input):
    def __init__(self, layer: QgsRasterLayer) -> None:
        self.provider = provider = layer.dataProvider().clone()
        self.uri = layer.source() if layer.providerType() == "gdal" else ""
        super().__init__(layer.name(), [Place(place_of("gdal", self.uri).store)])
        shown = layer.renderer().usesBands() if layer.renderer() else []
        self.band = band = shown[0] if len(shown) == 1 else 1
        if layer.crs() != provider.crs():
            self.crs = layer.crs()
        self.has_own_no_data = bool(provider.userNoDataValues(band)) or (
            provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band)
        )

    def file(self, feedback: QgsProcessingFeedback) -> str:
        """A virtual raster, so that only what GDAL would read otherwise is copied."""
        is_copied = self.has_own_no_data or not self.uri or "|" in self.uri
        path = str(QgsProcessingUtils.generateTempFilename("raster.vrt"))
        gdal.Translate(
            path,
            self.copy(feedback) if is_copied else self.uri,
            format="VRT",
            bandList=[1 if is_copied else self.band],
            outputSRS=crs_text(self.crs) or None,
        )
        return path

    def copy(self, feedback: QgsProcessingFeedback) -> str:
        import numpy

        width, height, box = self.provider.xSize(), self.provider.ySize(), self.provider.extent()
        if not width:
            raise QgsProcessingException(
                f"'{self.name}' has no pixels of its own; export it first."
            )
        path = str(QgsProcessingUtils.generateTempFilename("raster.tif"))
        copy = gdal.GetDriverByName("GTiff").Create(path, width, height, 1, gdal.GDT_Float64)
        step = box.height() / height
        copy.SetGeoTransform((box.xMinimum(), box.width() / width, 0, box.yMaximum(), 0, -step))
        band = copy.GetRasterBand(1)
        band.SetNoDataValue(numpy.nan)
        copy.SetProjection(self.provider.crs().toWkt())
        if self.uri:  # QGIS forgets the heights' unit, and may forget their CRS
            original = gdal.Open(self.uri.split("|")[0])
            copy.SetProjection(original.GetProjection())
            band.SetUnitType(original.GetRasterBand(self.band).GetUnitType())
        rows = max(1, STRIP_PIXELS // width)
        for row in range(0, height, rows):
            if feedback.isCanceled():
                raise QgsProcessingException("Cancelled.")
            count, top = min(rows, height - row), box.yMaximum() - row * step
            strip = QgsRectangle(box.xMinimum(), top - count * step, box.xMaximum(), top)
            block = self.provider.block(self.band, strip, width, count)
            block.convert(Qgis.DataType.Float64)
            values = numpy.frombuffer(block.data().data(), numpy.float64).copy()
            values[[block.isNoData(i) for i in range(len(values))]] = numpy.nan
            band.WriteRaster(0, row, width, count, values.tobytes())
        return path


def raster_input(value: object, context: QgsProcessingContext) -> Raster:
    if isinstance(value, str):
        hint = QgsProcessingUtils.LayerHint.Raster
        value = QgsProcessingUtils.mapLayerFromString(value, context, True, hint) or value
    if not isinstance(value, QgsRasterLayer) or not value.isValid():
        raise QgsProcessingException(f"'{value}' is no raster that QGIS can read.")
    return Raster(value)


def with_rasters(text: str, context: QgsProcessingContext) -> list[str | Input]:
    """Finds the project's rasters in text such as `clay,top-soil` or `rain=2020:max`."""
    named: dict[str, list[QgsRasterLayer]] = {}
    for layer in context.project().mapLayers().values() if context.project() else ():
        if isinstance(layer, QgsRasterLayer):
            for name in {layer.name(), layer.id(), layer.source()} - {""}:
                named.setdefault(name, []).append(layer)
    if not named:
        return [text]
    names = "|".join(map(re.escape, sorted(named, key=len, reverse=True)))
    parts = re.split(rf"(?:(?<![^,=])|(?<=\btop-)) *({names}) *(?=(?::\w+)? *(?:,|$))", text)
    for name in parts[1::2]:
        if len(named[name]) > 1:
            raise QgsProcessingException(f"Several rasters are called '{name}'; rename one.")
    return [raster_input(named[p][0], context) if i % 2 else p for i, p in enumerate(parts)]
