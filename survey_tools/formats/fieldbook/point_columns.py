"""The columns of a point file that has no header, such as PENZD or PNEZD."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum

from survey_tools.core.errors import SurveyError, counted
from survey_tools.core.findings import Note
from survey_tools.formats.table import Sheet, is_figure
from survey_tools.formats.table.sheets import BLANKS

_LETTER = re.compile(r"[^\W\d]")
_NO_HEIGHT = re.compile(r"<?null>?|n/a", re.IGNORECASE)


class ColumnOrder(IntEnum):
    """The order of point, easting, northing, height (Z) and description. The last two may lack."""

    AS_FOUND = 0
    PENZD = 1
    PNEZD = 2
    ENZD = 3
    NEZD = 4

    @property
    def has_names(self) -> bool:
        """Whether the first column is the point's name."""
        return self.name.startswith("P")

    @property
    def is_easting_first(self) -> bool:
        """Whether the easting comes before the northing."""
        return "EN" in self.name


def possible_orders(sheet: Sheet) -> list[ColumnOrder]:
    """Return the orders that the kinds of value in a sheet's columns allow."""
    sample = [cells for _, cells in sheet.rows[:200]]
    named = sum(_is_point(cells, 1) for cells in sample)
    # A point's number could pass for an easting, so a coordinate must have decimals.
    unnamed = sum(_is_point(cells, 0) and not cells[0].isdigit() for cells in sample)
    orders = [ColumnOrder.PENZD, ColumnOrder.PNEZD] if named > unnamed / 2 else []
    return orders + ([ColumnOrder.ENZD, ColumnOrder.NEZD] if unnamed > named / 2 else [])


def with_header(sheet: Sheet, order: ColumnOrder) -> Sheet:
    """Return the sheet from its first point on, under the header that an order stands for."""
    at = int(order.has_names)
    start = next((index for index, row in enumerate(sheet.rows) if _is_point(row[1], at)), None)
    if start is None:
        raise SurveyError(f"{sheet.name} has no row in the order {order.name}. Choose its order.")
    # A first point with a bad cell is to be refused, and not taken for a title.
    while start and sum(map(_has_decimals, sheet.rows[start - 1][1][at : at + 3])) > 1:
        start -= 1
    body = sheet.rows[start:]
    has_heights = any(is_figure(cell) for _, cells in body for cell in cells[at + 2 : at + 3])
    rows = [(line, _five_cells(sheet, line, cells, at, has_heights)) for line, cells in body]
    plane = ["easting", "northing"] if order.is_easting_first else ["northing", "easting"]
    notes = list(sheet.notes)
    if start:
        above = counted(start, sheet.row_word)
        notes.append(Note(f"{sheet.name}: Left out {above} above the first point, as a title."))
    header = (0, ["name", *plane, "height", "code"])
    return replace(sheet, rows=[header, *rows], notes=tuple(notes), others=())


def _is_point(cells: Sequence[str], at: int) -> bool:
    return len(cells) > at + 1 and is_figure(cells[at]) and is_figure(cells[at + 1])


def _has_decimals(cell: str) -> bool:
    return is_figure(cell) and not cell.isdigit()


def _five_cells(
    sheet: Sheet, line: int, cells: Sequence[str], at: int, has_heights: bool
) -> Sequence[str]:
    """Return a row's name, coordinates, height and code. A point with no name takes its line."""
    if not _is_point(cells, at):
        return cells
    name, plane, rest = cells[0] if at else str(line), cells[at : at + 2], list(cells[at + 2 :])
    if rest and _NO_HEIGHT.fullmatch(rest[0]):
        rest[0] = ""
    elif rest and _LETTER.match(rest[0]) and (not has_heights or sheet.separator == BLANKS):
        rest.insert(0, "")
    height, *words = rest or [""]
    # Whole numbers that run on past the code are halves of numbers, split at a decimal comma.
    if sheet.separator == "," and all(map(str.isdigit, (*plane, *words[:1]))) and any(words[1:]):
        return [name, *plane, height, *words]
    return [name, *plane, height, (sheet.separator or " ").join(filter(None, words))]
