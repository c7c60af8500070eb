"""For each type of row in the option table: its parameters, and the values that they give it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, Union

from qgis.core import (
    NULL,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from .layers import Input, Layer, crs_text, vector_input
from .rasters import raster_input, with_rasters
from .table import LOCAL_CRS, Row, help_of

Value = list[Union[str, Input]]  # the parts of one value of a flag

AUTOMATIC = "automatic"
KIND = QgsProcessing.SourceType
POINTS, LINES, POLYGONS = KIND.TypeVectorPoint, KIND.TypeVectorLine, KIND.TypeVectorPolygon
# Points may be a table with coordinates, and polygons closed lines.
OFFERED = {
    "polygons": [POLYGONS, LINES],
    "lines": [LINES, POLYGONS],
    "points": [POINTS, KIND.TypeVector],
    "sites": [POINTS, KIND.TypeVector],
    "features": [KIND.TypeVector],
}


@dataclass
class Form:
    """A dialog as it was filled in."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext

    def at(self, key: str) -> tuple[dict[str, Any], str, QgsProcessingContext]:
        return self.parameters, key, self.context

    def items(self, *keys: str) -> list[Any]:
        """What was given, one by one."""
        values = [self.parameters.get(key) for key in keys]
        items = [item for v in values for item in (v if isinstance(v, (list, tuple)) else [v])]
        return [item for item in items if item not in (None, NULL, "")]


def helped(parameter: Parameter, help: str, is_advanced: bool = False) -> Parameter:
    parameter.setHelp(help)
    if is_advanced:
        parameter.setFlags(parameter.flags() | Parameter.Flag.FlagAdvanced)
    return parameter


def not_both(first: str, second: str) -> QgsProcessingException:
    return QgsProcessingException(f"Give “{first}” or “{second}”, not both.")


class Option:
    """Text, unless a subclass knows better."""

    judges_values = False  # if not, QGIS does

    def __init__(self, row: Row, key: str = "") -> None:
        self.row, self.label, self.help = row, row.label or "", help_of(row)
        self.key = key or row.name.upper().replace("-", "_")

    def parameters(self) -> list[Parameter]:
        row, has_lines = self.row, self.row.type == "pairs"
        is_length = row.type == "length" and not row.beside
        hint = " (as 5, 5m or 2km)" if is_length else ""
        if "=" in (row.value_name or ""):
            hint = f" ({row.value_name})"
        text = QgsProcessingParameterString(
            self.key, self.label + hint, None, has_lines, not row.is_needed
        )
        several = {"pairs": " One on each line.", "lengths": " Put semicolons between several."}
        return [helped(text, self.help + several.get(row.type, ""))]

    def texts(self, form: Form) -> list[str]:
        text = form.algorithm.parameterAsString(*form.at(self.key))
        mark = {"pairs": "\n", "lengths": ";"}.get(self.row.type)  # a comma may be a decimal one
        if mark and isinstance(form.parameters.get(self.key), (list, tuple)):
            text = mark.join(map(str, form.items(self.key)))
        return [item.strip() for item in (text.split(mark) if mark else [text]) if item.strip()]

    def values(self, form: Form) -> list[Value]:
        return [[text] for text in self.texts(form)]


class Choice(Option):
    def is_tick(self) -> bool:
        return self.row.type == "switch" and self.row.default_value is not None

    def parameters(self) -> list[Parameter]:
        default = self.row.default_value
        if self.is_tick():
            tick = QgsProcessingParameterBoolean(self.key, self.label, default == "yes")
            return [helped(tick, self.help)]
        choices = [*([] if default else [AUTOMATIC]), *(self.row.choices or ("yes", "no"))]
        menu = QgsProcessingParameterEnum(
            self.key, self.label, choices, False, default or AUTOMATIC, False, True
        )
        return [helped(menu, self.help)]

    def texts(self, form: Form) -> list[str]:
        if self.is_tick():
            text = "yes" if form.algorithm.parameterAsBoolean(*form.at(self.key)) else "no"
        else:
            text = form.algorithm.parameterAsEnumString(*form.at(self.key))
        is_usual = text in (AUTOMATIC, self.row.default_value)
        return [] if is_usual and not self.row.is_needed else [text]


class Number(Option):
    def parameters(self) -> list[Parameter]:
        kinds, default = QgsProcessingParameterNumber.Type, self.row.default_value
        kind, read = (kinds.Integer, int) if self.row.type == "integer" else (kinds.Double, float)
        number = QgsProcessingParameterNumber(
            self.key, self.label, kind, default and read(default), not default, self.row.minimum
        )
        return [helped(number, self.help)]

    def texts(self, form: Form) -> list[str]:
        if not form.items(self.key):
            return []
        text = repr(form.algorithm.parameterAsDouble(*form.at(self.key))).removesuffix(".0")
        return [] if text == self.row.default_value else [text]


