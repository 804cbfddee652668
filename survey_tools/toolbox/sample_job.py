"""The menu entry that takes a newcomer to a traverse on the map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessing,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton

EXAMPLES = Path(__file__).parents[1] / "examples"
_CRS = "EPSG:7855"
_LAYERS = {
    "STATIONS": "Stations",
    "SIDE_SHOTS": "Side shots",
    "LEGS": "Legs",
    "ELLIPSES": "Error ellipses",
}


def load_sample_job(iface: Any) -> None:
    """Run the traverse on the sample field book, and show its layers in a group of their own."""
    from qgis import processing

    project = QgsProject.instance()
    if not project.mapLayers():
        project.setCrs(QgsCoordinateReferenceSystem(_CRS))
    results = processing.run(
        "surveytools:traverse",
        {
            "FIELD_BOOK": str(EXAMPLES / "traverse" / "field_book.gsi"),
            "CONTROL_FILE": str(EXAMPLES / "traverse" / "control.csv"),
            "CRS": _CRS,
        }
        | dict.fromkeys((*_LAYERS, "REPORT"), QgsProcessing.TEMPORARY_OUTPUT),
    )
    group = project.layerTreeRoot().insertGroup(0, "Sample job")
    for key, title in _LAYERS.items():
        results[key].setName(title)
        group.addLayer(project.addMapLayer(results[key], False))
    # After QGIS's own zoom to a project's first layer, which leaves no room for labels.
    QTimer.singleShot(100, lambda: _zoom_to(iface.mapCanvas(), results["STATIONS"]))
    bar = iface.messageBar()
    message = bar.createMessage("Survey Tools", "The sample traverse.")
    for title, path in (
        ("Open the report", results["REPORT"]),
        ("Show the sample files", EXAMPLES),
    ):
        message.layout().addWidget(_button_to_open(title, str(path)))
    bar.pushWidget(message, Qgis.MessageLevel.Success, 0)


def _zoom_to(canvas: Any, layer: QgsVectorLayer) -> None:
    to_map = QgsCoordinateTransform(
        layer.crs(), canvas.mapSettings().destinationCrs(), QgsProject.instance()
    )
    extent = to_map.transformBoundingBox(layer.extent())
    extent.scale(1.2)
    canvas.setExtent(extent)
    canvas.refresh()


def _button_to_open(title: str, path: str) -> QPushButton:
    button = QPushButton(title)
    button.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(path)))
    return button
