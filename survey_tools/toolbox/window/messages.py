"""The message that ends a run: its verdict, the cause, and buttons for what to look at next."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMessageBar, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, QTimer, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QPushButton, QWidget

from survey_tools.toolbox.base.endings import Ending, Status

Buttons = Mapping[str, Callable[[], object]]

_BAD = (Status.STOPPED, Status.FAILED)
# The surest sign first: a blunder fails a whole traverse, but only one station is its suspect.
_SUSPECT_TESTS = {
    "suspect": '"suspect"',
    "verdict": "\"verdict\" = 'failed'",
    "passed": 'NOT "passed"',
    "fault": "TRUE",
}
_LONGEST_TEXT = 500


class MessageSlot:
    """One place in a message bar: each message takes the place of the one before."""

    def __init__(self, bar: QgsMessageBar) -> None:
        self._bar = bar
        self._item: QgsMessageBarItem | None = None

    @property
    def is_showing(self) -> bool:
        """False once the user has closed its message."""
        if self._item is None or sip.isdeleted(self._item) or sip.isdeleted(self._bar):
            return False
        return self._item in self._bar.items()

    def show(self, title: str, text: str, level: Any, buttons: Buttons | None = None) -> None:
        """Show a message until it is closed or replaced. Its text wraps, and is never read as HTML."""
        self.clear()
        content = QWidget()
        row = QHBoxLayout(content)
        row.setContentsMargins(0, 0, 0, 0)
        heading = QLabel(title)
        heading.setStyleSheet("font-weight: bold")
        body = QLabel(text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…")
        body.setWordWrap(True)
        body.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        for label in (heading, body):
            label.setTextFormat(Qt.TextFormat.PlainText)
            row.addWidget(label, int(label is body))
        for caption, command in (buttons or {}).items():
            button = QPushButton(caption)
            button.setAutoDefault(False)
            button.clicked.connect(lambda _checked, command=command: command())
            row.addWidget(button)
        self._item = QgsMessageBarItem(content, level, 0)
        # Or Python, which takes the content for its own, would delete it.
        sip.transferto(content, self._item)
        self._bar.pushItem(self._item)

    def clear(self) -> None:
        """Take its message away."""
        if self.is_showing:
            self._bar.popWidget(self._item)
        self._item = None


class VerdictBar(QObject):
    """Shows the end of each run over the map. `heard` may be emitted on any thread."""

    heard = pyqtSignal(object)

    def __init__(self, bar: QgsMessageBar, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self.slot = MessageSlot(bar)
        self._canvas = canvas
        self._bar = bar
        self._title = ""
        self._failure: Ending | None = None
        # By a timer, since a queued signal would carry a widget that may be deleted by then.
        soon = QTimer(self, singleShot=True, timeout=self._uncover)
        bar.widgetAdded.connect(soon.start)
        # Queued, so that a script or a batch has loaded its layers by then.
        self.heard.connect(self._show_heard, Qt.ConnectionType.QueuedConnection)

    def show(self, ending: Ending, *others: MessageSlot, more: Buttons | None = None) -> None:
        """Show an ending over the map, and in any other place, with `more` buttons after its own."""
        levels = Qgis.MessageLevel
        if ending.status in _BAD:
            level = levels.Critical
        elif ending.status is Status.INCOMPLETE or ending.warnings or ending.out_of_date:
            level = levels.Warning
        else:
            level = levels.Success
        buttons = {**dict(self._buttons(ending)), **(more or {})}
        self._title, self._failure = ending.title, None
        self.slot.show(
            f"{ending.title}: {ending.status.value.lower()}", ending.sentence, level, buttons
        )
        for slot in others:
            slot.show(ending.status.value, ending.sentence, level, buttons)

    def bring_into_view(self, layers: Iterable[QgsVectorLayer]) -> None:
        """Zoom to a run's layers, if the map shows none of them."""
        drawn = [each for each in layers if each.isSpatial() and each.featureCount() > 0]
        shown = self._canvas.mapSettings()
        if drawn and not any(
            shown.layerExtentToOutputExtent(each, each.extent()).intersects(self._canvas.extent())
            for each in drawn
        ):
            largest = max(drawn, key=lambda each: each.extent().perimeter())
            zoom_to(self._canvas, largest, largest.extent().buffered(1))

    def _uncover(self) -> None:
        """Take away the 'Task complete' that QGIS puts over the verdict after a long run."""
        for item in self._bar.items() if self._title and self.slot.is_showing else ():
            if item.level() == Qgis.MessageLevel.Info and self._title in item.text():
                self._bar.popWidget(item)

    def _show_heard(self, ending: Ending) -> None:
        # In a batch, or a user's own model, a later run's pass must not hide a failure.
        if self._failure is None or not self.slot.is_showing or ending.status in _BAD:
            self.show(ending)
            self._failure = ending if ending.status in _BAD else None

    def _buttons(self, ending: Ending) -> Iterator[tuple[str, Callable[[], object]]]:
        reports = [ending.report, *(each for each in ending.outputs if each.endswith(".html"))]
        plans = [each for each in ending.outputs if each.lower().endswith(".pdf")]
        for caption, paths in (("Report", reports), ("Plan", plans)):
            if path := next((each for each in paths if each and Path(each).is_file()), None):
                yield caption, partial(open_file, path)
        if ending.status is Status.FAILED and _suspects(ending):
            yield "Zoom to suspect", partial(self._zoom_to_suspects, ending)

    def _zoom_to_suspects(self, ending: Ending) -> None:
        if found := _suspects(ending):
            layer, ids = found
            boxes = [each.geometry().boundingBox() for each in layer.getFeatures(ids)]
            extent = QgsRectangle(boxes[0])
            for box in boxes:
                extent.combineExtentWith(box.xMinimum(), box.yMinimum())
                extent.combineExtentWith(box.xMaximum(), box.yMaximum())
            # Wide enough to show its neighbours.
            extent.grow(max(layer.extent().width(), layer.extent().height(), 10) / 6)
            zoom_to(self._canvas, layer, extent)
            # Not selected, since a selection hides its red and narrows the next tool's input.
            self._canvas.flashFeatureIds(layer, ids)


def _suspects(ending: Ending) -> tuple[QgsVectorLayer, list[int]] | None:
    """Return the features on the map that are likeliest to have made a run fail."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    found = (QgsProcessingUtils.mapLayerFromString(each, context, False) for each in ending.outputs)
    layers = [each for each in found if isinstance(each, QgsVectorLayer) and each.isSpatial()]
    for field, test in _SUSPECT_TESTS.items():
        for layer in (each for each in layers if field in each.fields().names()):
            features = layer.getFeatures(QgsFeatureRequest().setFilterExpression(test))
            if ids := [each.id() for each in features if each.hasGeometry()]:
                return layer, ids
    return None


def zoom_to(canvas: QgsMapCanvas, layer: QgsVectorLayer, extent: QgsRectangle) -> None:
    """Show an extent that is in a layer's CRS, with room for labels."""
    to_map = QgsCoordinateTransform(
        layer.crs(), canvas.mapSettings().destinationCrs(), QgsProject.instance()
    )
    with suppress(QgsCsException):
        shown = to_map.transformBoundingBox(extent)
        shown.scale(1.2)
        canvas.setExtent(shown)
        canvas.refresh()


def open_file(path: str) -> None:
    """Open a file or a folder in the program that the computer has for it."""
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))
