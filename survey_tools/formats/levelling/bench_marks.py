"""The table of bench marks: `name, height`. A control table serves too."""

from __future__ import annotations

from dataclasses import replace

from survey_tools.core.errors import SurveyError
from survey_tools.core.marks import UnplacedMark
from survey_tools.formats.marks import HEIGHT, NAME
from survey_tools.formats.table import Sheet, find_table


def bench_marks_of_sheet(sheet: Sheet, unit: float = 1.0) -> list[UnplacedMark]:
    """Read each mark that has a height."""
    table = find_table(sheet, [replace(column, required=True) for column in (NAME, HEIGHT)])
    marks = [
        UnplacedMark(row.text("name"), height, place=row.place)
        for row in table.rows
        if (height := row.length("height", unit)) is not None
    ]
    if not marks:
        raise SurveyError(f"{sheet.name} has no mark with a height.")
    return marks
