from __future__ import annotations

from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputString,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)

from .base import POINTS, SHAPES, Algorithm, Job
from .mesh import VoronoiMesh

SOURCE_HELP = "Polygons or lines. Invalid geometries are repaired, and the log counts the repairs."
SITES_HELP = "A point layer that Fit sites made."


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
    in_front: tuple[str, ...] = (
        "keep-points",
        "lines",
        "reuse",
        "tolerance",
        "method",
        "effort",
        "metric",
        "outside",
        "max-distance",
        "t_srs",
    )
    offers_local_crs = True
    defaults: dict[str, str | None] = {"metric": None}  # kept points in degrees choose the sphere
    left_out = ("schema", "map")

    def add_inputs(self) -> None:
        self.add_source("INPUT", "Polygon or line layer", SHAPES, SOURCE_HELP)

    def add_outputs(self) -> None:
        self.add_destination(
            "Sites",
            QgsProcessing.SourceType.TypeVectorPoint,
            "Points with src_fid, cell_id and the source's attributes.",
        )

    def work(self, job: Job) -> None:
        self.write_layer(job, self.exported(job, "INPUT"))


class GeocoderFile(FitSites):
    slug, title = "geocoder", "Geocoder file"
    summary = (
        "Fits sites to a polygon layer and writes them as the table of places that an offline "
        "reverse geocoder loads, so that its nearest place respects the borders."
    )
    in_front = ("keep-points", "tolerance", "max-distance", "schema", "map")
    left_out = ("lco", "dsco")
    defaults = {"metric": None, "schema": "geonames"}

    def add_outputs(self) -> None:
        kinds = "GeoNames tables (*.txt);;CSV files (*.csv)"
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", "Table of places", kinds),
            "The file to give the geocoder.",
        )

    def work(self, job: Job) -> None:
        schema = self.parameterAsEnumString(job.parameters, "SCHEMA", job.context)
        job.flags.append(f"--schema={schema}")
        path = self.parameterAsFileOutput(job.parameters, "OUTPUT", job.context)
        self.write_file(job, path, self.exported(job, "INPUT"))


class VerifyFit(Algorithm):
    slug, title, subcommand = "verify", "Verify fit", "verify"
    summary = (
        "Checks that the nearest site to any location names a polygon within the tolerance of it, "
        "and reports the worst deviation and where it is.\n"
        "Options that are left automatic come from the sites' metadata."
    )
    in_front = ("keep-points", "lines", "tolerance", "metric", "outside")
    defaults = {"metric": None, "outside": None}

    def add_inputs(self) -> None:
        self.add_source("SITES", "Sites", POINTS, SITES_HELP)
        self.add_source(
            "INPUT", "Polygon or line layer", SHAPES, "The features that the sites were fitted to."
        )

    def add_outputs(self) -> None:
        self.addOutput(QgsProcessingOutputBoolean("VERIFIED", "The fit holds"))
        self.addOutput(QgsProcessingOutputString("MESSAGE", "The worst deviation, or the fault"))

    def work(self, job: Job) -> None:
        outcome = self.run_command(job, self.sites(job), self.exported(job, "INPUT"))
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
    in_front = ("dissolve", "dissolve-by", "metric")
    defaults = {"metric": None}

    def add_inputs(self) -> None:
        self.add_source("SITES", "Sites", POINTS, "Any point layer.")
        self.add(
            QgsProcessingParameterExtent("EXTENT", "Clip to extent", optional=True),
            "The default is the sites' extent and a tenth more, or the whole sphere.",
        )
        polygons = [QgsProcessing.SourceType.TypeVectorPolygon]
        self.add(
            QgsProcessingParameterFeatureSource("CLIP", "Clip to layer", polygons, optional=True),
            "Keep only what these polygons cover. Give this or an extent, not both.",
        )

    def add_outputs(self) -> None:
        self.add_destination(
            "Cells",
            QgsProcessing.SourceType.TypeVectorPolygon,
            "Polygons with the sites' attributes.",
        )

    def work(self, job: Job) -> None:
        sites = self.sites(job)
        if job.parameters.get("CLIP") and job.parameters.get("EXTENT"):
            raise QgsProcessingException("Clip to an extent or to a layer, not both.")
        if job.parameters.get("CLIP"):
            job.flags.append(f"-clipdst={self.exported(job, 'CLIP')}")
        elif job.parameters.get("EXTENT"):
            crs = self.parameterAsCrs(job.parameters, "T_SRS", job.context)
            if not crs.isValid():
                crs = self.parameterAsSource(job.parameters, "SITES", job.context).sourceCrs()
            box = self.parameterAsExtent(job.parameters, "EXTENT", job.context, crs)
            corners = (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
            job.flags.append("-clipdst=" + " ".join(map(repr, corners)))
        self.write_layer(job, sites)


class LocatePoints(Algorithm):
    slug, title, subcommand = "locate", "Locate points", "locate"
    summary = "Gives each point the attributes of its nearest site, reprojecting as needed."
    in_front = ("metric",)
    defaults = {"metric": None}

    def add_inputs(self) -> None:
        self.add_source("SITES", "Sites", POINTS, SITES_HELP)
        self.add_source("POINTS", "Points", POINTS, "The locations to look up, in any CRS.")

    def add_outputs(self) -> None:
        self.add_destination(
            "Located points",
            QgsProcessing.SourceType.TypeVectorPoint,
            "The points, with their own attributes and those of their sites.",
        )

    def work(self, job: Job) -> None:
        self.write_layer(job, self.sites(job), self.exported(job, "POINTS"))


class RandomTessellation(Algorithm):
    slug, title, subcommand = "generate", "Random tessellation", "generate"
    summary = (
        "Makes polygons to experiment on: random chords cut at their crossings, as in Fitting "
        "Voronoi Diagrams to Planar Tesselations by Aloupis and others; a Voronoi diagram; or a "
        "grid."
    )
    in_front = ("kind", "points", "edges", "seed")

    def add_outputs(self) -> None:
        self.add_destination(
            "Tessellation", QgsProcessing.SourceType.TypeVectorPolygon, "One polygon for each face."
        )

    def work(self, job: Job) -> None:
        self.write_layer(job)


ALGORITHMS = (
    FitSites,
    VerifyFit,
    VoronoiCells,
    VoronoiMesh,
    RandomTessellation,
    LocatePoints,
    GeocoderFile,
)
