"""The layout of a set of sheets: made from a template, and on a later run updated in place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from qgis.core import (
    Qgis,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemScaleBar,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsUnitTypes,
    QgsVectorLayer,
)

from survey_tools.core.errors import SurveyError
from survey_tools.core.findings import Note, warning
from survey_tools.core.units import unit_symbol
from survey_tools.drafting.paper import DrawnSheet, SheetForm, Viewport
from survey_tools.drafting.primitives import LINE_SPACING, Font, wrapped
from survey_tools.reports.figures import round_step
from survey_tools.toolbox.sheets import symbols, templates
from survey_tools.toolbox.sheets.page_items import PageItems
from survey_tools.toolbox.sheets.properties import DRAFTED, LAYOUT_NAME, find_layout
from survey_tools.toolbox.sheets.templates import FILLED, FROM_TEMPLATE, SheetTemplate

# QGIS rounds the size of text to whole dots, even in a vector PDF.
DOTS_PER_INCH = 600
# Custom properties of the layout: its template, and its count of sheets.
_VERSION, _SHEETS = "survey_tools/template", "survey_tools/sheets"
# And of a label: its size in the template.
_FULL_SIZE = "survey_tools/size"
_LONGEST_BAR = 100.0
_POINTS_PER_MILLIMETRE = 72 / 25.4
_HAS_TEXT_FORMAT = Qgis.QGIS_VERSION_INT >= 32400


def forms_for(project: QgsProject | None, name: str, template: SheetTemplate) -> list[SheetForm]:
    """Return the form of each sheet that a layout has, as it has been edited, and then a new one's."""
    layout = find_layout(project, name)
    if layout is None or layout.customProperty(_VERSION) != template.version:
        return [template.form]
    if layout.units() != QgsUnitTypes.LayoutUnit.LayoutMillimeters:
        raise SurveyError(f"The layout '{layout.name()}' must be in millimetres to be updated.")
    forms = [
        templates.form_of(layout, page, f"Sheet {page + 1} of the layout '{layout.name()}'")
        for page in range(_sheet_count(layout))
    ]
    return [*forms, template.form]


def new_layout(project: QgsProject, name: str) -> QgsPrintLayout:
    """Add a layout with no pages to a project, under a name that no other layout has."""
    layout, manager = QgsPrintLayout(project), project.layoutManager()
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    layout.setName(next(each for each in names if manager.layoutByName(each) is None))
    layout.setCustomProperty(LAYOUT_NAME, name)
    layout.renderContext().setDpi(DOTS_PER_INCH)
    layout.renderContext().setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
    # These are what the layout designer's own export starts from.
    layout.setCustomProperty("forceVector", True)
    layout.setCustomProperty("pdfTextFormat", 1)
    manager.addLayout(layout)
    return layout


def set_pages(layout: QgsPrintLayout, template: SheetTemplate, wanted: int) -> list[Note]:
    """Give a layout so many sheets of a template, before any pages that the user added."""
    pages, had, notes = layout.pageCollection(), _sheet_count(layout), []
    is_refurnished = layout.customProperty(_VERSION) != template.version
    for page in reversed(range(0 if is_refurnished else wanted, had)):
        for item in templates.items_on(layout, page):
            if item.customProperty(FROM_TEMPLATE) or item.customProperty(DRAFTED):
                templates.remove(layout, item)
        if page < wanted:
            template.furnish(layout, page)
        elif templates.items_on(layout, page):
            notes.append(warning(f"Page {page + 1} is no longer a sheet, but has items of yours."))
        else:
            pages.deletePage(page)
    if had and is_refurnished:
        notes.append(Note("The paper or the template is another, so the title block is made anew."))
    for page in range(had, wanted):
        pages.insertPage(QgsLayoutItemPage(layout), page)
        template.furnish(layout, page)
    layout.setCustomProperty(_VERSION, template.version)
    layout.setCustomProperty(_SHEETS, wanted)
    return notes


def fill_page(
    layout: QgsPrintLayout,
    page: int,
    sheet: DrawnSheet,
    details: Mapping[str, str],
    layers: Mapping[str, Sequence[QgsVectorLayer]],
    unit: float,
) -> None:
    """Show a sheet on its page. `layers` are those of each viewport, by its name."""
    items = [each for each in templates.items_on(layout, page) if not each.customProperty(DRAFTED)]
    drafted = PageItems(layout, page)
    main = templates.map_among(items)
    if main is None:
        raise SurveyError(f"Sheet {page + 1} of the layout '{layout.name()}' has lost its map.")
    main.setVisibility(bool(sheet.viewports))
    maps = [main, *(drafted.map_for(each) for each in sheet.viewports[1:])]
    for item, viewport in zip(maps, sheet.viewports):
        _show(item, viewport, layers[viewport.name], unit)
    drafted.replace(sheet.primitives)
    size = layout.pageCollection().page(page).rect()
    units = {"m": "METRES", "ft": "FEET"}.get(unit_symbol(unit), "UNITS")
    texts = {
        **details,
        "scale": sheet.scale,
        "sheet": f"{page + 1} of {_sheet_count(layout)}",
        "paper": f"{units}. TRUE TO SCALE AT {size.width():.0f} × {size.height():.0f} mm"
        * bool(sheet.scale),
    }
    for item in items:
        name = item.id().strip().casefold()
        if isinstance(item, QgsLayoutItemLabel) and name in texts:
            _fill_label(item, symbols.literal(texts[name]))
        elif isinstance(item, QgsLayoutItemScaleBar):
            item.setVisibility(sheet.has_scale_bar)
            if sheet.has_scale_bar:
                _fit_scale_bar(item, sheet.viewports[0].view.scale / 1000 / unit)
    if page == 0:
        layout.setReferenceMap(main)


