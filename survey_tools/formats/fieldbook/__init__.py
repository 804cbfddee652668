"""Field books: each instrument's format, and the field book table, to the same pointings."""

from survey_tools.formats.fieldbook.reading import field_book_of_sheet, read_field_book

__all__ = ["field_book_of_sheet", "read_field_book"]
