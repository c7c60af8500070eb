"""How results look when QGIS loads them: one colour for each source polygon, grey outside."""

from __future__ import annotations

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)


def colour_expression(layer: QgsVectorLayer, saturation: int) -> str:
    key = '"src_fid"' if layer.fields().lookupField("src_fid") >= 0 else "$id"
    # Steps of the golden angle keep neighbouring numbers far apart in hue.
    hue = f"abs(to_int({key})) * 137 % 360"
    return f"if(coalesce({key}, '') = '', '200,200,200', color_hsv({hue}, {saturation}, 92))"


class Styler(QgsProcessingLayerPostProcessorInterface):
    """QGIS owns a post-processor but not its Python half, which `waiting` keeps alive."""

    waiting: set[Styler] = set()

    def __init__(self) -> None:
        super().__init__()
        self.waiting.add(self)

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self.waiting.discard(self)
        if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
            look = {"size": "1.6", "outline_color": "40,40,40", "outline_width": "0.1"}
            symbol, saturation = QgsMarkerSymbol.createSimple(look), 85
            if layer.fields().lookupField("role") >= 0:
                size = QgsProperty.fromExpression("""if("role" = 'kept', 3.2, 1.6)""")
                symbol.setDataDefinedSize(size)
        elif layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
            look = {"outline_color": "90,90,90", "outline_width": "0.1"}
            symbol, saturation = QgsFillSymbol.createSimple(look), 35
        else:
            is_river = layer.fields().lookupField("river_fid") >= 0
            look = {"color": "20,80,200" if is_river else "40,40,40", "width": "0.5"}
            layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple(look)))
            return
        colour = QgsProperty.fromExpression(colour_expression(layer, saturation))
        symbol.symbolLayer(0).setDataDefinedProperty(
            QgsSymbolLayer.Property.PropertyFillColor, colour
        )
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))
        layer.triggerRepaint()
