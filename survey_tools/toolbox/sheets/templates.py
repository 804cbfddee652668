"""A firm's template, or our own: a .qpt file whose items are found by their ids."""

from __future__ import annotations

from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayout,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsPathResolver,
    QgsProject,
    QgsReadWriteContext,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtXml import QDomDocument

from survey_tools.core.errors import SurveyError
from survey_tools.drafting.paper import SheetForm
from survey_tools.drafting.primitives import Font, Rectangle
from survey_tools.formats.text import read_bytes
from survey_tools.formats.xml_tree import parse_xml
from survey_tools.toolbox.sheets import symbols
from survey_tools.toolbox.sheets.properties import DRAFTED

OWN_TEMPLATE = Path(__file__).parents[2] / "templates" / "sheet.qpt"
MAP_ID, TABLES_ID = "drawing", "tables"
# Custom properties of an item: that it came from the template, and a label's text.
FROM_TEMPLATE, FILLED = "survey_tools/template", "survey_tools/text"
# Our own sheet keeps these distances from the page's edges, in millimetres, on any paper.
_MARGIN, _ABOVE_TITLE_BLOCK = 10.0, 35.0
_MILLIMETRES = QgsUnitTypes.LayoutUnit.LayoutMillimeters


class SheetTemplate:
    """The first page of a template. Without a `path` it is our own sheet, stretched to `paper`."""

    def __init__(self, path: str | None, paper: complex) -> None:
        self.is_given = path is not None
        file = Path(path or OWN_TEMPLATE)
        content = read_bytes(file)
        self.version = f"firm {sha256(content).hexdigest()}" if path else f"own {paper}"
        """It differs between templates that would give different pages."""
        self._context = QgsReadWriteContext()
        self._context.setPathResolver(QgsPathResolver(str(file)))
        project = QgsProject()
        layout = QgsLayout(project)
        document = QDomDocument()
        is_layout = parse_xml(file.name, content).tag == "Layout"
        if is_layout and document.setContent(content)[0]:
            layout.loadFromTemplate(document, self._context)
        if not layout.pageCollection().pageCount():
            raise SurveyError(
                f"{file.name} is not a layout template. Make one with Layout > Save as Template."
            )
        layout.undoStack().blockCommands(True)
        layout.setUnits(_MILLIMETRES)
        layout.refresh()
        _empty(layout)
        if path is None:
            _stretch(layout, paper)
        self.form = form_of(layout, 0, file.name)
        self._document = QDomDocument()
        self._document.appendChild(layout.writeXml(self._document, self._context))
        del layout

    def furnish(self, layout: QgsLayout, page: int) -> None:
        """Give a page the template's size and items, beneath any that it has."""
        pages = layout.pageCollection()
        pages.beginPageSizeChange()
        pages.page(page).setPageSize(QgsLayoutSize(self.form.size.real, self.form.size.imag))
        pages.reflow()
        pages.endPageSizeChange()
        present = items_on(layout, page)
        items, _ = layout.loadFromTemplate(self._document, self._context, False)
        top = pages.page(page).pos().y()
        for item in items:
            item.setCustomProperty(FROM_TEMPLATE, True)
            if item.parentGroup() is None:
                item.attemptMoveBy(0, top)
        drawing = map_among(items)
        for item in items:
            is_north_point = isinstance(item, QgsLayoutItemPicture) and item.id() == "north"
            if isinstance(item, QgsLayoutItemScaleBar) or is_north_point:
                item.setLinkedMap(drawing)
        for item in sorted(present, key=lambda each: each.zValue()):
            layout.moveItemToTop(item)


def items_on(layout: QgsLayout, page: int) -> list[Any]:
    """Return the items of a page."""
    return [
        each
        for each in layout.items()
        if isinstance(each, QgsLayoutItem)
        and not isinstance(each, QgsLayoutItemPage)
        and each.page() == page
    ]


