"""Recognising a field book by its content, and reading it."""

from __future__ import annotations

from survey_tools.core.angles import AngleFormat
from survey_tools.core.errors import SurveyError
from survey_tools.core.fieldbook import FieldBook
from survey_tools.core.progress import unwatched
from survey_tools.formats.fieldbook import book_table, gsi
from survey_tools.formats.gsi_words import is_gsi
from survey_tools.formats.table import Sheet, sheet_of_text
from survey_tools.formats.text import FilePath, read_text


def read_field_book(
    path: FilePath, angle_format: AngleFormat = AngleFormat.AS_WRITTEN
) -> FieldBook:
    """Read an instrument's file or a field book table. `angle_format` serves a table alone."""
    text = read_text(path)
    if is_gsi(text):
        return _with_pointings(gsi.read(text, None, unwatched))
    return field_book_of_sheet(sheet_of_text(text), angle_format)


def field_book_of_sheet(sheet: Sheet, angle_format: AngleFormat) -> FieldBook:
    """Read a field book table, from a file or a layer."""
    return _with_pointings(book_table.read(sheet, angle_format))


def _with_pointings(book: FieldBook) -> FieldBook:
    if not book.pointings:
        raise SurveyError(f"{book.name} holds no pointings.")
    return book
