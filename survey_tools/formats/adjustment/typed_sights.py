"""One set-up's sights as they are typed into a dialog."""

from __future__ import annotations

import re

from survey_tools.core.angles import AngleFormat
from survey_tools.core.errors import SurveyError, located, quoted
from survey_tools.core.fieldbook import FieldBook, Pointing
from survey_tools.formats.table import Column, Sheet, find_table

_NAME = "Typed sights"
_HEADER = ("mark", "reading", "distance")


def book_of_typed_sights(
    text: str, station: str, angle_format: AngleFormat, unit: float
) -> FieldBook:
    """Read lines of a mark, its circle reading and its horizontal distance in `unit`."""
    # Where semicolons or tabs part the values, a comma may be a decimal one.
    separator = re.compile("[;\t]" if re.search("[;\t]", text) else ",")
    lines = [
        (number, [cell.strip() for cell in separator.split(line)])
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip()
    ]
    for number, cells in lines:
        if any(cells[3:]) or not cells[0] or not any(cells[1:]):
            raise SurveyError(
                f"{_NAME}, line {number}: {quoted(', '.join(cells))} is not a mark, a reading and a "
                "distance. Write 'PM1, 48 53 15, 304.864', or 'PM1, , 304.864' for a distance alone."
            )
    table = find_table(Sheet(_NAME, lines, header=_HEADER), [Column(name) for name in _HEADER])
    pointings = []
    for row in table.rows:
        hz, distance = row.angle("reading", angle_format), row.length("distance", unit)
        with located(row.place):
            pointings.append(
                Pointing(
                    station,
                    row.text("mark"),
                    hz,
                    horizontal_distance=distance,
                    source_file=_NAME,
                    source_line=row.line,
                )
            )
    return FieldBook(tuple(pointings), name=_NAME)
