"""The drafted items of a page: its tables, notes, legend and further maps."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from hashlib import sha256
from itertools import chain
from typing import Any

from qgis.core import (
    Qgis,
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemManualTable,
    QgsLayoutItemMap,
    QgsLayoutItemMarker,
    QgsLayoutItemPolyline,
    QgsLayoutPoint,
    QgsPrintLayout,
    QgsTableCell,
)
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QPolygonF

from survey_tools.drafting.paper import Viewport
from survey_tools.drafting.primitives import (
    CELL_MARGIN,
    Label,
    Marker,
    Primitive,
    Rectangle,
    Ruled,
    Stroke,
)
from survey_tools.toolbox.sheets import symbols, templates
from survey_tools.toolbox.sheets.properties import DRAFTED

# Custom properties of an item: a digest of what it was made from, and where it was put.
_MADE_FROM, _PUT_AT = "survey_tools/made_from", "survey_tools/put_at"
_RULING = 0.15


class PageItems:
    """Replaces what an earlier run drafted on a page.

    An item that would be drafted just as before is left alone, with whatever was done to it. One
    that has changed is made anew, in the place that the user moved it to, if they did.
    """

    def __init__(self, layout: QgsPrintLayout, page: int) -> None:
        self._layout = layout
        paper = layout.pageCollection().page(page)
        self._foot = paper.pos().y() + paper.rect().height()
        self._earlier = {
            each.customProperty(DRAFTED): each
            for each in templates.items_on(layout, page)
            if each.customProperty(DRAFTED)
        }
        self._names: Counter[str] = Counter()

    def map_for(self, viewport: Viewport) -> QgsLayoutItemMap:
        """Return a map that fills a viewport's frame."""
        return self._item(viewport.name, viewport.view.frame, self._map)

    def replace(self, primitives: Sequence[Primitive]) -> None:
        """Draft these, and remove what is left of the earlier run's items."""
        for each in primitives:
            if isinstance(each, Label):
                self._item(" ".join(each.lines)[:60], each, self._label)
            elif isinstance(each, Ruled):
                self._item(f"Table of {', '.join(dict.fromkeys(each.rows[0]))}", each, self._table)
            elif isinstance(each, Stroke):
                self._item(each.pen.title, each, self._stroke)
            else:
                self._item(each.title, each, self._marker)
        for item in self._earlier.values():
            templates.remove(self._layout, item)

    def _item(self, name: str, source: Any, make: Any) -> Any:
        self._names[name] += 1
        key, digest = f"{name} {self._names[name]}", sha256(repr(source).encode()).hexdigest()
        earlier = self._earlier.pop(key, None)
        if earlier is not None and earlier.customProperty(_MADE_FROM) == digest:
            return earlier
        item = make(source)
        item.setCustomProperty(DRAFTED, key)
        item.setCustomProperty(_MADE_FROM, digest)
        item.setCustomProperty(_PUT_AT, _place_of(item))
        if not isinstance(source, Label):
            item.setId(name)
        if earlier is not None:
            if earlier.customProperty(_PUT_AT) != _place_of(earlier):
                shift = earlier.pos() - item.pos()
                item.attemptMoveBy(shift.x(), shift.y())
            if isinstance(source, Label) and _is_same_text(earlier, item):
                item.setText(earlier.text())
            templates.remove(self._layout, earlier)
        return item

    def _point(self, place: complex) -> QPointF:
        return QPointF(place.real, self._foot - place.imag)

    def _rectangle(self, frame: Rectangle) -> QRectF:
        return QRectF(frame.left, self._foot - frame.top, frame.width, frame.height)

    def _map(self, frame: Rectangle) -> QgsLayoutItemMap:
        item = QgsLayoutItemMap(self._layout)
        item.attemptSetSceneRect(self._rectangle(frame))
        item.setBackgroundEnabled(False)
        self._layout.addLayoutItem(item)
        return item

    def _label(self, label: Label) -> QgsLayoutItemLabel:
        item = QgsLayoutItemLabel(self._layout)
        item.setText(symbols.literal("\n".join(label.lines)))
        item.setCustomProperty(templates.FILLED, item.text())
        if Qgis.QGIS_VERSION_INT >= 32400:
            item.setTextFormat(symbols.text_format(label.font))
        else:
            item.setFont(symbols.qt_font(label.font))
        flags = Qt.AlignmentFlag
        item.setHAlign(flags.AlignHCenter if label.is_centred else flags.AlignLeft)
        item.setVAlign(flags.AlignTop)
        item.setMargin(0)
        item.attemptSetSceneRect(self._rectangle(label.frame))
        self._layout.addLayoutItem(item)
        return item

    def _table(self, ruled: Ruled) -> QgsLayoutFrame:
        table = QgsLayoutItemManualTable.create(self._layout)
        self._layout.addMultiFrame(table)
        table.setContentTextFormat(symbols.text_format(ruled.font))
        table.setCellMargin(CELL_MARGIN)
        table.setGridStrokeWidth(_RULING)
        bold = symbols.text_format(ruled.font._replace(bold=True))
        cells = [list(map(QgsTableCell, row)) for row in ruled.rows]
        for cell in cells[0]:
            cell.setTextFormat(bold)
        for cell in chain.from_iterable(cells):
            cell.setHorizontalAlignment(Qt.AlignmentFlag.AlignHCenter)
        padding = 2 * CELL_MARGIN + _RULING
        table.setColumnWidths([width - padding for width in ruled.widths])
        table.setRowHeights([ruled.frame.height / len(cells) - padding] * len(cells))
        table.setTableContents(cells)
        frame = QgsLayoutFrame(self._layout, table)
        # A row that missed the frame by a hair would be left out in silence.
        frame.attemptSetSceneRect(self._rectangle(ruled.frame).adjusted(0, 0, _RULING, 0.9))
        table.addFrame(frame)
        return frame

    def _stroke(self, stroke: Stroke) -> QgsLayoutItemPolyline:
        positions = [stroke.segments[0].start, *(each.end for each in stroke.segments)]
        points = QPolygonF([self._point(complex(*each)) for each in positions])
        item = QgsLayoutItemPolyline(points, self._layout)
        item.setSymbol(symbols.line_symbol(stroke.pen))
        self._layout.addLayoutItem(item)
        return item

    def _marker(self, marker: Marker) -> QgsLayoutItemMarker:
        item = QgsLayoutItemMarker(self._layout)
        item.setSymbol(symbols.marker_symbol(marker.shapes))
        item.attemptMove(QgsLayoutPoint(self._point(marker.centre)))
        self._layout.addLayoutItem(item)
        return item


def _place_of(item: Any) -> str:
    place = item.pagePos()
    return f"{place.x():.1f} {place.y():.1f}"


def _is_same_text(earlier: QgsLayoutItemLabel, new: QgsLayoutItemLabel) -> bool:
    """Tell whether a label was drafted with the words that it now would be, whatever was typed."""
    return bool(earlier.customProperty(templates.FILLED) == new.text())
