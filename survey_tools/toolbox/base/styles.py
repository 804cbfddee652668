"""Styles for output layers. A style is a function that dresses a layer; `combined` joins some.

Expressions here name fields, and never hold users' text.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from qgis.core import (
    QgsFillSymbol,
    QgsLabeling,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRuleBasedLabeling,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo

from survey_tools.reports.palette import INK, NAVY, WHITE

Style = Callable[[QgsVectorLayer], None]
Symbol = Callable[[], QgsSymbol]
"""A symbol is made only when a layer needs it, which keeps QGIS's start quick."""


class Rule(NamedTuple):
    """An entry in a layer's legend, for the features that an expression picks. 'ELSE' is the rest."""

    title: str
    expression: str
    symbol: Symbol


def marker(
    shape: str = "circle", colour: str = NAVY, size: float = 2.4, hollow: bool = False
) -> Symbol:
    """Make a point symbol, by QGIS's name for its shape. Sizes are millimetres."""
    settings = {
        "name": shape,
        "color": WHITE if hollow else colour,
        "outline_color": colour,
        "outline_width": "0.35",
        "size": str(size),
    }
    return lambda: QgsMarkerSymbol.createSimple(settings)


def stroke(colour: str = NAVY, width: float = 0.4, dashed: bool = False) -> Symbol:
    """Make a line symbol."""
    settings = {
        "line_color": colour,
        "line_width": str(width),
        "line_style": "dash" if dashed else "solid",
    }
    return lambda: QgsLineSymbol.createSimple(settings)


def fill(colour: str = NAVY, opacity: float = 0.1, outline: float = 0.3) -> Symbol:
    """Make a polygon symbol, pale enough for the layers beneath to show."""
    settings = {
        "color": f"#{round(opacity * 255):02x}{colour[1:]}",
        "outline_color": colour,
        "outline_width": str(outline),
    }
    return lambda: QgsFillSymbol.createSimple(settings)


def combined(*styles: Style) -> Style:
    """Apply several styles."""

    def apply(layer: QgsVectorLayer) -> None:
        for style in styles:
            style(layer)

    return apply


def drawn(symbol: Symbol) -> Style:
    """Draw every feature alike."""
    return lambda layer: layer.setRenderer(QgsSingleSymbolRenderer(symbol()))


def drawn_by_rule(*rules: Rule) -> Style:
    """Draw features by the rules that they meet."""

    def apply(layer: QgsVectorLayer) -> None:
        root = QgsRuleBasedRenderer.Rule(None)
        for rule in rules:
            root.appendChild(
                QgsRuleBasedRenderer.Rule(rule.symbol(), 0, 0, rule.expression, rule.title)
            )
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return apply


def labelled(
    expression: str = '"name"', colour: str = INK, size: float = 9, priority: int = 5
) -> Style:
    """Label each feature beside its point, along its line or within its polygon."""

    def apply(layer: QgsVectorLayer) -> None:
        settings = label_settings(expression, colour, size)
        settings.priority = priority
        if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
            _along_line(settings, QgsLabeling.LinePlacementFlag.AboveLine)
        elif layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
            settings.dist = 1.6
        _set_labeling(layer, QgsVectorLayerSimpleLabeling(settings))

    return apply


def dimensioned(above: str, below: str, colour: str = INK, size: float = 8) -> Style:
    """Label each line as on a plan, upright, with one expression above it and one below."""

    def apply(layer: QgsVectorLayer) -> None:
        root = QgsRuleBasedLabeling.Rule(None)
        sides = QgsLabeling.LinePlacementFlag
        for expression, side in ((above, sides.AboveLine), (below, sides.BelowLine)):
            settings = label_settings(expression, colour, size)
            _along_line(settings, side)
            root.appendChild(QgsRuleBasedLabeling.Rule(settings))
        _set_labeling(layer, QgsRuleBasedLabeling(root))

    return apply


def fixed(field: str, decimals: int = 3) -> str:
    """Return an expression for a number to fixed decimals, with a point and no digit groups."""
    return f"replace(format_number(\"{field}\", {decimals}, 'en'), ',', '')"


def typeface() -> QFont:
    """Return Arial or this machine's stand-in, by its own name: QGIS warns of a font that is missing."""
    wanted = QFont("Arial")
    wanted.setStyleHint(QFont.StyleHint.SansSerif)
    return QFont(QFontInfo(wanted).family())


def label_settings(expression: str, colour: str, size: float) -> QgsPalLayerSettings:
    """Make label settings, with a white halo that keeps text legible over imagery."""
    text = QgsTextFormat()
    text.setFont(typeface())
    text.setSize(size)
    text.setColor(QColor(colour))
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.6)
    settings = QgsPalLayerSettings()
    settings.fieldName = expression
    settings.isExpression = True
    settings.setFormat(text)
    return settings


def _along_line(settings: QgsPalLayerSettings, side: Any) -> None:
    settings.placement = QgsPalLayerSettings.Placement.Line
    settings.dist = 0.6
    flags = side | QgsLabeling.LinePlacementFlag.MapOrientation
    settings.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlags(flags))


def _set_labeling(layer: QgsVectorLayer, labeling: Any) -> None:
    layer.setLabeling(labeling)
    layer.setLabelsEnabled(True)
