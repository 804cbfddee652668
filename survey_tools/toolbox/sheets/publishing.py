"""Putting drafted sheets into the project, and writing them as a PDF. It is for the main thread."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsLayoutExporter,
    QgsLayoutItemMap,
    QgsPrintLayout,
    QgsProject,
)

from survey_tools import core
from survey_tools.core.findings import Note, warning
from survey_tools.core.progress import Progress
from survey_tools.drafting.paper import DrawnSheet
from survey_tools.formats.geopdf import PlacedMap, georeferenced
from survey_tools.formats.saving import saved_together, unwritable, writing
from survey_tools.toolbox.base.geopackages import is_geopackage
from survey_tools.toolbox.base.run import definition_of, epsg_code_of
from survey_tools.toolbox.sheets import layouts, records, templates
from survey_tools.toolbox.sheets.map_layers import DrawingLayers
from survey_tools.toolbox.sheets.properties import DRAFTED, find_layout
from survey_tools.toolbox.sheets.store import DrawingStore


@dataclass(frozen=True)
class Publication:
    """Sheets, and all that is to be done with them. It holds plain values until it is published."""

    name: str
    template: tuple[str | None, complex]
    """The firm's template, if there is one, and else the paper's size."""
    details: Mapping[str, str]
    """The text of the title block's labels, by their ids."""
    sheets: Sequence[DrawnSheet]
    crs: QgsCoordinateReferenceSystem
    unit: float
    package: str | None
    pdf: str | None
    others: Mapping[str, bytes]
    copy: str | None = None
    """A temporary GeoPackage that is to have a copy of the drawing."""

    def publish(self, project: QgsProject | None, progress: Progress) -> list[Note]:
        """Make or update the layout, and write the files. Without a project, only the files stay.

        It can be cancelled only before the project or any file has been touched.
        """
        home = project or QgsProject()
        template = templates.SheetTemplate(*self.template)
        viewports = [each for sheet in self.sheets for each in sheet.viewports]
        tables = records.tables_of(viewports, self.unit)
        progress(0.1)

        earlier = find_layout(home, self.name)
        drawing = DrawingLayers(home, earlier)
        present = drawing.store
        store = self._store(home, present)
        notes = records.keep_edits(tables, drawing.with_unsaved_edits((present or store).read()))
        store.write(tables, self.crs)
        if self.copy:
            DrawingStore.named(self.copy, self.name).write(tables, self.crs)
        layout = earlier or layouts.new_layout(home, self.name)
        layers = drawing.show(layout, store, viewports, self.crs, self.unit)
        if present and present != store and present.path in home.attachedFiles():
            home.removeAttachedFile(present.path)

        # What was done before cannot be undone in a layout whose items are replaced.
        layout.undoStack().stack().clear()
        layout.undoStack().blockCommands(True)
        try:
            notes += layouts.set_pages(layout, template, len(self.sheets))
            for page, sheet in enumerate(self.sheets):
                layouts.fill_page(layout, page, sheet, self.details, layers, self.unit)
        finally:
            layout.undoStack().blockCommands(False)
        home.setDirty(True)
        notes += self._write_files(layout)
        if project:
            state = "is updated" if earlier else "is in the project, under Project > Layouts"
            notes.append(Note(f"The layout '{layout.name()}' {state}."))
        else:
            home.clear()
        return notes

    def _store(self, project: QgsProject, present: DrawingStore | None) -> DrawingStore:
        if self.package:
            return DrawingStore.named(self.package, self.name)
        return present if present and is_geopackage(present.path) else DrawingStore.within(project)

    def _write_files(self, layout: QgsPrintLayout) -> list[Note]:
        notes = []
        with saved_together() as staging:
            for path, content in self.others.items():
                staging.write(path, content)
            if self.pdf:
                staged = Path(staging.path_for(self.pdf))
                if not _export_pdf(layout, str(staged)):
                    raise unwritable(self.pdf, "QGIS could not export it")
                with writing(self.pdf):
                    notes = self._georeference(staged, layout)
        return notes

    def _georeference(self, pdf: Path, layout: QgsPrintLayout) -> list[Note]:
        if not self.crs.isValid():
            is_map = any(each.has_scale_bar for each in self.sheets)
            return [Note("The PDF is not georeferenced, since the land has no CRS.")] * is_map
        content = _georeferenced(pdf.read_bytes(), layout, self.crs)
        if content is None:
            return [
                warning("The PDF is not georeferenced, since this QGIS writes it in a new way.")
            ]
        pdf.write_bytes(content)
        return []


def _export_pdf(layout: QgsPrintLayout, path: str) -> bool:
    """Write a vector PDF whose text is text, and tell whether that succeeded."""
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.dpi = layouts.DOTS_PER_INCH
    settings.forceVectorOutput = True
    settings.simplifyGeometries = False
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    settings.appendGeoreference = settings.exportMetadata = False
    outcome = QgsLayoutExporter(layout).exportToPdf(path, settings)
    return bool(outcome == QgsLayoutExporter.ExportResult.Success)


def _georeferenced(
    pdf: bytes, layout: QgsPrintLayout, crs: QgsCoordinateReferenceSystem
) -> bytes | None:
    frames = []
    for page, item in _drawn_maps(layout):
        # QGIS begins at the top left, and goes clockwise.
        points = [(at.x(), at.y()) for at in list(item.visibleExtentPolygon())[:4]]
        place, size = item.pagePos(), item.rect()
        box = place.x(), place.y(), place.x() + size.width(), place.y() + size.height()
        frames.append(PlacedMap(page, box, points[3:] + points[:3]))
    # pyproj needs a thread that Python started: see `Run.compute`.
    with ThreadPoolExecutor(1, "survey_tools") as thread:
        maps, wkt = thread.submit(_in_degrees, frames, definition_of(crs)).result()
    return georeferenced(pdf, maps, wkt, epsg_code_of(crs))


def _in_degrees(maps: Sequence[PlacedMap], definition: str) -> tuple[list[PlacedMap], str]:
    """Return the maps with their corners as latitude and longitude, and the CRS as a PDF states it."""
    from pyproj import CRS

    grid = core.geodesy.Grid.of(definition)

    def corner(easting: float, northing: float) -> tuple[float, float]:
        latitude, longitude = grid.to_geographic(easting * grid.unit, northing * grid.unit)
        return float(latitude), float(longitude)

    placed = [each._replace(corners=[corner(*at) for at in each.corners]) for each in maps]
    return placed, CRS.from_wkt(grid.wkt).to_wkt("WKT1_GDAL") or grid.wkt


def _drawn_maps(layout: QgsPrintLayout) -> Iterator[tuple[int, QgsLayoutItemMap]]:
    """Yield the drawing's maps with their pages in the PDF. A reader heeds the last at a place."""
    pages = layout.pageCollection()
    exported = filter(pages.shouldExportPage, range(pages.pageCount()))
    for number, page in enumerate(exported):
        maps = [
            each for each in templates.items_on(layout, page) if isinstance(each, QgsLayoutItemMap)
        ]
        for item in sorted(maps, key=lambda each: -each.rect().width() * each.rect().height()):
            is_drawing = any(each.customProperty(DRAFTED) for each in item.layers())
            if is_drawing and item.isVisible() and not item.itemRotation():
                yield number, item
