"""The map symbol for strike and dip: a line along the strike, with a tick down the dip."""

from __future__ import annotations

from qgis.core import (
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSimpleMarkerSymbolLayer,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from survey_tools.reports.palette import ORANGE
from survey_tools.toolbox.base import styles

_LINE = {"name": "line", "outline_color": ORANGE, "outline_width": "0.6"}


def _stroke(size: float, bearing_field: str, offset: str) -> QgsSymbolLayer:
    stroke = QgsSimpleMarkerSymbolLayer.create(_LINE | {"size": str(size), "offset": offset})
    stroke.setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyAngle, QgsProperty.fromField(bearing_field)
    )
    return stroke


def _dipping() -> QgsMarkerSymbol:
    symbol = QgsMarkerSymbol()
    symbol.changeSymbolLayer(0, _stroke(14, "strike_deg", "0,0"))
    symbol.appendSymbolLayer(_stroke(3, "dip_direction_deg", "0,-1.5"))
    return symbol


def _level() -> QgsMarkerSymbol:
    symbol = styles.marker("circle", ORANGE, 5, hollow=True)()
    symbol.appendSymbolLayer(
        QgsSimpleMarkerSymbolLayer.create(_LINE | {"name": "cross", "size": "5"})
    )
    return symbol


def _label_the_dip(layer: QgsVectorLayer) -> None:
    """Write the dip just beyond the tick."""
    settings = styles.label_settings(f"{styles.fixed('dip_deg', 1)} || '°'", ORANGE, 9)
    settings.placement = QgsPalLayerSettings.Placement.OverPoint
    way = 'radians(coalesce("dip_direction_deg", 90))'
    settings.dataDefinedProperties().setProperty(
        QgsPalLayerSettings.Property.OffsetXY,
        QgsProperty.fromExpression(f"array(7.5 * sin({way}), -6 * cos({way}))"),
    )
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


STRIKE_AND_DIP = styles.combined(
    styles.drawn_by_rule(
        styles.Rule("Strike and dip", '"strike_deg" IS NOT NULL', _dipping),
        styles.Rule("Level seam", "ELSE", _level),
    ),
    _label_the_dip,
)
