"""Layers that are kept in a file: their styles, and reading them again after a run replaces them."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import QgsDataProvider, QgsProcessingUtils, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from survey_tools.core.errors import SurveyError
from survey_tools.toolbox.base.geopackages import Transactions, is_geopackage


def table_of(layer: QgsVectorLayer) -> tuple[str, str] | None:
    """Return the GeoPackage that a layer is in, and its table there."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = parts.get("path") or ""
    if layer.providerType() != "ogr" or not is_geopackage(path):
        return None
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


def read_again(layer: QgsVectorLayer) -> None:
    """Have a layer of the project show what a run has put in its file, which may have other fields."""
    if layer.providerType() == "ogr" and not layer.isEditable():
        options = QgsDataProvider.ProviderOptions()
        layer.setDataSource(layer.source(), layer.name(), "ogr", options)
        layer.reload()
        layer.triggerRepaint()
