"""The algorithm for `vorofit mesh`, which writes four layers and may read rasters."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputVectorLayer,
    QgsProcessingUtils,
    QgsRasterLayer,
)

from . import layers
from .base import Algorithm, Job
from .options import Option

POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
LINES = QgsProcessing.SourceType.TypeVectorLine
# The layers beside the cells: each one's type, and the parameter that makes it worth loading.
OTHER_LAYERS = {
    "sites": (QgsProcessing.SourceType.TypeVectorPoint, None),
    "faces": (LINES, "LINES"),
    "reaches": (LINES, "RIVERS"),
}


def level_of(text: str, context: QgsProcessingContext) -> str:
    """The file of the project's raster layer that has this name, or else the text as it is."""
    try:
        float(text)
    except ValueError:
        layer = QgsProcessingUtils.mapLayerFromString(text, context, False)
        if isinstance(layer, QgsRasterLayer):
            return str(layer.source())
    return text


def place_of(part: str, cells: Path) -> tuple[Path, str]:
    """The file and the name of one of the other layers."""
    name = f"{cells.stem}_{part}"
    return cells if layers.is_database(cells) else cells.with_name(name + cells.suffix), name


class VoronoiMesh(Algorithm):
    slug, title, subcommand = "mesh", "Voronoi mesh", "mesh"
    summary = (
        "Fills zones with well-shaped Voronoi cells, and can write them as a DISV package for "
        "MODFLOW 6.\n"
        "The zones' borders and the lines to follow lie on the cells' faces. Sites stand along the "
        "rivers, and each point to keep is a site. Every mesh is verified.\n"
        "A tolerance of a twentieth of the size smooths detailed borders, and so saves cells. "
        "Zones in longitude and latitude must be reprojected."
    )
    in_front = (
        *("size", "tolerance", "keep-points", "point-size", "lines", "line-size"),
        *("rivers", "river-size", "t_srs", "top", "bottoms"),
    )
    offers_local_crs = writes_several_layers = True

    def add_inputs(self) -> None:
        self.add_source("INPUT", "Zones", [POLYGONS], "Polygons. Invalid ones are repaired.")

    def add_outputs(self) -> None:
        self.add_destination(
            "Cells", POLYGONS, "Polygons with cell_no, their quality and their zone's attributes."
        )
        for part, (kind, _) in OTHER_LAYERS.items():
            self.addOutput(QgsProcessingOutputVectorLayer(part.upper(), part.capitalize(), kind))

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        self.levels = {}
        for key in ("TOP", "BOTTOMS"):
            text = self.parameterAsString(parameters, key, context)
            items = text.split(",") if key == "BOTTOMS" else [text]
            self.levels[key] = ",".join(level_of(item.strip(), context) for item in items)
        return super().prepareAlgorithm(parameters, context, feedback)

    def values(self, job: Job, option: Option) -> list[str]:
        given = super().values(job, option)
        return [self.levels[option.key]] if given and option.key in self.levels else given

    def work(self, job: Job) -> None:
        # A temporary output gets a new path each time that it is asked for, so this one is kept.
        cells = Path(self.parameterAsOutputLayer(job.parameters, "OUTPUT", job.context))
        loads = job.context.willLoadLayerOnCompletion(str(cells))
        for part in OTHER_LAYERS:
            path, name = place_of(part, cells)
            self.spare_inputs(str(path), name)
        self.write_layer_to(job, str(cells), self.exported(job, "INPUT"))
        for part, (_, reason) in OTHER_LAYERS.items():
            path, name = place_of(part, cells)
            uri = f"{path}|layername={name}" if path == cells else str(path)
            job.outputs[part.upper()] = uri
            if loads and reason and self.listed[reason]:
                details = QgsProcessingContext.LayerDetails(
                    part.capitalize(), job.context.project(), part.upper()
                )
                job.context.addLayerToLoadOnCompletion(uri, details)
