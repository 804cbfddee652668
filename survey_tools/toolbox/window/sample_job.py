"""The menu entry that takes a newcomer to a job that is set up, with its traverse on the map."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path
from shutil import copyfile
from typing import Any

from qgis import processing
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QStandardPaths
from qgis.PyQt.QtWidgets import QFileDialog

from survey_tools.reports.palette import GREY
from survey_tools.toolbox.base import styles
from survey_tools.toolbox.base.endings import watched
from survey_tools.toolbox.window import settings
from survey_tools.toolbox.window.filing import Filing
from survey_tools.toolbox.window.messages import Buttons, VerdictBar, open_file, zoom_to

_EXAMPLES = Path(__file__).parents[2] / "examples"
_NAME = "Sample job"
_CRS = "EPSG:7855"
_FIELD_BOOK = "traverse/field_book.gsi"
_MODEL = "oldplantonewlots"
_LAYERS = {
    "DIVIDING_LINES": (
        "boundaries/dividing_lines.csv",
        "Dividing lines",
        styles.stroke(GREY, 0.25, dashed=True),
    ),
    "ADJOINING": ("plan/adjoining.csv", "Adjoining lots and roads", styles.stroke(GREY, 0.2)),
}
"""By the keys of the model's parameters."""


def load_sample_job(
    iface: Any, verdicts: VerdictBar, open_tool: Callable[[str, dict[str, Any]], object]
) -> None:
    """Copy the sample into a folder that the user picks, and open it as a new project."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    start = documents if Path(documents).is_dir() else str(Path.home())
    parent = QFileDialog.getExistingDirectory(
        iface.mainWindow(), f"Where shall the folder '{_NAME}' go?", start
    )
    if not parent or not iface.newProject(True):
        return
    try:
        folder = _copy_into(Path(parent))
    except OSError as error:
        text = f"The sample cannot be copied to {parent}: {error.strerror}. Choose another folder."
        verdicts.slot.show(_NAME, text, Qgis.MessageLevel.Critical)
        return
    project = QgsProject.instance()
    layers = _set_up(project, folder)
    feedback = QgsProcessingFeedback()
    endings = watched(feedback)
    try:
        _run_traverse(project, folder, feedback)
    except QgsProcessingException:
        verdicts.show(endings[-1])
        return
    plan = {key: layer.id() for key, layer in layers.items()} | _plan_parameters(folder)
    more: Buttons = {
        "Draw the plan…": partial(open_tool, _MODEL, plan),
        "Job folder": partial(open_file, str(folder)),
    }
    verdicts.show(endings[-1], more=more)
    # QGIS zooms to a project's first layers when it shows them, which must not come after this.
    iface.layerTreeCanvasBridge().setCanvasLayers()
    for stations in project.mapLayersByName(f"Stations – {Path(_FIELD_BOOK).stem}"):
        zoom_to(iface.mapCanvas(), stations, stations.extent())
    project.write()


def _copy_into(parent: Path) -> Path:
    """Copy the sample to a new folder, without the permissions that its files were installed with."""
    names = (_NAME if number == 1 else f"{_NAME} ({number})" for number in count(1))
    folder = next(parent / name for name in names if not (parent / name).exists())
    for file in filter(Path.is_file, _EXAMPLES.rglob("*")):
        copy = folder / file.relative_to(_EXAMPLES)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copyfile(file, copy)
    return folder


def _set_up(project: QgsProject, folder: Path) -> dict[str, QgsVectorLayer]:
    project.setFileName((folder / f"{_NAME}.qgz").as_posix())
    project.setCrs(QgsCoordinateReferenceSystem(_CRS))
    values = {
        "REFERENCE": "SAMPLE",
        "LOCALITY": "Simulated site, New South Wales",
        "CRS": _CRS,
        "CONTROL_FILE": (folder / "traverse" / "control.csv").as_posix(),
        settings.FOLDER: folder.as_posix(),
        settings.GEOPACKAGE: (folder / f"{_NAME}.gpkg").as_posix(),
    }
    settings.write_settings(project, values)
    group, layers = project.layerTreeRoot().addGroup("Design"), {}
    for key, (file, title, symbol) in _LAYERS.items():
        layer = layers[key] = QgsVectorLayer((folder / file).as_posix(), title, "ogr")
        styles.drawn(symbol)(layer)
        group.addLayer(project.addMapLayer(layer, False))
    return layers


def _run_traverse(project: QgsProject, folder: Path, feedback: QgsProcessingFeedback) -> None:
    traverse = QgsApplication.processingRegistry().createAlgorithmById("surveytools:traverse")
    inputs = settings.values_for(traverse, project)
    inputs["FIELD_BOOK"] = (folder / _FIELD_BOOK).as_posix()
    filing = Filing(project, traverse, inputs)
    places = {
        key: place
        for key, place in filing.places.destinations().items()
        if traverse.parameterDefinition(key).createByDefault()
    }
    filing.file(processing.runAndLoadResults(traverse, inputs | places, feedback))


def _plan_parameters(folder: Path) -> dict[str, Any]:
    return {
        "FIELD_BOOK": (folder / _FIELD_BOOK).as_posix(),
        "CONNECTIONS": (folder / "plan" / "connections.csv").as_posix(),
        "PLAN_FILE": (folder / "boundaries" / "old_plan_links.csv").as_posix(),
        # RM2 is disturbed, as a run with none named here says.
        "HOLD": "C1 C2 C3 C4 RM1",
        "PARENT": "12: C1 C2 C3 C4 R 1590.71 links left",
        "EASEMENT": "C2 C3",
        "DESCRIPTION": "EASEMENT TO DRAIN WATER 3 WIDE",
        "MARK_FILTER": "code IS NOT 'NAIL'",
        "TITLE": "Plan of subdivision of Lot 12 in DP 100200",
        "DATUM_FROM": "PM102",
        "DATUM_TO": "PM103",
    }
