"""Layers that are kept in a file: their styles, and reading them again after a run replaces them."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtXml import QDomDocument

from survey_tools.core.errors import SurveyError
from survey_tools.toolbox.base.geopackages import Transactions, is_geopackage


def table_of(layer: QgsVectorLayer) -> tuple[str, str] | None:
    """Return the GeoPackage that a layer is in, and its table there."""
    place = _place_of(layer)
    return place if place and is_geopackage(place[0]) else None


def _place_of(layer: QgsMapLayer) -> tuple[str, str] | None:
    if layer.providerType() != "ogr":
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path = parts.get("path") or ""
    return path, parts.get("layerName") or Path(path).stem


def keep_style(layer: QgsVectorLayer) -> None:
    """Store a layer's style and aliases in its GeoPackage, if it has one that will last."""
    place = table_of(layer)
    if place is None or Path(QgsProcessingUtils.tempFolder()) in Path(place[0]).parents:
        return
    style = QDomDocument()
    layer.exportNamedStyle(style)
    # The features are safe by now, so a run does not fail for want of a style.
    with suppress(SurveyError), Transactions() as transactions:
        transactions.set_style(*place, style.toString())
    # QGIS 3.22 lends this layer's connection to the next, and it has not seen the table of styles.
    layer.reload()


def project_of(context: QgsProcessingContext) -> QgsProject | None:
    """Return the project, if there is one and this thread may change it."""
    project = context.project()
    return project if project is not None and project.thread() == QThread.currentThread() else None


def read_again(project: QgsProject, written: QgsVectorLayer) -> None:
    """Have the project's layers on a table show what a run has put in it, which may have other fields."""
    place = _place_of(written)
    for layer in project.mapLayers().values() if place else ():
        if _place_of(layer) == place and not layer.isEditable():
            options = QgsDataProvider.ProviderOptions()
            layer.setDataSource(layer.source(), layer.name(), "ogr", options)
            layer.reload()
            layer.triggerRepaint()
