"""One run of an algorithm: from a filled-in dialog to the command, and from that to the results."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
)

from . import command
from .destinations import MAIN, File, Sink, destination_of
from .layers import Input, Layer
from .options import Files, Form, Option, Value
from .places import Place
from .rasters import Raster
from .styles import Styler
from .table import reworded

MESH_FILES = (".nc",)


@dataclass(frozen=True)
class Part:
    """A layer that a job writes."""

    label: str
    kind: int
    help: str = ""
    name: str = MAIN
    loads_with: str = ""  # the option that makes one of the others worth loading

    @property
    def key(self) -> str:
        return self.name.upper() or "OUTPUT"


class Job:
    def __init__(self, subcommand: str, options: list[Option], form: Form) -> None:
        command.find()
        self.subcommand, self.form = subcommand, form
        self.feedback = QgsProcessingFeedback()
        self.flags: list[str] = []
        self.outputs: dict[str, Any] = {}  # at first, the files that options ask for
        self.rows = {option.row.name: option.row for option in options}
        self.values: dict[str, list[Value]] = {}
        self.names: dict[str, str] = {}  # of the layers, by their copies
        for option in options:
            if isinstance(option, Files):
                paths = option.paths(form)
                self.outputs.update(paths)
                self.values[option.row.name] = [[path] for path in paths.values()]
            else:
                self.values[option.row.name] = option.values(form)
        self.align_datums()

    def inputs(self, name: str) -> list[Input]:
        parts = (part for value in self.values.get(name, ()) for part in value)
        return [part for part in parts if isinstance(part, Input)]

    def align_datums(self) -> None:
        """On the first of the layers that gives the result its CRS. Sites never move."""
        main = next(
            (layer for name in ("INPUT", "ZONES", "SITES") for layer in self.inputs(name)), None
        )
        for name, row in self.rows.items():
            for layer in self.inputs(name):
                if main and isinstance(layer, Layer) and row.holds != "sites":
                    layer.show_in(main.crs)

    # ---- Running ----

    def text_of(self, part: str | Input) -> str:
        if isinstance(part, str):
            return part
        if isinstance(part, Raster):
            self.feedback.pushInfo(f"'{part.name}' is the raster layer of that name.")
        path = part.file(self.feedback)
        self.names[path] = part.name
        return path

    def reword(self, line: str) -> str:
        for path, name in self.names.items():
            line = line.replace(path, name)
        return reworded(line)

    def run(self, *destination: str) -> command.Outcome:
        operands = list(destination)
        for name, row in self.rows.items():
            texts = ["".join(map(self.text_of, value)) for value in self.values[name]]
            if row.flag:
                self.flags += [f"{row.flag}={text}" for text in texts]
            else:
                operands += texts
        arguments = [self.subcommand, *self.flags, "--", *operands]
        return command.run(arguments, self.reword, self.feedback)

    # ---- Writing ----

    def spare_inputs(self, output: Place, is_main: bool = False) -> None:
        for name in self.rows:
            if is_main and name == "reuse":  # a refit may replace its old sites
                continue
            for layer in self.inputs(name):
                if any(output.overlaps(place) for place in layer.places):
                    raise QgsProcessingException(
                        f"'{layer.name}' is an input, which the result would replace; "
                        "choose another output."
                    )

    def write(self, path: str) -> None:
        for other in self.outputs.values():
            self.spare_inputs(Place(other))
        self.flags.append("-overwrite")
        if error := self.run(path).error:
            raise QgsProcessingException(error)

    def write_file(self) -> None:
        path = self.form.algorithm.parameterAsFileOutput(*self.form.at("OUTPUT"))
        self.spare_inputs(Place(path), is_main=True)
        self.write(path)
        self.outputs["OUTPUT"] = path

    def check_room(self, destination: File, others: list[str]) -> None:
        """QGIS asks only about the layer that the dialog names, which its other parts go with."""
        self.spare_inputs(destination.place(MAIN), is_main=True)
        for part in others:
            place = destination.place(part)
            self.spare_inputs(place)
            if destination.holds(part) and not destination.holds(MAIN):
                raise QgsProcessingException(
                    f"The result's {part} would replace '{place.table or place.store}', which is "
                    "no part of an earlier result; choose another output."
                )

    def write_layers(self, parts: tuple[Part, ...]) -> None:
        given = self.form.parameters.get("OUTPUT")
        name = parts[0].label.lower().replace(" ", "_")
        destination = destination_of(given, name, self.form.context)
        others = [part.name for part in parts[1:]]
        if self.values.get("related-table"):
            if isinstance(destination, Sink):
                raise QgsProcessingException(reworded("--related-table needs a file as output."))
            others.append("attributes")
        self.check_room(destination, others)
        self.flags += destination.flags
        self.write(destination.path)
        meshes = {key: path for key, path in self.outputs.items() if path.endswith(MESH_FILES)}
        for part in parts:
            if uri := destination.deliver(part.name, self.form, self.feedback):
                self.outputs[part.key] = uri
        if isinstance(given, QgsProcessingOutputLayerDefinition) and given.destinationProject:
            self.load(given, parts, meshes)

    def load(
        self,
        given: QgsProcessingOutputLayerDefinition,
        parts: tuple[Part, ...],
        meshes: dict[str, str],
    ) -> None:
        hints, context = QgsProcessingUtils.LayerHint, self.form.context
        wanted = [(key, "Mesh", hints.Mesh) for key in meshes]
        wanted.append(("OUTPUT", given.destinationName or parts[0].label, hints.Vector))
        wanted += [(p.key, p.label, hints.Vector) for p in parts if self.values.get(p.loads_with)]
        for key, label, hint in wanted:
            details = QgsProcessingContext.LayerDetails(label, given.destinationProject, key, hint)
            context.addLayerToLoadOnCompletion(self.outputs[key], details)
            if hint == hints.Vector and not given.useRemapping():  # the target has its own style
                context.layerToLoadOnCompletionDetails(self.outputs[key]).setPostProcessor(Styler())
