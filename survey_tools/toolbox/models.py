"""The shipped graphical models. Save them with QGIS 3.22: later versions name their outputs differently."""

from __future__ import annotations

from contextvars import copy_context
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
)
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtGui import QIcon

from survey_tools.toolbox.base.algorithm import MODEL_STEPS, ModelSteps
from survey_tools.toolbox.base.dialogs import dialog_of
from survey_tools.toolbox.base.endings import Ending, Status, announce, ending_of_steps
from survey_tools.toolbox.base.icons import icon_path
from survey_tools.toolbox.base.manual import manual_url
from survey_tools.toolbox.listing import MODEL_FILES


class ShippedModel(QgsProcessingModelAlgorithm):
    """A model whose id is the name of its file, and whose title is the name within it."""

    needs = ("DATUM_FROM", "DATUM_TO")
    """A model that draws a plan gives it the traverse's lines, to check against its datum line."""

    def __init__(self, key: str) -> None:
        super().__init__()
        self._key = key
        self._steps = ModelSteps()
        self.fromFile(str(MODEL_FILES[key]))

    def name(self) -> str:
        return self._key

    def tags(self) -> list[str]:
        return ["survey", "model", "workflow"]

    def flags(self) -> Any:
        # On another thread, a model of QGIS 3.44 races the window for the project's variables, and crashes.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def helpUrl(self) -> str:
        return manual_url("reference/README")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self._key)

    def createInstance(self) -> ShippedModel:
        return ShippedModel(self._key)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return dialog_of(self)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        own = copy_context()
        own.run(MODEL_STEPS.set, self._steps)
        try:
            return own.run(super().processAlgorithm, parameters, context, feedback)
        except QgsProcessingException as error:
            message = str(error)
        # The steps before it have written their layers, and QGIS will not post-process.
        if QThread.currentThread() == QgsApplication.instance().thread():
            self._dress_layers(context)
        steps = [*self._steps.endings, Ending(self.displayName(), Status.STOPPED, message)]
        announce(ending_of_steps(self.displayName(), steps), feedback)
        raise QgsProcessingException(message)

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        self._dress_layers(context)
        announce(ending_of_steps(self.displayName(), self._steps.endings), feedback)
        return {}

    def _dress_layers(self, context: QgsProcessingContext) -> None:
        # A step carries the fields of those before it, which had no aliases then.
        earlier = [field for written in self._steps.written for field in written.output.fields]
        for written in self._steps.written:
            written.dress(context, carried=earlier)