def _sheet_count(layout: QgsPrintLayout) -> int:
    return min(int(layout.customProperty(_SHEETS, 0)), int(layout.pageCollection().pageCount()))


def _show(
    item: QgsLayoutItemMap, viewport: Viewport, layers: Sequence[QgsVectorLayer], unit: float
) -> None:
    """Set a map so that each place of a viewport falls where it was drafted."""
    view = viewport.view
    frame = templates.frame_of(item)
    centre = complex(*view.position(frame.centre)) / unit
    half = complex(frame.width, frame.height) / 2 * view.scale / 1000 / unit
    low, high = centre - half, centre + half
    own = {each.id() for each in layers}
    # Such as imagery, which the user has locked into this map beneath the drawing.
    others = [each for each in item.layers() if not each.customProperty(DRAFTED)]
    item.setCrs(layers[0].crs())
    item.setFollowVisibilityPreset(False)
    item.setKeepLayerStyles(False)
    item.setLayers([*layers, *(each for each in others if each.id() not in own)])
    item.setKeepLayerSet(True)
    item.setDrawAnnotations(False)
    item.setMapFlags(QgsLayoutItemMap.MapItemFlag.ShowPartialLabels)
    item.setMapRotation(view.turn)
    extent = QgsRectangle(low.real, low.imag, high.real, high.imag)
    # Zooming keeps the proportions of the present extent, which a template's empty map has not.
    if not item.extent().isFinite():
        item.setExtent(extent)
    item.zoomToExtent(extent)
    shown = item.extent()
    is_there = (
        shown.center().distance(extent.center()) + abs(shown.width() - extent.width())
        < 1e-4 * extent.width()
    )
    if not is_there or abs(item.mapRotation() - view.turn) > 1e-6:
        raise SurveyError(
            f"The map of {viewport.name} cannot be set to the drawing. Clear any "
            "data-defined override of its scale, extent or rotation."
        )


def _fill_label(label: QgsLayoutItemLabel, text: str) -> None:
    """Fill a label, unless what was typed in it is newer than its parameter's value."""
    earlier = label.customProperty(FILLED)
    is_typed = label.text() != (earlier or "")
    if is_typed and text in (earlier, ""):
        return
    label.setText(text)
    label.setCustomProperty(FILLED, text)
    font = label.textFormat().toQFont() if _HAS_TEXT_FORMAT else label.font()
    points = float(label.customProperty(_FULL_SIZE, font.pointSizeF()))
    label.setCustomProperty(_FULL_SIZE, points)
    width = label.rect().width() - 2 * label.marginX() - 1
    height, ruler = label.rect().height() - 2 * label.marginY(), symbols.Ruler()
    trial = Font(points / _POINTS_PER_MILLIMETRE, font.bold())
    while (
        trial.size > 0.5
        and len(wrapped(text, trial, width, ruler)) * trial.size * LINE_SPACING > height
    ):
        trial = trial._replace(size=trial.size * 0.92)
    _set_size(label, trial.size * _POINTS_PER_MILLIMETRE)


def _set_size(label: Any, points: float) -> None:
    if _HAS_TEXT_FORMAT:
        lettering = label.textFormat()
        lettering.setSize(points)
        lettering.setSizeUnit(QgsUnitTypes.RenderUnit.RenderPoints)
        label.setTextFormat(lettering)
    else:
        font = label.font()
        font.setPointSizeF(points)
        label.setFont(font)


def _fit_scale_bar(bar: QgsLayoutItemScaleBar, per_millimetre: float) -> None:
    """Give a bar round steps, within the greatest width that the template allows it."""
    length = min(bar.maximumBarWidth(), _LONGEST_BAR) * per_millimetre
    step = round_step(length / 2.5)
    # In the map's own unit the bar measures the grid, whatever the project's ellipsoid.
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)
    bar.setMapUnitsPerScaleBarUnit(1)
    bar.setUnitLabel("")
    bar.setUnitsPerSegment(step)
    bar.setNumberOfSegments(min(5, int(length / step)))
    bar.setNumberOfSegmentsLeft(0)
    bar.resizeToMinimumWidth()
