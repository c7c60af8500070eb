"""What the algorithms share: each is one vorofit command, with a dialog made from its options."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
)

from .job import Job, Part
from .options import Files, Form, Layers, Option, helped, option_of
from .table import Row, commands

SIDE_LAYERS = "*"


def operand(key: str, label: str, holds: str, help: str, is_needed: bool = True) -> Row:
    return Row(key, label, holds, help, is_needed=is_needed)


class Algorithm(QgsProcessingAlgorithm):
    slug = title = summary = subcommand = ""
    operands: tuple[Row, ...] = ()  # after the destination, in the command's order
    parts: tuple[Part, ...] = ()  # the layers that it writes
    # The options in plain view, in order. Each brings those that the table puts beside it.
    in_front: tuple[str, ...] = ()
    changes: dict[str, dict[str, Any]] = {}  # to the table's rows; without a label one is left out
    keys: dict[str, str] = {}  # where a parameter is not its flag in capitals

    def work(self, job: Job) -> None:
        job.write_layers(self.parts)

    def own_parameters(self, after: Option | None) -> list[QgsProcessingParameterDefinition]:
        """Those that follow an option, or with None the destination."""
        if after:
            return []
        main = self.parts[0]
        return [
            helped(QgsProcessingParameterFeatureSink("OUTPUT", main.label, main.kind), main.help)
        ]

    def options(self) -> tuple[list[Option], list[Option]]:
        """Those in plain view, and the rest."""
        table = [
            replace(row, **self.changes.get(row.name, {})) for row in commands()[self.subcommand]
        ]
        rest = {row.name: row for row in table if row.label}

        def take(names: list[str]) -> list[Option]:
            taken = []
            for name in names:
                if row := rest.pop(name, None):
                    followers = [other.name for other in rest.values() if other.beside == name]
                    taken += [option_of(row, self.keys.get(name, "")), *take(followers)]
            return taken

        side = [name for name, row in rest.items() if row.type.startswith("dataset")]
        front = take(
            [n for item in self.in_front for n in (side if item == SIDE_LAYERS else [item])]
        )
        advanced = take([name for name, row in rest.items() if row.beside not in rest])
        return [*map(Layers, self.operands), *front], advanced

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
        front, advanced = self.options()
        files = [option for option in advanced if isinstance(option, Files)]
        self.owners: dict[str, Option] = {}
        for option in [*front, *(o for o in advanced if o not in files), None, *files]:
            for parameter in [
                *(option.parameters() if option else ()),
                *self.own_parameters(option),
            ]:
                if option:
                    self.owners[parameter.name()] = option
                is_advanced = option in advanced and option not in files
                self.addParameter(helped(parameter, parameter.help(), is_advanced))
        for part in self.parts[1:]:
            self.addOutput(QgsProcessingOutputVectorLayer(part.key, part.label, part.kind))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        for parameter in self.parameterDefinitions():
            value, owner = parameters.get(parameter.name()), self.owners.get(parameter.name())
            if value and owner and owner.judges_values:
                continue
            if not parameter.checkValueIsAcceptable(value, context):
                fault = "is needed" if value in (None, "") else f"cannot be '{value}'"
                return False, f"“{parameter.description()}” {fault}."
        return True, ""

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        """Looks at the layers now, since the rest runs on another thread."""
        front, advanced = self.options()
        self.job: Job | QgsProcessingException
        try:
            self.job = Job(self.subcommand, front + advanced, Form(self, parameters, context))
        except QgsProcessingException as error:
            self.job = error  # from here, a script would not get its message
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        job = self.job
        del self.job  # it holds this algorithm, and open layers
        if isinstance(job, QgsProcessingException):
            raise job
        job.form.context, job.feedback = context, feedback
        self.work(job)
        return job.outputs