def map_among(items: Sequence[Any]) -> QgsLayoutItemMap | None:
    """Return the map that is for the drawing."""
    maps = (each for each in items if isinstance(each, QgsLayoutItemMap))
    return next((each for each in maps if _has_id(each, MAP_ID)), None)


def frame_of(item: QgsLayoutItem) -> Rectangle:
    """Return an item's place on its page."""
    page = item.layout().pageCollection().page(item.page())
    foot, box = page.pos().y() + page.rect().height(), item.mapRectToScene(item.rect())
    return Rectangle(box.left(), foot - box.bottom(), box.right(), foot - box.top())


def form_of(layout: QgsLayout, page: int, source: str) -> SheetForm:
    """Return the room that a page leaves for drafting. `source` names it in a message."""
    items = [each for each in items_on(layout, page) if not each.customProperty(DRAFTED)]
    drawing = map_among(items)
    if drawing is None or drawing.itemRotation():
        raise SurveyError(
            f"{source} has no upright map whose id is '{MAP_ID}'. Add one, and type its id under "
            "Item Properties > Item ID."
        )
    tables = next((each for each in items if _has_id(each, TABLES_ID)), None)
    frames = [frame_of(each) for each in (drawing, tables) if each is not None]
    # A border holds a frame, and a cell of the title block only touches it.
    taken = [
        box
        for box in map(frame_of, filter(QgsLayoutItem.isVisible, items))
        if any(_is_within(box, frame) for frame in frames)
    ]
    size = layout.pageCollection().page(page).rect()
    return SheetForm(
        complex(size.width(), size.height()),
        frames[0],
        frames[1] if tables else None,
        taken,
        any(_has_id(each, "north") for each in items),
    )


def remove(layout: QgsLayout, item: Any) -> None:
    """Take an item from its layout, and with a table's frame the table."""
    table = item.multiFrame() if hasattr(item, "multiFrame") else None
    layout.removeLayoutItem(item)
    if table is not None and not table.frameCount():
        layout.removeMultiFrame(table)


def _has_id(item: QgsLayoutItem, name: str) -> bool:
    return bool(item.id().strip().casefold() == name)


def _is_within(box: Rectangle, frame: Rectangle) -> bool:
    inner = frame.inset(1)
    common = box.within(inner)
    return common.width >= 0 and common.height >= 0 and common != inner


def _empty(layout: QgsLayout) -> None:
    """Keep only the first page, without what an earlier job put there."""
    for page in range(layout.pageCollection().pageCount()):
        for item in items_on(layout, page):
            if page or item.customProperty(DRAFTED):
                remove(layout, item)
            elif isinstance(item, QgsLayoutItemLabel) and item.customProperty(FILLED) is not None:
                item.setText("")
                item.removeCustomProperty(FILLED)


def _stretch(layout: QgsLayout, paper: complex) -> None:
    """Fit our own sheet to other paper. Its margins, and its title block's height, stay."""
    page = layout.pageCollection().page(0)
    width, height = page.rect().width(), page.rect().height()
    stretch = (paper.real - 2 * _MARGIN) / (width - 2 * _MARGIN)

    def moved(point: QPointF) -> QPointF:
        across = _MARGIN + (point.x() - _MARGIN) * stretch
        is_low = point.y() > height - _ABOVE_TITLE_BLOCK
        return QPointF(across, point.y() + is_low * (paper.imag - height))

    items = items_on(layout, 0)
    page.setPageSize(QgsLayoutSize(paper.real, paper.imag))
    for item in items:
        box = item.mapRectToScene(item.rect())
        if isinstance(item, QgsLayoutItemScaleBar):
            shift = moved(box.center()) - box.center()
            item.attemptMoveBy(shift.x(), shift.y())
            item.setMaximumBarWidth(item.maximumBarWidth() * stretch)
            # A scale bar takes no stand-in for a typeface that is missing.
            item.setTextFormat(symbols.text_format(Font(item.textFormat().size())))
        else:
            item.attemptSetSceneRect(QRectF(moved(box.topLeft()), moved(box.bottomRight())))
