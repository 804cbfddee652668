"""The base class: an algorithm declares its parameters and outputs, and writes one method."""

from __future__ import annotations

from collections.abc import Sequence
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field, replace
from enum import Enum
from html import escape
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from survey_tools._libraries import naming_missing_libraries
from survey_tools.core.errors import SurveyError
from survey_tools.core.findings import Note
from survey_tools.toolbox.base.details import stored_details
from survey_tools.toolbox.base.dialogs import dialog_of
from survey_tools.toolbox.base.endings import Ending, Status, announce
from survey_tools.toolbox.base.icons import icon_path
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.manual import manual_url
from survey_tools.toolbox.base.outputs import PASSED, Output
from survey_tools.toolbox.base.parameters import Parameter
from survey_tools.toolbox.base.sinks import WrittenLayer
from survey_tools.toolbox.base.table_files import table_file_of


class Group(Enum):
    """The toolbox's groups. QGIS sorts them by name, so numbers keep the order of a day's work."""

    FIELDBOOK = "1. Field books and points"
    TRAVERSE = "2. Traverse and adjustment"
    LEVELLING = "3. Levelling"
    GEODESY = "4. Grid bearings and scale factors"
    TRANSFORMATION = "5. Transformations"
    PLAN = "6. Lots and plans"
    SETOUT = "7. Set-out"
    EARTHWORKS = "8. Earthworks and mining"


@dataclass
class ModelSteps:
    """What the steps of a shipped model leave for its end, which has one verdict for them all."""

    endings: list[Ending] = field(default_factory=list)
    written: list[WrittenLayer] = field(default_factory=list)


MODEL_STEPS: ContextVar[ModelSteps | None] = ContextVar("MODEL_STEPS", default=None)


class SurveyAlgorithm(QgsProcessingAlgorithm):
    """An algorithm of the toolbox. Its docstring is its help, and its icon has its `key`."""

    key: ClassVar[str]
    title: ClassVar[str]
    toolbox_group: ClassVar[Group]
    search_tags: ClassVar[tuple[str, ...]]
    inputs: ClassVar[tuple[Parameter[Any], ...]]
    outputs: ClassVar[tuple[Output, ...]]
    needs: ClassVar[tuple[str, ...]] = ()
    """The keys of inputs after the first that must be given, or else the 'or' that follows each."""
    needs_checks: ClassVar[bool] = True
    """False if a sound run may have nothing to check, and is then finished and not incomplete."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        inputs = getattr(cls, "inputs", ())
        brought = {other.key: other for each in inputs for other in each.brings}
        keys = {each.key for each in inputs}
        cls.inputs = (*inputs, *(each for key, each in brought.items() if key not in keys))

    def __init__(self) -> None:
        super().__init__()
        self._details: dict[str, str] = {}
        self._model: ModelSteps | None = None
        self._written: list[WrittenLayer] = []
        self._ending: Ending | None = None

    def perform(self, job: Job) -> None:
        """Read plain values from `job`, hand them to `job.compute`, and write the result."""
        raise NotImplementedError

    @classmethod
    def help_paragraphs(cls) -> list[str]:
        """Return the help: one sentence that says what it does, then the rest."""
        return [" ".join(paragraph.split()) for paragraph in (cls.__doc__ or "").split("\n\n")]

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def group(self) -> str:
        return self.toolbox_group.value

    def groupId(self) -> str:
        return self.toolbox_group.name.lower()

    def tags(self) -> list[str]:
        return ["survey", *self.search_tags]

    def shortDescription(self) -> str:
        return self.help_paragraphs()[0]

    def shortHelpString(self) -> str:
        return "\n".join(escape(paragraph, quote=False) for paragraph in self.help_paragraphs())

    def helpUrl(self) -> str:
        return manual_url(f"reference/{self.key}")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.key)

    def createInstance(self) -> SurveyAlgorithm:
        return type(self)()

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return dialog_of(self)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        # Made afresh: Python is not told when QGIS deletes a clone, and takes another object for it.
        for parameter in self.inputs:
            self.addParameter(parameter.definition())
        for output in self.outputs:
            output.add_to(self)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        checked = dict(parameters)
        for definition in self.parameterDefinitions():
            key = definition.name()
            if definition.type() == "source" and (file := table_file_of(checked.get(key), context)):
                checked[key] = file.stand_in()
        is_valid, message = super().checkParameterValues(checked, context)
        return is_valid, message

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        self._details = stored_details(context.project())
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        self._model = MODEL_STEPS.get()
        try:
            # In a context of its own, so that its unit does not word the next run's messages.
            return copy_context().run(
                self._run, Job(self, self.outputs, parameters, context, feedback, self._details)
            )
        except SurveyError as error:
            message = str(error)
        self._end(Ending(self.title, Status.STOPPED, message), feedback)
        # QGIS never frees this exception. Raised in the block above, it would keep the first one,
        # and with it the run's open files, which Windows would then not let the user mend.
        raise QgsProcessingException(message)

    def _run(self, job: Job) -> dict[str, Any]:
        with naming_missing_libraries(), job:
            self.perform(job)
            results = job.finish()
        self._written, self._ending = job.written, job.ending(needs_checks=self.needs_checks)
        return results

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        # Styled here, not by a post-processor, which a model would destroy before layers load.
        for written in self._written:
            written.dress(context, is_final=self._model is None)
        if self._model is not None:
            self._model.written += self._written
        if self._ending is None:
            return {}
        try:
            notes = self.complete(context, feedback)
        except SurveyError as error:
            # QGIS would log an exception from here, and still report success.
            feedback.reportError(str(error), True)
            self._end(Ending(self.title, Status.STOPPED, str(error)), feedback)
            return {each.key: False if each.key == PASSED.key else None for each in self.outputs}
        for note in notes:
            (feedback.pushWarning if note.is_warning else feedback.pushInfo)(note.text)
        warnings = (*self._ending.warnings, *(note.text for note in notes if note.is_warning))
        self._end(replace(self._ending, warnings=warnings), feedback)
        return {}

    def complete(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Sequence[Note]:
        """Do what needs the project's own thread, after `perform`, and return notes for the log."""
        return ()

    def _end(self, ending: Ending, feedback: QgsProcessingFeedback) -> None:
        if self._model is None:
            announce(ending, feedback)
        else:
            self._model.endings.append(ending)
