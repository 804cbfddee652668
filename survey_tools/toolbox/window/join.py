"""The join map tool: two clicks give the bearings, the distances and the rise between two points."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsPointLocator,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand, QgsSnapIndicator
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication

from survey_tools import core
from survey_tools.core.angles import format_bearing
from survey_tools.core.errors import SurveyError
from survey_tools.reports.palette import ORANGE
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.endings import Status, sentences, watched
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.layers import real_crs
from survey_tools.toolbox.base.parameters import POINTS, Source
from survey_tools.toolbox.inputs.crs import CRS, csf_to_apply, use_crs_of
from survey_tools.toolbox.inputs.csf import csf_parameter
from survey_tools.toolbox.inputs.heights import HEIGHT_PARAMETERS, read_height_system
from survey_tools.toolbox.inputs.marks import read_point_layer
from survey_tools.toolbox.sheets.properties import DRAFTED
from survey_tools.toolbox.window.messages import MessageSlot
from survey_tools.toolbox.window.settings import values_for

_REACH_PIXELS = 12
_START = Source("START", "First point", "A layer of that one point.", POINTS)
_END = Source("END", "Second point", "A layer of that one point.", POINTS)
_CSF = csf_parameter("The job's.", is_wide=True).optional()


class _JoinOfTwo(SurveyAlgorithm):
    """Joins two points, which it reads by the same rules as every tool. It is not in the toolbox."""

    key = "joins"
    title = "Join"
    toolbox_group = Group.GEODESY
    search_tags = ()
    inputs = (_START, _END, CRS, _CSF, *HEIGHT_PARAMETERS)
    outputs = ()

    def perform(self, job: Job) -> None:
        layers = job[_START], job[_END]
        grid = use_crs_of(job, layers[0] if layers[0].crs.isValid() else layers[1])
        files = [read_point_layer(job, layer) for layer in layers]
        start, end = (
            replace(file.listings[0], name="a point") if file.unnamed else file.listings[0]
            for file in files
        )
        # The figures are still wanted, with the warning that has been given.
        job.rests_only_on(())
        if not isinstance(start, core.marks.Mark) or not isinstance(end, core.marks.Mark):
            raise SurveyError("A point has no position.")
        csf = csf_to_apply(job, job[_CSF]) if grid else None
        scaling = core.geodesy.Scaling(read_height_system(job), adopted_csf=csf)

        (join,), notes = job.compute(core.geodesy.join_marks, grid, [(start, end)], scaling)

        job.log(*notes)
        line, page, rise = join.line, job.page(), join.height_difference
        if line.grid_bearing is None or line.plane_bearing is None:
            raise SurveyError("The two points are in the same place.")
        figures = [
            f"grid bearing {format_bearing(line.grid_bearing)}" if grid else "",
            f"plane bearing {format_bearing(line.plane_bearing)}",
            f"grid distance {page.length(line.plane_distance)}" if grid else "",
            "no ground distance without heights or the job's CSF"
            if line.ground_distance is None
            else f"ground distance {page.length(line.ground_distance)}"
            + (
                f" ({'adopted ' * (csf is not None)}CSF {line.csf:.8f})"
                if grid
                else " on a local plane"
            ),
            "no rise without both heights"
            if rise is None
            else f"rise {page.length(rise, signed=True)}",
        ]
        text = f"From {start.name} to {end.name}: {', '.join(filter(None, figures))}"
        job.say(text)


class JoinTool(QgsMapTool):
    """Snaps to the points and corners on the map, whatever the project's own snapping."""

    def __init__(self, canvas: QgsMapCanvas, slot: MessageSlot) -> None:
        super().__init__(canvas)
        self._slot = slot
        self._indicator = QgsSnapIndicator(canvas)
        self._band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self._band.setColor(QColor(ORANGE))
        self._band.setWidth(2)
        self._start: QgsVectorLayer | None = None
        self._locators: dict[str, QgsPointLocator] = {}
        canvas.layersChanged.connect(self._forget_locators)
        canvas.destinationCrsChanged.connect(self._forget_locators)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def activate(self) -> None:
        super().activate()
        self._slot.show(
            "Join", "Click the first point, and then the second.", Qgis.MessageLevel.Info
        )

    def deactivate(self) -> None:
        self._forget()
        self._indicator.setMatch(QgsPointLocator.Match())
        super().deactivate()

    def remove(self) -> None:
        """Take its marks off the map, before the plugin is unloaded."""
        self.canvas().unsetMapTool(self)
        self.canvas().scene().removeItem(self._band)
        self._slot.clear()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._forget()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        match = self._snap(event.mapPoint())
        self._indicator.setMatch(match)
        if self._start is not None:
            self._band.movePoint(match.point() if match.isValid() else event.mapPoint())

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self._forget()
            return
        match = self._snap(event.mapPoint())
        if not match.isValid():
            text = "There is no point or corner there. Click nearer to one."
            self._slot.show("Join", text, Qgis.MessageLevel.Info)
        elif self._start is None:
            self._start = _layer_of_one(match)
            self._band.reset(QgsWkbTypes.GeometryType.LineGeometry)
            self._band.addPoint(match.point())
            self._slot.show("Join", "Click the second point.", Qgis.MessageLevel.Info)
        else:
            start, self._start = self._start, None
            self._band.movePoint(match.point())
            self._show_join(start, _layer_of_one(match))

    def _forget(self) -> None:
        self._start = None
        self._band.reset(QgsWkbTypes.GeometryType.LineGeometry)

    def _locator(self, layer: QgsVectorLayer) -> QgsPointLocator:
        """Keep its own: the map's go by a layer's address, which a removed layer may have had."""
        if layer.id() not in self._locators:
            shown = self.canvas().mapSettings()
            self._locators[layer.id()] = QgsPointLocator(
                layer, shown.destinationCrs(), shown.transformContext()
            )
        return self._locators[layer.id()]

    def _forget_locators(self) -> None:
        self._locators.clear()

    def _snap(self, point: QgsPointXY) -> QgsPointLocator.Match:
        """Return the nearest point or else corner. A point comes first, as it has a name and a height."""
        reach = _REACH_PIXELS * self.canvas().mapUnitsPerPixel()
        matches = [
            self._locator(layer).nearestVertex(point, reach)
            for layer in self.canvas().layers()
            if isinstance(layer, QgsVectorLayer) and layer.isSpatial() and not _is_drawing(layer)
        ]
        return min(
            (match for match in matches if match.isValid()),
            key=lambda match: (not _is_points(match.layer()), match.distance()),
            default=QgsPointLocator.Match(),
        )

    def _show_join(self, start: QgsVectorLayer, end: QgsVectorLayer) -> None:
        algorithm, project = _JoinOfTwo().create(), QgsProject.instance()
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        parameters = values_for(algorithm, project) | {_START.key: start, _END.key: end}
        # Points are never reprojected, and the job's CSF belongs to the job's grid.
        if start.crs().isValid() and start.crs() != parameters.get(CRS.key, start.crs()):
            parameters |= {CRS.key: None, _CSF.key: None}
        endings = watched(feedback)
        algorithm.run(parameters, context, feedback)
        for ending in endings:
            text = sentences(ending.cause, *ending.warnings)
            is_sound = ending.status is Status.FINISHED and not ending.warnings
            level = Qgis.MessageLevel.Info if is_sound else Qgis.MessageLevel.Warning
            copy = {"Copy": lambda text=text: QApplication.clipboard().setText(text)}
            self._slot.show("Join", text, level, copy)


