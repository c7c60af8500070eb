from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputString,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFileDestination,
    QgsVectorLayer,
)

from .base import SIDE_LAYERS, Algorithm, operand
from .job import Job, Part
from .layers import Layer
from .options import LINES, POINTS, POLYGONS, Option, helped, not_both

SOURCE = operand(
    "INPUT",
    "Polygon or line layer",
    "polygons",
    "Invalid geometries are repaired, and the log counts the repairs.",
)
SITES = operand("SITES", "Sites", "sites", "What Fit sites or Geocoder file made.")
# The command takes these from the terms of a fit, or from the CRS, unless they are given.
AUTOMATIC: dict[str, dict[str, Any]] = {
    name: {"default_value": None} for name in ("metric", "outside", "overlap")
}
LEFT_OUT = {"label": None}


class FitSites(Algorithm):
    slug, title, subcommand = "fit", "Fit sites", "convert"
    summary = (
        "Makes points whose Voronoi diagram has every boundary of a polygon or line layer.\n"
        "Take any location: its nearest point has the attributes of a polygon that lies within "
        "the tolerance of it. Null attributes mean that it is in no polygon. The field src_fid "
        "holds the source's feature id.\n"
        "With points to keep, it also names the nearest of them inside that polygon, in point_fid. "
        "Lines to follow lie along Voronoi edges too.\n"
        "Every result is verified. Reproject before fitting, never after."
    )
    operands = (SOURCE,)
    parts = (Part("Sites", POINTS, "Points with src_fid, cell_id and the source's attributes."),)
    in_front = ("tolerance", "t_srs", "metric", SIDE_LAYERS, "outside", "extend", "effort")
    changes = {**AUTOMATIC, "schema": LEFT_OUT, "map": LEFT_OUT}


class GeocoderFile(Algorithm):
    slug, title, subcommand = "geocoder", "Geocoder file", "convert"
    summary = (
        "Fits sites to a polygon layer and writes them as the table of places that an offline "
        "reverse geocoder loads, so that its nearest place respects the borders.\n"
        "The points to keep are its real towns. For a GeoNames table such as cities500.txt, "
        "browse to the file."
    )
    operands = (operand("INPUT", "Countries or regions", "polygons", SOURCE.help),)
    in_front = ("schema", "keep-points", "tolerance", "extend", "max-distance")
    changes = {
        **AUTOMATIC,
        **dict.fromkeys(("lco", "dsco", "mo", "related-table"), LEFT_OUT),
        "schema": {"default_value": "geonames", "is_needed": True},
    }

    def own_parameters(self, after: Option | None) -> list[QgsProcessingParameterDefinition]:
        kinds = "GeoNames tables (*.txt);;CSV files (*.csv)"
        table = QgsProcessingParameterFileDestination("OUTPUT", "Table of places", kinds)
        return [] if after else [helped(table, "The file to give the geocoder.")]

    def work(self, job: Job) -> None:
        job.write_file()


class VerifyFit(Algorithm):
    slug, title, subcommand = "verify", "Verify fit", "verify"
    summary = (
        "Checks that the nearest site to any location names a polygon within the tolerance of it, "
        "and reports the worst deviation and where it is.\n"
        "Give it the features that the sites were fitted to, with the same selection. What is "
        "left empty or automatic comes from the terms of the fit. A geocoder's table has none, so "
        "repeat its tolerance, columns and towns."
    )
    operands = (SITES, SOURCE)
    in_front = (SIDE_LAYERS, "tolerance", "metric", "outside", "map")
    changes = AUTOMATIC

    def own_parameters(self, after: Option | None) -> list[QgsProcessingParameterDefinition]:
        return []

    def initAlgorithm(self, configuration: object = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputBoolean("VERIFIED", "The fit holds"))
        self.addOutput(QgsProcessingOutputString("MESSAGE", "The worst deviation, or the fault"))

    def work(self, job: Job) -> None:
        outcome = job.run()
        if outcome.error:
            if not any(line.startswith("NOT verified") for line in outcome.lines):
                raise QgsProcessingException(outcome.error)
            job.feedback.reportError(outcome.error)
        job.outputs.update(VERIFIED=not outcome.error, MESSAGE=outcome.error or outcome.lines[-1])


