"""Processing parameters from the command's option table, and flags from their values.

The build puts the table beside this file, so that the dialogs open even without the command.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

AUTOMATIC = "automatic"
NEEDED = ("size",)

# QGIS chooses, filters and opens the layers, and the plugin handles the destination.
LEFT_TO_QGIS = {
    *("where", "sql", "dialect", "spat", "oo", "s_srs", "clipdst"),
    *("fid", "limit", "spat_srs", "if", "debug", "makevalid", "nlt", "dim", "gt", "skipfailures"),
    *("clipdstlayer", "clipdstwhere"),
    *("f", "nln", "overwrite", "update", "append", "progress", "q"),
}
NAMING = ("-layer", "-where", "-srs", "-oo")

# Where an option's own name is no label.
LABELS = {
    "tolerance": "Tolerance (layer units, or 5m, 2km, 10ft)",
    "outside": "Sites outside the polygons",
    "overlap": "Owner of an overlap",
    "max-distance": "Greatest distance to a site",
    "map": "Columns (name=FIELD,cc=FIELD,...)",
    "select": "Fields to keep",
    "clipsrc": "Clip the source to",
    "clipsrclayer": "Layer to clip to",
    "clipsrcwhere": "Condition on the layer to clip to",
    "explodecollections": "Make each part a feature",
    "mo": "Metadata items",
    "segmentize": "Split edges longer than",
    "t_srs": "Reproject to",
    "a_srs": "Assign CRS",
    "lco": "Layer creation options",
    "dsco": "Dataset creation options",
    "config": "GDAL configuration options",
    "csv-guard": "Guard CSV text against spreadsheets",
    "related-table": "Write attributes once, as a related table",
    "keep-points": "Points to keep",
    "reuse": "Sites to reuse",
    "lines": "Lines to follow",
    "dissolve-by": "Dissolve by the field",
    "edges": "Random chords",
    "size": "Size (layer units, or 100m, 2km, 300ft)",
    "border-size": "Size along borders",
    "line-size": "Size along lines",
    "river-size": "Size along rivers",
    "point-size": "Size at points",
    "size-field": "Field with each feature's size",
    "colour-by": "Colour the plot by",
    "disv": "MODFLOW 6 DISV package",
    "top": "Top (a number or a raster layer)",
    "bottoms": "Bottoms (numbers or raster layers, with commas between)",
}
CRS_OPTIONS = ("t_srs", "a_srs")
FILE_FILTERS = {
    "report": "JSON files (*.json)",
    "plot": "HTML files (*.html);;SVG files (*.svg)",
    "graph": "GeoPackage files (*.gpkg)",
    "disv": "DISV packages (*.disv)",
}


def crs_text(crs: QgsCoordinateReferenceSystem, given: object) -> str:
    """A CRS as GDAL takes it. Text that QGIS cannot read, such as auto, is left to the command."""
    if not crs.isValid():
        return given if isinstance(given, str) else ""
    if crs.authid().startswith("EPSG:"):
        return str(crs.authid())
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


@dataclass(frozen=True)
class Option:
    name: str
    flag: str
    type: str
    help: str
    default: str | None  # None leaves the choice to the command
    choices: tuple[str, ...]
    minimum: int

    @property
    def key(self) -> str:
        return self.name.upper().replace("-", "_")

    def parameter(self) -> QgsProcessingParameterDefinition:
        parameter = self._widget(LABELS.get(self.name, self.name.replace("-", " ").capitalize()))
        help = self.help.split(" It may be repeated;")[0]  # QGIS chooses the layers itself
        parameter.setHelp(help + (" One on each line." if self.type == "pairs" else ""))
        return parameter

    def _widget(self, label: str) -> QgsProcessingParameterDefinition:
        if self.type == "switch" and self.default:
            return QgsProcessingParameterBoolean(self.key, label, self.default == "yes")
        if self.type in ("switch", "choice"):
            choices = [*([] if self.default else [AUTOMATIC]), *(self.choices or ("yes", "no"))]
            return QgsProcessingParameterEnum(
                self.key, label, choices, False, self.default or AUTOMATIC, False, True
            )
        if self.type == "integer":
            default = int(self.default) if self.default else None
            whole = QgsProcessingParameterNumber.Type.Integer
            return QgsProcessingParameterNumber(
                self.key, label, whole, default, default is None, self.minimum
            )
        if self.name in CRS_OPTIONS:
            return QgsProcessingParameterCrs(self.key, label, None, True)
        if self.type == "dataset":
            points = [QgsProcessing.SourceType.TypeVectorPoint]
            return QgsProcessingParameterFeatureSource(self.key, label, points, optional=True)
        if self.type == "datasets":
            lines = QgsProcessing.SourceType.TypeVectorLine
            return QgsProcessingParameterMultipleLayers(self.key, label, lines, optional=True)
        if self.type == "file":
            kinds = FILE_FILTERS.get(self.name, "")
            return QgsProcessingParameterFileDestination(self.key, label, kinds, None, True, False)
        optional = self.name not in NEEDED
        return QgsProcessingParameterString(self.key, label, None, self.type == "pairs", optional)

    def values(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> list[str]:
        """What to pass with the flag: nothing at the default, and several for pairs."""
        place = (parameters, self.key, context)
        if self.type == "file":
            given = parameters.get(self.key)
            value = algorithm.parameterAsFileOutput(*place) if given else ""
        elif self.name in CRS_OPTIONS:
            value = crs_text(algorithm.parameterAsCrs(*place), parameters.get(self.key))
        elif self.type == "switch" and self.default:
            value = "yes" if algorithm.parameterAsBoolean(*place) else "no"
        elif self.type in ("switch", "choice"):
            value = algorithm.parameterAsEnumString(*place)
            value = "" if value == AUTOMATIC else value
        else:
            value = algorithm.parameterAsString(*place)
        if self.type == "integer" and value:
            value = str(algorithm.parameterAsInt(*place))
        items = value.splitlines() if self.type == "pairs" else [value]
        return [item.strip() for item in items if item.strip() not in ("", self.default)]


@cache
def options_of(command: str) -> list[Option]:
    table = json.loads(Path(__file__).with_name("options.json").read_text(encoding="utf-8"))
    rows = next(entry["options"] for entry in table["commands"] if entry["name"] == command)
    return [
        Option(
            name=row["name"],
            flag=row["flag"],
            type=row["type"],
            help=row["help"],
            default=row["default_value"],
            choices=tuple(row["choices"]),
            minimum=row["minimum"],
        )
        for row in rows
        if row["name"] not in LEFT_TO_QGIS and not row["name"].endswith(NAMING)
    ]
