"""A drawing's layers in the project: lettering, symbols and lines for each viewport.

Sizes are in map units, so that the drawing is as on the sheet at any zoom. Each label has its own
position and is always shown, so QGIS neither moves nor drops one.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
    QgsDefaultValue,
    QgsExpression,
    QgsLayerTreeGroup,
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsProviderRegistry,
    QgsRendererCategory,
    QgsTextBackgroundSettings,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSizeF, QUuid

from survey_tools.drafting.paper import Viewport
from survey_tools.drafting.primitives import CAPITAL_HEIGHT, RING, Font, Pen
from survey_tools.formats.saving import unwritable
from survey_tools.toolbox.sheets import symbols
from survey_tools.toolbox.sheets.properties import DRAFTED, DRAWING_ID, drawing_of
from survey_tools.toolbox.sheets.records import COLUMNS, LETTERING, LINES, Tables
from survey_tools.toolbox.sheets.store import DrawingStore, features_of

# Custom properties of a layer.
_VIEW, _TABLE, _STYLE = (f"survey_tools/{each}" for each in ("view", "table", "style"))
_MAP_UNITS = QgsUnitTypes.RenderUnit.RenderMapUnits


class DrawingLayers:
    """The layers that a layout's maps show, if an earlier run made any."""

    def __init__(self, project: QgsProject, layout: QgsPrintLayout | None) -> None:
        self._project = project
        earlier = None if layout is None else drawing_of(layout)
        self._id = earlier or QUuid.createUuid().toString()
        self._layers = {
            (each.customProperty(_VIEW), each.customProperty(_TABLE)): each
            for each in self._project.mapLayers().values()
            if each.customProperty(DRAFTED) == self._id
        }

    @property
    def store(self) -> DrawingStore | None:
        """Where their tables are, if that can still be found."""
        for (_, table), layer in self._layers.items():
            parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
            if Path(parts["path"]).is_file() and parts.get("layerName"):
                return DrawingStore(parts["path"], parts["layerName"].removesuffix(f"_{table}"))
        return None

    def with_unsaved_edits(self, saved: Tables) -> Tables:
        """Return tables as these layers show them."""
        tables = dict(saved)
        for (view, table), layer in self._layers.items():
            if layer.isEditable():
                others = [each for each in tables.get(table, ()) if each.values["view"] != view]
                tables[table] = [*others, *features_of(layer, table)]
        return tables

    def show(
        self,
        layout: QgsPrintLayout,
        store: DrawingStore,
        viewports: Sequence[Viewport],
        crs: QgsCoordinateReferenceSystem,
        unit: float,
    ) -> dict[str, list[QgsVectorLayer]]:
        """Open a store's tables for each viewport, and remove the layers of any that has gone."""
        layout.setCustomProperty(DRAWING_ID, self._id)
        root = self._project.layerTreeRoot()
        group = self._group(root, self._id, layout.name(), is_ticked=False)
        shown: dict[str, list[QgsVectorLayer]] = {}
        for viewport in viewports:
            # On the map, a diagram would lie over the first sheet's drawing.
            parent = self._group(group, viewport.name, viewport.name, is_ticked=not shown)
            shown[viewport.name] = [
                self._layer(store, viewport.name, table, parent) for table in COLUMNS
            ]
            for table, layer in zip(COLUMNS, shown[viewport.name]):
                layer.setCrs(crs)
                _style(layer, table, viewport, viewport.view.scale / 1000 / unit)
        for (view, _), layer in self._layers.items():
            if view not in shown:
                layer.rollBack()
                self._project.removeMapLayer(layer)
        for child in group.findGroups():
            if child.customProperty(DRAFTED) and not child.children():
                group.removeChildNode(child)
        return shown

    def _group(
        self, parent: QgsLayerTreeGroup, key: str, name: str, *, is_ticked: bool
    ) -> QgsLayerTreeGroup:
        groups = parent.findGroups()
        for group in groups:
            if group.customProperty(DRAFTED) == key:
                return group
            groups += group.findGroups()
        group = parent.insertGroup(-1 if parent.parent() else 0, name)
        group.setCustomProperty(DRAFTED, key)
        # A drawing may show distant marks out of their places, which would mislead on the map.
        group.setItemVisibilityChecked(is_ticked)
        group.setExpanded(False)
        return group

    def _layer(
        self, store: DrawingStore, view: str, table: str, group: QgsLayerTreeGroup
    ) -> QgsVectorLayer:
        layer, subset = (
            self._layers.get((view, table)),
            f'"view" = {QgsExpression.quotedString(view)}',
        )
        source = f"{store.source(table)}|subset={subset}"
        if layer is not None:
            # Its edits are in the new tables.
            layer.rollBack()
            layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
            layer.reload()
        else:
            options = QgsVectorLayer.LayerOptions(False)
            options.skipCrsValidation = True
            layer = QgsVectorLayer(source, f"{view}: {table}", "ogr", options)
            for key, value in ((DRAFTED, self._id), (_VIEW, view), (_TABLE, table)):
                layer.setCustomProperty(key, value)
            _set_defaults(layer, view)
            self._project.addMapLayer(layer, False)
            group.addLayer(layer).setExpanded(False)
        if not layer.isValid():
            raise unwritable(store.path, "QGIS could not open the drawing in it")
        return layer