class VoronoiCells(Algorithm):
    slug, title, subcommand = "cells", "Voronoi cells", "cells"
    summary = (
        "Makes each site's Voronoi cell, with its attributes. The cells are valid and have no gaps "
        "or overlaps, even where many sites lie on one circle.\n"
        "Dissolve merges them by src_fid, which gives the source's polygons back. "
        "Dissolving by point_fid gives the Thiessen polygons of kept points, cut at the borders."
    )
    operands = (operand("SITES", "Sites", "sites", "Any points, or a table with coordinates."),)
    parts = (Part("Cells", POLYGONS, "Polygons with the sites' attributes."),)
    in_front = ("clipdst", "dissolve", "metric")
    changes = AUTOMATIC
    keys = {"clipdst": "CLIP"}

    def own_parameters(self, after: Option | None) -> list[QgsProcessingParameterDefinition]:
        if after and after.key == "CLIP":
            extent = QgsProcessingParameterExtent("EXTENT", "Clip to extent", optional=True)
            return [helped(extent, "In place of a layer.")]
        return super().own_parameters(after)

    def work(self, job: Job) -> None:
        if job.form.items("EXTENT"):
            if job.values["clipdst"]:
                raise not_both("Clip to extent", "Clip to layer")
            job.values["clipdst"] = [[self.region(job)]]
        super().work(job)

    def region(self, job: Job) -> str | Layer:
        """A box in the cells' CRS, or a layer if only the command will know that CRS."""
        extent = job.form.at("EXTENT")
        crs = job.inputs("SITES")[0].crs
        if job.values["t_srs"]:
            crs = self.parameterAsCrs(*job.form.at("T_SRS"))
        box = self.parameterAsExtent(*extent, crs)
        if crs.isValid() or not self.parameterAsExtentCrs(*extent).isValid():
            return " ".join(
                map(repr, (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()))
            )
        layer, feature = QgsVectorLayer("Polygon", "the extent", "memory"), QgsFeature()
        layer.setCrs(self.parameterAsExtentCrs(*extent))
        feature.setGeometry(QgsGeometry.fromRect(box))
        layer.dataProvider().addFeature(feature)
        return Layer(layer, layer, job.form.context)


class ThiessenAreas(Algorithm):
    slug, title, subcommand = "thiessen", "Thiessen areas", "thiessen"
    summary = (
        "Gives each point, line or polygon the ground that is nearest to it.\n"
        "With zones, such as catchments, there is one area for each feature and zone that share "
        "ground. Its field share is its part of the zone: a gauge's weight, say.\n"
        "Longitude and latitude are measured on the ground. Every result is verified."
    )
    operands = (
        operand("FEATURES", "Features", "features", "Any layer, or a table with coordinates."),
        operand("ZONES", "Zones", "polygons", "Each is shared out on its own.", is_needed=False),
    )
    parts = (
        Part("Areas", POLYGONS, "With src_fid, zone_fid, area, share and both layers' attributes."),
    )
    in_front = ("inside", "max-distance", "tolerance")
    changes = {"metric": AUTOMATIC["metric"]}


class VoronoiMesh(Algorithm):
    slug, title, subcommand = "mesh", "Voronoi mesh", "mesh"
    summary = (
        "Fills zones with well-shaped Voronoi cells, and can write them as a DISV package for "
        "MODFLOW 6.\n"
        "The zones' borders and the lines to follow lie on the cells' faces. Sites stand along the "
        "rivers, and each point to keep gets a cell. Every mesh is verified.\n"
        "Zones in longitude and latitude must be reprojected."
    )
    operands = (operand("INPUT", "Zones", "polygons", "Polygons. Invalid ones are repaired."),)
    parts = (
        Part(
            "Cells", POLYGONS, "Polygons with cell_no, their quality and their zone's attributes."
        ),
        Part("Sites", POINTS, name="sites"),
        Part("Faces", LINES, name="faces", loads_with="lines"),
        Part("Reaches", LINES, name="reaches", loads_with="rivers"),
        Part("Points", POINTS, name="points", loads_with="keep-points"),
    )
    in_front = ("size", SIDE_LAYERS, "top", "tolerance", "t_srs")


class LocatePoints(Algorithm):
    slug, title, subcommand = "locate", "Locate points", "locate"
    summary = "Gives each point the attributes of its nearest site, reprojecting as needed."
    operands = (
        SITES,
        operand("POINTS", "Points", "points", "Points in any CRS, or a table with coordinates."),
    )
    parts = (
        Part("Located points", POINTS, "The points, with their own attributes and their sites'."),
    )
    in_front = ("metric",)
    changes = AUTOMATIC


class RandomTessellation(Algorithm):
    slug, title, subcommand = "generate", "Random tessellation", "generate"
    summary = (
        "Makes polygons to experiment on: random chords cut at their crossings, as in Fitting "
        "Voronoi Diagrams to Planar Tesselations by Aloupis and others; a Voronoi diagram; or a "
        "grid."
    )
    parts = (Part("Tessellation", POLYGONS, "One polygon for each face."),)
    in_front = ("kind", "points", "edges", "seed")


ALGORITHMS = (
    FitSites,
    VerifyFit,
    VoronoiCells,
    ThiessenAreas,
    VoronoiMesh,
    RandomTessellation,
    LocatePoints,
    GeocoderFile,
)
