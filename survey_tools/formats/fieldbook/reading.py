"""Recognising a field book by its content, and reading it."""

from __future__ import annotations

from survey_tools.core.angles import AngleFormat
from survey_tools.core.errors import SurveyError
from survey_tools.core.fieldbook import FieldBook
from survey_tools.formats.fieldbook import book_table
from survey_tools.formats.table import Sheet, read_sheet
from survey_tools.formats.text import FilePath


def read_field_book(
    path: FilePath, angle_format: AngleFormat = AngleFormat.AS_WRITTEN
) -> FieldBook:
    """Read an instrument's file or a field book table. `angle_format` serves a table alone."""
    return field_book_of_sheet(read_sheet(path), angle_format)


def field_book_of_sheet(sheet: Sheet, angle_format: AngleFormat) -> FieldBook:
    """Read a field book table, from a file or a layer."""
    book = book_table.read(sheet, angle_format)
    if not book.pointings:
        raise SurveyError(f"{book.name} holds no pointings.")
    return book
