"""A table's rows, whose cells are read by column name."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from survey_tools.core.angles import SECOND, AngleFormat, format_angle, parse_angle, wrap_180
from survey_tools.core.errors import SurveyError, listed, quoted
from survey_tools.core.findings import Note
from survey_tools.formats.table.columns import Column, Heading, match_headings
from survey_tools.formats.table.sheets import Sheet
from survey_tools.formats.text import parse_number

# Titles and job details above the header take no more rows than this.
_LATEST_HEADER = 50
_YES = frozenset(("true", "yes", "y", "t", "1"))
_NO = frozenset(("false", "no", "n", "f", "0"))
_DIGIT_GAP = re.compile(r"(?<=\d)[ \u00a0\u2009\u202f](?=\d{3}(?!\d))")


@dataclass(frozen=True)
class Table:
    """The rows under a header, and the columns that it has."""

    name: str
    rows: Sequence[Row]
    headings: Mapping[str, Sequence[Heading]]
    notes: tuple[Note, ...]

    def has(self, column: str) -> bool:
        """Tell whether the header names this column."""
        return column in self.headings


class Row:
    """One row. A blank cell, or a column that the table lacks, reads as '' or None."""

    __slots__ = ("_cells", "_headings", "_sheet", "line")

    def __init__(
        self,
        sheet: Sheet,
        headings: Mapping[str, Sequence[Heading]],
        line: int,
        cells: Sequence[str],
    ) -> None:
        self._sheet = sheet
        self._headings = headings
        self._cells = cells
        self.line = line

    @property
    def place(self) -> str:
        """Where the row is, for messages."""
        return f"{self._sheet.name}, {self._sheet.row_word} {self.line}"

    def error(self, message: object, column: str = "") -> SurveyError:
        """Return an error that names this row, and the column as its header has it."""
        headings = self._headings.get(column)
        where = f"{self.place}, column {quoted(headings[0].text)}" if headings else self.place
        return SurveyError(f"{where}: {message}")

    def text(self, column: str) -> str:
        """Read a name or a code. It stays text, so that 007 is not 7."""
        headings = self._headings.get(column)
        return self._cell(headings[0]) if headings else ""

    def number(self, column: str) -> float | None:
        """Read a number, with a decimal point or comma, and digits grouped by blanks or not."""
        text = self.text(column)
        if not text:
            return None
        try:
            return parse_number(_DIGIT_GAP.sub("", text).replace(",", ".").replace("−", "-"))
        except SurveyError:
            raise self.error(f"{quoted(text)} is not a number.", column) from None

    def length(self, column: str, unit: float = 1.0) -> float | None:
        """Read a length as metres. It is in the header's unit, else in one `unit` metres long."""
        number = self.number(column)
        return None if number is None else number * (self._headings[column][0].length_unit or unit)

    def angle(self, column: str, angle_format: AngleFormat) -> float | None:
        """Read an angle as degrees. The header's unit comes before `angle_format`.

        An angle may stand twice, as text and as a number. The two must agree, so that an edit
        to one of them is never lost.
        """
        headings = self._headings.get(column, ())
        readings = []
        for heading in headings:
            if heading.rank == headings[0].rank and (text := self._cell(heading)):
                try:
                    readings.append(
                        (parse_angle(text, heading.angle_format or angle_format), heading)
                    )
                except SurveyError as error:
                    raise self.error(error, column) from None
        if len(readings) < 2:
            return readings[0][0] if readings else None
        if any(abs(wrap_180(angle - readings[0][0])) > 0.06 * SECOND for angle, _ in readings):
            values = listed(
                f"{each.text} is {format_angle(angle, 0.1)}" for angle, each in readings
            )
            raise self.error(f"{values}. Make them agree, or empty one of them.")
        return max(readings, key=lambda reading: reading[1].angle_format is not None)[0]

    def flag(self, column: str, default: bool) -> bool:
        """Read yes or no, true or false, 1 or 0."""
        text = self.text(column).lower()
        if text and text not in _YES | _NO:
            raise self.error(f"{quoted(text)} is neither true nor false.", column)
        return text in _YES if text else default

    def _cell(self, heading: Heading) -> str:
        return self._cells[heading.index] if heading.index < len(self._cells) else ""


def find_table(sheet: Sheet, columns: Sequence[Column]) -> Table:
    """Find the header row and these columns, refusing a sheet that lacks a required one."""
    if sheet.header is not None:
        header, body = sheet.header, sheet.rows
    elif sheet.rows:
        scores = [len(match_headings(cells, columns)) for _, cells in sheet.rows[:_LATEST_HEADER]]
        at = scores.index(max(scores))
        header, body = sheet.rows[at][1], sheet.rows[at + 1 :]
    else:
        raise SurveyError(f"{sheet.name} is empty.")
    headings = match_headings(header, columns)
    missing = [column.name for column in columns if column.required and column.name not in headings]
    if missing:
        raise SurveyError(
            f"{sheet.name} has no column for {listed(missing)}. Its header is "
            f"{quoted(', '.join(header), 120)}; the columns read are "
            f"{listed((column.name for column in columns), most=20)}."
        )
    rows = [Row(sheet, headings, line, cells) for line, cells in body]
    return Table(sheet.name, rows, headings, sheet.notes)
