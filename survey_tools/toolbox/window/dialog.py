"""Processing's own dialog, filled from the job's settings, with its results filed in the job."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsSettings,
)
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtWidgets import QLabel, QLineEdit, QWidget

from survey_tools.core.errors import listed
from survey_tools.toolbox.base.destinations import is_temporary, unwrapped
from survey_tools.toolbox.base.endings import Ending, Status, ending_of_steps, sentences, watched
from survey_tools.toolbox.window import choices, settings
from survey_tools.toolbox.window.alternatives import (
    FILES_AND_LAYERS,
    alternatives,
    is_advanced,
    needed_keys,
)
from survey_tools.toolbox.window.filing import Filing
from survey_tools.toolbox.window.messages import MessageSlot, VerdictBar
from survey_tools.toolbox.window.places import is_job_place, package_keys
from survey_tools.toolbox.window.typed_numbers import TypedNumbers

_LAST_FOLDER = "Processing/LastInputPath"


class JobDialog(AlgorithmDialog):
    """A tool's dialog. What it runs is what its boxes show, so a copied command gives the same."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, verdicts: VerdictBar, parent: QWidget | None = None
    ) -> None:
        super().__init__(algorithm, parent=parent)
        self._project = QgsProject.instance()
        self._panel = self.mainWidget()
        self._wrappers = self._panel.wrappers
        self._verdicts = verdicts
        self._slot = MessageSlot(self.messageBar())
        self._endings: list[Ending] = []
        self._filing: Filing | None = None
        self._suggested: dict[str, str] = {}
        """The destinations that this dialog has filled in, and may therefore change."""
        self._filled: dict[str, Any] = {}
        """What the boxes were last given from the job's settings."""
        self._numbers = TypedNumbers(self._wrappers.values())
        self._warned = ""
        self.explanation = QLabel()
        self.explanation.setTextFormat(Qt.TextFormat.PlainText)
        self.explanation.setWordWrap(True)
        self.layout().insertWidget(1, self.explanation)

        self._follow_settings()
        self._arrange_inputs()
        self._limit_layers()
        self._project.layersAdded.connect(self._limit_layers)
        self._suggest_destinations()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._follow_settings()
            self._suggest_destinations()

    def setParameters(self, parameters: dict[str, Any]) -> None:
        self._fill(parameters)
        # From the history come an earlier run's places, since edited or in another job.
        outputs = (each.name() for each in self.algorithm().destinationParameterDefinitions())
        places = {key: str(self._value(key) or "") for key in outputs if key in parameters}
        if filed := [key for key in places if is_job_place(self.algorithm(), key, places[key])]:
            keys = (*filed, *package_keys(self.algorithm()))
            self._suggested |= {key: places[key] for key in keys if places.get(key)}
        self._suggest_destinations()

    def runAsBatch(self) -> None:
        algorithm = self.algorithm().create()
        for key, value in settings.values_for(algorithm, self._project).items():
            algorithm.parameterDefinition(key).setGuiDefaultValueOverride(value)
        batch = BatchAlgorithmDialog(algorithm, parent=self.parent())
        self.close()
        batch.show()
        batch.exec()

    def createFeedback(self) -> QgsProcessingFeedback:
        feedback = super().createFeedback()
        self._endings = watched(feedback)
        return feedback

    def runAlgorithm(self) -> None:
        if faults := self._numbers.faults():
            self._warn(faults)
            return
        self._slot.clear()
        self._follow_settings()
        self._filing = self._suggest_destinations(is_thorough=True)
        warned, self._warned = self._warned, self._filing.layout_of_another()
        if self._warned not in ("", warned):
            self._warn(f"{self._warned}. Give these another title, or run again to redraw it.")
            return
        super().runAlgorithm()

    def finish(
        self,
        successful: bool,
        result: dict[str, Any],
        context: QgsProcessingContext,
        *rest: Any,
        **named: Any,
    ) -> None:
        filing, title = self._filing, self.algorithm().displayName()
        # There are several where it has iterated over a layer, and none after a fault of ours.
        stopped = [] if successful else [Ending(title, Status.STOPPED, "The log says why")]
        ending = ending_of_steps(title, [*self._endings, *stopped])
        written = result
        if filing is not None and not successful:
            # A model's first steps have written to the job. Their temporary layers are not wanted.
            written = filing.places.results_among(ending.outputs)
            loading = context.layersToLoadOnCompletion()
            context.setLayersToLoadOnCompletion(
                {place: loading[place] for place in written.values() if place in loading}
            )
        super().finish(successful, result, context, *rest, **named)
        if filing is None:
            return
        self._verdicts.bring_into_view(filing.file(written, is_whole=successful))
        # Some of a model's outputs may come from steps of QGIS's own.
        outputs = (*ending.outputs, *(each for each in written.values() if isinstance(each, str)))
        ending = replace(ending, outputs=outputs, out_of_date=tuple(filing.to_run_again()))
        if successful and filing.spared:
            spared = f"{listed(filing.spared)} may hold your edits, so that run is kept"
            ending = replace(ending, cause=sentences(ending.cause, spared))
        if successful and (left := filing.left_behind()):
            behind = f"Still from an earlier run: {listed(left)}"
            ending = replace(ending, cause=sentences(ending.cause, behind))
        # QGIS has logged the results and 'finished' since the tool's own last line.
        self.setInfo(ending.line, isError=ending.status in (Status.STOPPED, Status.FAILED))
        self._verdicts.show(ending, self._slot)

    def _warn(self, text: str) -> None:
        self._slot.show("Check", text, Qgis.MessageLevel.Warning)

    def _follow_settings(self) -> None:
        """Fill the boxes of the settings that have changed, as all do when another job is opened."""
        before, self._filled = self._filled, settings.values_for(self.algorithm(), self._project)
        gone = {
            key: self.algorithm().parameterDefinition(key).defaultValue()
            for key in before.keys() - self._filled.keys()
        }
        changed = {key: each for key, each in self._filled.items() if each != before.get(key)}
        if gone or changed:
            self._fill(gone | changed)
        self._browse_from_job()
        self._explain()

    def _fill(self, values: dict[str, Any]) -> None:
        # Processing would take a file that is filled in for the last that the user browsed to.
        store = QgsSettings()
        last = store.value(_LAST_FOLDER, "", str)
        self._panel.setParameters(values)
        store.setValue(_LAST_FOLDER, last)

    def _browse_from_job(self) -> None:
        """Have the file buttons start in the job's folder, unless the user was last within it."""
        folder = settings.read_settings(self._project).get(settings.FOLDER)
        if folder and Path(folder) not in Path(QgsSettings().value(_LAST_FOLDER, "", str)).parents:
            for box in self._panel.findChildren(QgsFileWidget):
                box.setDefaultRoot(folder)

    def _value(self, key: str) -> Any:
        return unwrapped(self._wrappers[key].parameterValue(), self._context)

    @property
    def _context(self) -> QgsProcessingContext:
        return self._panel.processing_context

    def _explain(self, *_: object) -> None:
        """Say what was filled in, since some of it is folded away, and where the results go."""
        filled = [
            f"{settings.SETTINGS[key].label}: {self._shown(key, value)}"
            for key, value in self._filled.items()
            if self._value(key) == value
        ]
        job = settings.read_settings(self._project)
        parts = [
            f"Filled in from {'the job settings' if job else 'the project'}. {'; '.join(filled)}"
        ] * bool(filled)
        has_layers = any(each.type() == "sink" for each in self.algorithm().parameterDefinitions())
        if has_layers and settings.GEOPACKAGE not in job:
            parts.append("Layers are temporary until Job settings names a GeoPackage")
        self.explanation.setText(sentences(*parts))
        self.explanation.setVisible(bool(parts))

    def _shown(self, key: str, value: Any) -> str:
        definition = self.algorithm().parameterDefinition(key)
        if isinstance(value, QgsCoordinateReferenceSystem):
            return str(value.description() or "the job's own")
        if definition.type() == "enum":
            return str(definition.options()[value])
        if definition.type() == "file":
            file, home = Path(value), Path(self._project.absolutePath())
            return str(file.relative_to(home) if home in file.parents else file)
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    def _arrange_inputs(self) -> None:
        needed = needed_keys(self.algorithm())
        for group in alternatives(self.algorithm()):
            rivals = [each.name() for each in group if each.type() in FILES_AND_LAYERS]
            for definition in (each for each in group if each.name() in self._wrappers):
                key, wrapper = definition.name(), self._wrappers[definition.name()]
                label, box = wrapper.wrappedLabel(), wrapper.wrappedWidget()
                # The first of a group says whether it is optional, for them all.
                if label is not None and (key in needed or definition is not group[0]):
                    label.setText(definition.description())
                if key in rivals:
                    wrapper.widgetValueHasChanged.connect(partial(self._empty_rivals, key, rivals))
                if key in settings.SETTINGS:
                    wrapper.widgetValueHasChanged.connect(self._explain)
                if not is_advanced(definition):
                    wrapper.widgetValueHasChanged.connect(self._input_changed)
                # An advanced STATION names a field book's set-ups, which are no marks yet.
                is_mark = key in choices.MARK_NAME_KEYS and not (
                    key == "STATION" and is_advanced(definition)
                )
                if is_mark and isinstance(box, QLineEdit):
                    choices.offer_names(box, self._mark_names)

    def _empty_rivals(self, key: str, rivals: list[str], *_: object) -> None:
        for other in rivals if self._value(key) else ():
            if other != key and self._value(other):
                self._wrappers[other].setParameterValue(None, self._context)
                if (box := choices.layer_list(self._wrappers[other].wrappedWidget())) is not None:
                    box.setLayer(None)

    def _input_changed(self, *_: object) -> None:
        self._suggest_destinations()

    def _mark_names(self) -> list[str]:
        sources = [self._value(key) for key in choices.MARK_SOURCE_KEYS if key in self._wrappers]
        return [
            name for each in sources if each for name in choices.mark_names(each, self._project)
        ]

    def _limit_layers(self, *_: object) -> None:
        for definition in self.algorithm().parameterDefinitions():
            key = definition.name()
            if definition.type() != "source" or key not in self._wrappers:
                continue
            if QgsProcessing.SourceType.TypeVector in definition.dataTypes():
                unfit = choices.unfit_layers(self.algorithm(), key, self._project)
                if (box := choices.layer_list(self._wrappers[key].wrappedWidget())) is not None:
                    box.setExceptedLayerList(unfit)

    def _suggest_destinations(self, *, is_thorough: bool = False) -> Filing:
        """Send to the job each output that is wanted, unless the user has chosen its place."""
        inputs = {key: wrapper.parameterValue() for key, wrapper in self._wrappers.items()}
        filing = Filing(self._project, self.algorithm(), inputs, is_thorough=is_thorough)
        # The dialog may have stayed open while its job was closed.
        places = dict.fromkeys(self._suggested, QgsProcessing.TEMPORARY_OUTPUT)
        wanted = {*package_keys(self.algorithm()), *filing.written_before()}
        for key, place in (places | filing.places.destinations()).items():
            if key not in self._wrappers:
                continue
            now = str(self._value(key) or "")
            is_unchosen = is_temporary(now) or (not now and key in wanted)
            is_ours = now == self._suggested[key] if key in self._suggested else is_unchosen
            if is_ours and now != place:
                self._wrappers[key].setParameterValue(place, self._context)
                self._suggested[key] = str(self._value(key))
        return filing
