"""The tools as the toolbox lists them, so that QGIS starts without loading their code.

`make reference` writes `listing.json` from the tools' own declarations. QGIS opens, runs or puts
in a model only a copy of what is listed, and that copy is the tool itself.
"""

from __future__ import annotations

import json
from importlib import import_module
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameters,
)
from qgis.PyQt.QtGui import QIcon

from survey_tools.toolbox.base.icons import icon_path
from survey_tools.toolbox.base.manual import manual_url

LISTING = Path(__file__).with_name("listing.json")
MODEL_FILES = {path.stem: path for path in sorted((LISTING.parents[1] / "models").glob("*.model3"))}
_VALUE_OUTPUTS = {
    each.typeName(): each
    for each in (QgsProcessingOutputBoolean, QgsProcessingOutputNumber, QgsProcessingOutputString)
}


def listed_tools() -> list[ListedTool]:
    """Return every tool and shipped model."""
    return [ListedTool(entry) for entry in json.loads(LISTING.read_bytes())]


class ListedTool(QgsProcessingAlgorithm):
    """A tool's name, help, parameters and outputs, from its entry in the listing."""

    def __init__(self, entry: dict[str, Any]) -> None:
        super().__init__()
        self._entry = entry

    def createInstance(self) -> QgsProcessingAlgorithm:
        module, name, *arguments = self._entry["class"]
        return getattr(import_module(module), name)(*arguments)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for definition in self._entry["parameters"]:
            self.addParameter(QgsProcessingParameters.parameterFromVariantMap(definition))
        for kind, key, title in self._entry["values"]:
            self.addOutput(_VALUE_OUTPUTS[kind](key, title))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        is_valid, message = self.create().checkParameterValues(parameters, context)
        return is_valid, message

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        # For a program that prepares this one, and makes no copy.
        return self.run(parameters, context, feedback, catchExceptions=False)[0]

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return self.create().createCustomParametersWidget(parent)

    def flags(self) -> Any:
        flags = super().flags()
        return flags if self._entry["is_threaded"] else flags | self.Flag.FlagNoThreading

    def name(self) -> str:
        return self._entry["name"]

    def displayName(self) -> str:
        return self._entry["displayName"]

    def group(self) -> str:
        return self._entry["group"]

    def groupId(self) -> str:
        return self._entry["groupId"]

    def tags(self) -> list[str]:
        return self._entry["tags"]

    def shortDescription(self) -> str:
        return self._entry["shortDescription"]

    def shortHelpString(self) -> str:
        return self._entry["shortHelpString"]

    def helpUrl(self) -> str:
        return manual_url(self._entry["page"])

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.name())