class Crs(Option):
    def parameters(self) -> list[Parameter]:
        help = re.sub(r" auto picks.*", "", self.help)
        picker = helped(QgsProcessingParameterCrs(self.key, self.label, None, True), help)
        local = QgsProcessingParameterBoolean(f"{self.key}_AUTO", LOCAL_CRS, False)
        helped(local, "Lets vorofit pick a projected CRS that suits the layer.")
        return [picker, local] if self.row.name == "t_srs" else [picker]

    def texts(self, form: Form) -> list[str]:
        crs = form.algorithm.parameterAsCrs(*form.at(self.key))
        if crs.isValid():
            texts = [crs_text(crs)]
        else:  # the command may know it
            texts = [text for text in form.items(self.key) if isinstance(text, str)]
        local = f"{self.key}_AUTO"
        if not form.items(local) or not form.algorithm.parameterAsBoolean(*form.at(local)):
            return texts
        if texts:
            raise not_both(self.label, LOCAL_CRS)
        return ["auto"]


class Layers(Option):
    """The first has a picker of its own, since only that can take a selection."""

    judges_values = True  # the command reads files that QGIS cannot

    def parameters(self) -> list[Parameter]:
        kinds = OFFERED[self.row.holds or "features"]
        is_optional = not self.row.is_needed
        first = QgsProcessingParameterFeatureSource(self.key, self.label, kinds, None, is_optional)
        more = QgsProcessingParameterMultipleLayers(
            f"{self.key}_MORE", f"{self.label}: more layers", KIND.TypeVector, None, True
        )
        help = "Keep only what these polygons cover. " * (self.row.type == "region") + self.help
        both = [helped(first, help), helped(more, help, is_advanced=True)]
        return both if self.row.type == "datasets" else both[:1]

    def values(self, form: Form) -> list[Value]:
        given = form.items(self.key, f"{self.key}_MORE")
        if len(given) > 1 and self.row.type != "datasets":
            raise QgsProcessingException(f"“{self.label}” takes one layer.")
        inputs = [vector_input(item, form.context) for item in given]
        for layer in inputs:
            if isinstance(layer, Layer) and self.row.holds == "sites":
                layer.take_as_sites(form.context)
        return [[layer] for layer in inputs]


class Rasters(Option):
    """Text that may name the project's rasters, and a picker whose rasters come before those."""

    def is_list(self) -> bool:
        return self.row.type == "pairs" or "..." in (self.row.value_name or "")

    def parameters(self) -> list[Parameter]:
        if self.is_list():
            picker = QgsProcessingParameterMultipleLayers(
                f"{self.key}_RASTERS", f"{self.label}: rasters", KIND.TypeRaster, None, True
            )
        else:
            picker = QgsProcessingParameterRasterLayer(
                f"{self.key}_RASTER", f"{self.label}: raster", None, True
            )
        (text,) = super().parameters()
        text.setDescription(text.description().replace(self.label, f"{self.label}: as text"))
        text.setHelp(f"{text.help()} A raster is named by its layer or its path.")
        return [helped(picker, self.help), text]

    def values(self, form: Form) -> list[Value]:
        given = form.items(self.key)
        are_layers = any(isinstance(item, QgsMapLayer) for item in given)
        picked = form.items(f"{self.key}_RASTER", f"{self.key}_RASTERS") + given * are_layers
        values: list[Value] = []
        for raster in (raster_input(item, form.context) for item in picked):
            field = re.sub(r"\W+", "_", raster.name)
            values.append([f"{field}=", raster] if self.row.type == "pairs" else [raster])
        for text in [] if are_layers else self.texts(form):
            is_number = isinstance(form.parameters[self.key], (int, float))
            values.append([text] if is_number else with_rasters(text, form.context))
        if self.row.type == "pairs" or len(values) < 2:
            return values
        if not self.is_list():
            raise not_both(f"{self.label}: raster", f"{self.label}: as text")
        return [[part for value in values for part in (",", *value)][1:]]


class Files(Option):
    def parameters(self) -> list[Parameter]:
        endings = (self.row.holds or "").split("|")
        kinds = ";;".join(f"{ending.upper()} files (*.{ending})" for ending in endings)
        return [
            helped(
                QgsProcessingParameterFileDestination(key, label, kinds, None, True, False),
                self.help,
            )
            for key, label in self.labels().items()
        ]

    def labels(self) -> dict[str, str]:
        more = {f"{self.key}_MORE": f"{self.label}: one more"} if self.row.type == "files" else {}
        return {self.key: self.label, **more}

    def paths(self, form: Form) -> dict[str, str]:
        given = filter(form.items, self.labels())
        return {key: form.algorithm.parameterAsFileOutput(*form.at(key)) for key in given}


def option_of(row: Row, key: str = "") -> Option:
    by_type: dict[str, type[Option]] = {
        **dict.fromkeys(("switch", "choice"), Choice),
        **dict.fromkeys(("integer", "number"), Number),
        **dict.fromkeys(("dataset", "datasets", "region"), Layers),
        **dict.fromkeys(("file", "files"), Files),
    }
    by_content: dict[str, type[Option]] = {"crs": Crs, "raster": Rasters}
    return by_content.get(row.holds or "", by_type.get(row.type, Option))(row, key)