def _is_points(layer: QgsVectorLayer) -> bool:
    return bool(layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry)


def _is_drawing(layer: QgsVectorLayer) -> bool:
    """Tell a layer whose vertices are no surveyed places, such as enlarged ellipses or a plan's sheet."""
    return "exaggeration" in layer.fields().names() or bool(layer.customProperty(DRAFTED))


def _layer_of_one(match: QgsPointLocator.Match) -> QgsVectorLayer:
    """Copy a snapped vertex in its layer's own coordinates, and a point with its attributes."""
    layer = match.layer()
    feature = layer.getFeature(match.featureId())
    vertex = feature.geometry().vertexAt(match.vertexIndex())
    is_mark = feature.geometry().constGet().nCoordinates() == 1
    if not is_mark and vertex.z() == 0:
        # A layer that has Z but was drawn flat holds zeros, which are not heights.
        vertex.dropZValue()
    fields = layer.fields() if is_mark else QgsFields()
    copy = QgsMemoryProviderUtils.createMemoryLayer(layer.name(), fields, vertex.wkbType())
    copy.setCrs(real_crs(layer.crs()))
    point = QgsFeature(copy.fields())
    point.setAttributes(feature.attributes() if is_mark else [])
    point.setGeometry(QgsGeometry(vertex))
    copy.dataProvider().addFeatures([point])
    return copy
