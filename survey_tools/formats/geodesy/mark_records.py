"""The columns of a table of marks that a coordinate schedule shows."""

from __future__ import annotations

from collections.abc import Sequence

from survey_tools.core.geodesy import MarkRecord
from survey_tools.core.marks import Mark
from survey_tools.formats.table import Column, Sheet, find_table

COLUMNS = (
    Column("class", ("mark class", "horizontal class", "hz class", "gda class")),
    Column("order", ("mark order", "horizontal order", "hz order", "gda order")),
    Column("pu", ("positional uncertainty", "hz pu", "horizontal pu", "hpu", "uncertainty")),
    Column("method", ("coordinate method", "origin")),
    Column("state", ("mark state", "status", "mark status")),
    Column("date", ("coordinate date", "date of coordinates")),
    Column("is_control"),
)


def records_of_sheet(sheet: Sheet, marks: Sequence[Mark]) -> list[MarkRecord]:
    """Read each mark's record from the row that the mark was read from."""
    return [
        MarkRecord(
            mark,
            row.text("class"),
            row.text("order"),
            row.text("pu"),
            row.text("method"),
            row.text("state"),
            row.text("date"),
            row.flag("is_control", True),
        )
        for mark, row in zip(marks, find_table(sheet, COLUMNS).rows)
    ]
