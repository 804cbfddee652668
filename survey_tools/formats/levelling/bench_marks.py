"""The table of bench marks: `name, height`. A control table serves too."""

from __future__ import annotations

from dataclasses import replace

from survey_tools.core.errors import SurveyError
from survey_tools.core.findings import Note
from survey_tools.core.marks import NULL_HEIGHTS, UnplacedMark
from survey_tools.formats.marks import HEIGHT, NAME
from survey_tools.formats.table import Sheet, find_table


def bench_marks_of_sheet(sheet: Sheet, unit: float = 1.0) -> tuple[list[UnplacedMark], list[Note]]:
    """Read each mark that has a name and a height."""
    table = find_table(sheet, [replace(column, required=True) for column in (NAME, HEIGHT)])
    marks = [
        UnplacedMark(row.text("name"), height, place=row.place)
        for row in table.rows
        if row.text("name")
        and (height := row.length("height", unit)) is not None
        and round(height / unit, 3) not in NULL_HEIGHTS
    ]
    if not marks:
        raise SurveyError(f"{sheet.name} has no mark with a name and a height.")
    return marks, list(table.notes)
