"""A table as plain text, for a terminal."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from survey_tools.reports.fields import Field, Kind


def text_table(fields: Sequence[Field], rows: Sequence[Any], unit: float = 1.0) -> list[str]:
    """Return the lines of a table, with text to the left of its column and numbers to the right."""
    columns = []
    for field in fields:
        read = field.reader(unit)
        cells = [field.alias, *(field.display(read(row)) for row in rows)]
        justify = str.ljust if field.kind is Kind.TEXT else str.rjust
        width = max(map(len, cells))
        columns.append([justify(cell, width) for cell in cells])
    return ["  ".join(cells).rstrip() for cells in zip(*columns)]
