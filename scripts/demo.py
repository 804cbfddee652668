"""Take the sample job from its field book to its plan, through the plugin as it is built."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProject,
    QgsReferencedRectangle,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

from scripts import build_plugin
from scripts.headless import leave, start_qgis

_LAYERS = {"STATIONS": "Stations", "SIDE_SHOTS": "Side shots", "LEGS": "Legs"}


def main(folder: Path) -> bool:
    """Write the layers, reports, pictures and plan into a folder, and tell whether it all passed."""
    with tempfile.TemporaryDirectory() as profile:
        plugin = build_plugin.install(
            build_plugin.build(build_plugin.PROJECT / "dist"), Path(profile)
        )
        sys.path.insert(0, str(plugin.parent))
        folder.mkdir(parents=True, exist_ok=True)
        results = _run_model(
            start_qgis(),
            shutil.copytree(plugin / "examples", folder / "inputs", dirs_exist_ok=True),
            folder,
        )
    layers = [
        _saved(results[f"traverse:{key}"], title, folder / "job.gpkg", is_first=not at)
        for at, (key, title) in enumerate(_LAYERS.items())
    ]
    _save_map(layers, folder)
    subprocess.run(
        ["pdftoppm", "-r", "110", "-png", "-singlefile", folder / "plan.pdf", folder / "plan"],
        check=True,
    )
    passed = bool(results["traverse:PASSED"] and results["plan:PASSED"])
    print("The traverse closes, and the plan is drawn." if passed else "A check FAILED.")
    print(*sorted(folder.iterdir()), sep="\n")
    return passed


def _run_model(processing: Any, inputs: Path, folder: Path) -> dict[str, Any]:
    files = {
        "FIELD_BOOK": inputs / "traverse" / "field_book.gsi",
        "CONTROL": inputs / "traverse" / "control.csv",
        "LOTS": inputs / "plan" / "lots.csv",
        "ADJOINING": inputs / "plan" / "adjoining.csv",
        "CONNECTIONS": inputs / "plan" / "connections.csv",
        "traverse:REPORT": folder / "report.html",
        "schedule:REPORT": folder / "schedule.html",
        "plan:OUTPUT": folder / "plan.pdf",
    }
    parameters = {
        **{key: str(path.resolve()) for key, path in files.items()},
        **{f"traverse:{key}": "TEMPORARY_OUTPUT" for key in _LAYERS},
        "CRS": "EPSG:7855",
        "MARK_FILTER": "code <> 'NAIL'",
        "DATUM_FROM": "PM102",
        "DATUM_TO": "PM103",
        "TITLE": "Plan of subdivision of Lot 12 in DP 100200",
    }
    # With no project, the plan's layout is not kept: its layers would not outlast this run.
    return processing.run("surveytools:fieldbooktoplan", parameters, context=QgsProcessingContext())


def _saved(layer: QgsVectorLayer, title: str, path: Path, is_first: bool) -> QgsVectorLayer:
    """Add a layer to the GeoPackage, with its style."""
    options, actions = (
        QgsVectorFileWriter.SaveVectorOptions(),
        QgsVectorFileWriter.ActionOnExistingFile,
    )
    options.layerName = title
    options.actionOnExistingFile = (
        actions.CreateOrOverwriteFile if is_first else actions.CreateOrOverwriteLayer
    )
    status, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(path), layer.transformContext(), options
    )
    if status != QgsVectorFileWriter.WriterError.NoError:
        raise OSError(message)
    saved = QgsVectorLayer(f"{path.resolve()}|layername={title}", title)
    saved.setRenderer(layer.renderer().clone())
    saved.setLabeling(layer.labeling().clone())
    saved.setLabelsEnabled(True)
    saved.saveStyleToDatabase(title, "", True, "")
    return saved


def _save_map(layers: list[QgsVectorLayer], folder: Path) -> None:
    """Draw the layers, and save a project that opens on the same view."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(1400, 700))
    extent = settings.fullExtent()
    extent.scale(1.2)
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(folder / "map.png"))
    project = QgsProject.instance()
    project.setCrs(layers[0].crs())
    project.addMapLayers(layers)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, layers[0].crs()))
    project.write(str(folder.resolve() / "job.qgz"))
    project.clear()


if __name__ == "__main__":
    leave(0 if main(Path(sys.argv[1])) else 1)
