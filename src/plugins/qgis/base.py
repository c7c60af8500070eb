"""What the algorithms share: each is one vorofit command, with its layers and its options."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterVectorDestination,
    QgsProcessingUtils,
)

from . import command, layers
from .options import Option, options_of
from .styles import Styler

SHAPES = [QgsProcessing.SourceType.TypeVectorPolygon, QgsProcessing.SourceType.TypeVectorLine]
POINTS = [QgsProcessing.SourceType.TypeVectorPoint]
LOCAL_CRS = "T_SRS_AUTO"


@dataclass
class Job:
    """One run of an algorithm."""

    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    flags: list[str]
    outputs: dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    slug = title = summary = subcommand = ""
    in_front: tuple[str, ...] = ()  # the other options are advanced
    offers_local_crs = False  # a CRS picker cannot hold -t_srs auto
    writes_several_layers = False
    left_out: tuple[str, ...] = ()
    defaults: dict[str, str | None] = {}  # in place of the table's

    def add_inputs(self) -> None:
        pass

    def add_outputs(self) -> None:
        raise NotImplementedError

    def work(self, job: Job) -> None:
        raise NotImplementedError

    # What QGIS calls

    def name(self) -> str:
        return self.slug

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.summary

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: object = None) -> None:
        self.add_inputs()
        for option in self.options():
            if option.type != "file":
                self.add(option.parameter(), advanced=option.name not in self.in_front)
            if option.name == "t_srs" and self.offers_local_crs:
                self.add(
                    QgsProcessingParameterBoolean(LOCAL_CRS, "Reproject to a local CRS", False),
                    "Lets vorofit pick a projected CRS that suits the layer.",
                    advanced=option.name not in self.in_front,
                )
        self.add_outputs()
        for option in self.options():
            if option.type == "file":
                self.add(option.parameter())

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        """Looks at the layers now, since the rest runs on another thread."""
        command.find()
        self.stored = {
            parameter.name(): layers.stored_layer(parameters.get(parameter.name()), context)
            for parameter in self.parameterDefinitions()
            if isinstance(parameter, QgsProcessingParameterFeatureSource)
        }
        self.listed = {}
        for option in self.options():
            if option.type == "datasets":
                chosen = self.parameterAsLayerList(parameters, option.key, context)
                self.listed[option.key] = [
                    QgsProcessingUtils.variantToSource(layer, context) for layer in chosen
                ]
                for i, layer in enumerate(chosen):
                    self.stored[f"{option.key}_{i}"] = layers.stored_layer(layer, context)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        job = Job(parameters, context, feedback, [], {})
        for option in self.options():
            for value in self.values(job, option):
                job.flags.append(f"{option.flag}={value}")
                if option.type == "file":
                    job.outputs[option.key] = self.spare_inputs(value)
        if self.offers_local_crs and self.parameterAsBoolean(parameters, LOCAL_CRS, context):
            if any(flag.startswith("-t_srs=") for flag in job.flags):
                raise QgsProcessingException("Reproject to a chosen CRS or a local one, not both.")
            job.flags.append("-t_srs=auto")
        self.work(job)
        return job.outputs

    # What the algorithms call

    def options(self) -> list[Option]:
        return [
            replace(option, default=self.defaults.get(option.name, option.default))
            for option in options_of(self.subcommand)
            if option.name not in self.left_out
        ]

    def values(self, job: Job, option: Option) -> list[str]:
        """What to pass with the option's flag. Layers go as copies, as the source does."""
        if option.type == "dataset":
            return [self.exported(job, option.key)] if job.parameters.get(option.key) else []
        if option.type == "datasets":
            return [
                layers.export(source, option.key.lower(), job.context, job.feedback)
                for source in self.listed[option.key]
            ]
        return option.values(self, job.parameters, job.context)

    def add(
        self, parameter: QgsProcessingParameterDefinition, help: str = "", advanced: bool = False
    ) -> None:
        parameter.setHelp(help or parameter.help())
        if advanced:
            parameter.setFlags(
                parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced
            )
        self.addParameter(parameter)

    def add_source(self, key: str, label: str, kinds: list[int], help: str) -> None:
        self.add(QgsProcessingParameterFeatureSource(key, label, kinds), help)

    def add_destination(self, label: str, kind: int, help: str) -> None:
        self.add(QgsProcessingParameterVectorDestination("OUTPUT", label, kind), help)

    def exported(self, job: Job, key: str) -> str:
        source = self.parameterAsSource(job.parameters, key, job.context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(job.parameters, key))
        return layers.export(source, key.lower(), job.context, job.feedback)

    def sites(self, job: Job) -> str:
        """The sites' own file if it can serve, since it keeps their tolerance and metric."""
        stored = self.stored["SITES"]
        if stored is None or not stored.is_whole:
            job.feedback.pushInfo("The sites are copied, without a stored tolerance or metric.")
            return self.exported(job, "SITES")
        if stored.name:
            job.flags.append(f"--sites-layer={stored.name}")
        return str(stored.path)

    def spare_inputs(self, path: str, name: str = "") -> str:
        """The command reads copies, so it cannot tell by itself that an output is an input."""
        if any(layer and layer.is_replaced_by(Path(path), name) for layer in self.stored.values()):
            raise QgsProcessingException(f"{path} is an input; choose another output.")
        return path

    def run_command(self, job: Job, *operands: str) -> command.Outcome:
        return command.run([self.subcommand, *job.flags, "--", *operands], job.feedback)

    def write_file(self, job: Job, path: str, *operands: str) -> None:
        job.flags.append("-overwrite")
        if error := self.run_command(job, self.spare_inputs(path), *operands).error:
            raise QgsProcessingException(error)
        job.outputs["OUTPUT"] = path

    def write_layer(self, job: Job, *operands: str) -> None:
        path = self.parameterAsOutputLayer(job.parameters, "OUTPUT", job.context)
        self.write_layer_to(job, path, *operands)

    def write_layer_to(self, job: Job, path: str, *operands: str) -> None:
        has_company = self.writes_several_layers or Path(path).exists()
        among_others = layers.is_database(Path(path)) and has_company
        job.flags.append(f"-nln={Path(path).stem}")
        self.write_file(job, path, *operands)
        if among_others:
            job.outputs["OUTPUT"] = f"{path}|layername={Path(path).stem}"
        to_load = job.context.layersToLoadOnCompletion()
        if path in to_load:
            to_load[job.outputs["OUTPUT"]] = to_load.pop(path)
            job.context.setLayersToLoadOnCompletion(to_load)
            job.context.layerToLoadOnCompletionDetails(job.outputs["OUTPUT"]).setPostProcessor(
                Styler()
            )