def _set_defaults(layer: QgsVectorLayer, view: str) -> None:
    """Have a feature that the user adds belong to the viewport, and be seen."""
    defaults = {"view": QgsExpression.quotedString(view), "x": "$x", "y": "$y", "rotation": "0"}
    for name, value in (defaults | {"height": "2.5", "shown": "1"}).items():
        if (index := layer.fields().indexOf(name)) >= 0:
            layer.setDefaultValueDefinition(index, QgsDefaultValue(value))


def _style(layer: QgsVectorLayer, table: str, viewport: Viewport, map_units: float) -> None:
    """Style a layer, unless the style that it was given, and may since have had changed, serves."""
    kinds = {each.title: each.shapes for each in viewport.markers}
    wanted = repr((map_units, table not in (LINES, LETTERING) and sorted(kinds.items())))
    if layer.customProperty(_STYLE) == wanted:
        return
    layer.setCustomProperty(_STYLE, wanted)
    if table == LETTERING:
        layer.setRenderer(QgsNullSymbolRenderer())
        layer.setLabeling(QgsVectorLayerSimpleLabeling(_label_settings(map_units)))
        layer.setLabelsEnabled(True)
        return
    if table == LINES:
        made = {pen.title: symbols.line_symbol(pen, map_units) for pen in Pen}
        made[""] = symbols.line_symbol(Pen.RULE, map_units)
    else:
        made = {title: symbols.marker_symbol(shapes, map_units) for title, shapes in kinds.items()}
    categories = [QgsRendererCategory(kind, each, kind or "Other") for kind, each in made.items()]
    layer.setRenderer(QgsCategorizedSymbolRenderer("kind", categories))


def _label_settings(map_units: float) -> QgsPalLayerSettings:
    lettering = symbols.text_format(Font(2.5 / CAPITAL_HEIGHT * map_units))
    lettering.setSizeUnit(_MAP_UNITS)
    ring = lettering.background()
    ring.setType(QgsTextBackgroundSettings.ShapeType.ShapeCircle)
    ring.setSizeType(QgsTextBackgroundSettings.SizeType.SizeFixed)
    ring.setSize(QSizeF(map_units, map_units))
    ring.setSizeUnit(_MAP_UNITS)
    ring.setFillSymbol(symbols.ring_symbol(map_units))
    lettering.setBackground(ring)
    settings = QgsPalLayerSettings()
    settings.fieldName = "text"
    settings.setFormat(lettering)
    settings.placement = QgsPalLayerSettings.Placement.OverPoint
    settings.upsidedownLabels = QgsPalLayerSettings.UpsideDownLabels.ShowAll
    settings.displayAll = True
    settings.obstacleSettings().setIsObstacle(False)
    key, size = QgsPalLayerSettings.Property, f'"height" * {map_units / CAPITAL_HEIGHT!r}'
    diameter = f'{size} * ({RING[0]} + {RING[1]} * length("text"))'
    fields = {key.PositionX: "x", key.PositionY: "y", key.LabelRotation: "rotation"}
    fields |= {key.Bold: "bold", key.ShapeDraw: "ringed", key.Show: "shown"}
    expressions = {key.Size: size, key.ShapeSizeX: diameter, key.ShapeSizeY: diameter}
    # Drawn in the order of drafting, the text of a PDF reads in that order.
    expressions |= {key.Hali: "'Center'", key.Vali: "'Base'", key.ZIndex: "$id"}
    properties = settings.dataDefinedProperties()
    for each, name in fields.items():
        properties.setProperty(each, QgsProperty.fromField(name))
    for each, expression in expressions.items():
        properties.setProperty(each, QgsProperty.fromExpression(expression))
    settings.setDataDefinedProperties(properties)
    return settings
