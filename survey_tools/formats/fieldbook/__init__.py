"""Field books: each instrument's format, and the field book table, to the same pointings."""

from survey_tools.formats.fieldbook.reading import open_file, read_field_book

__all__ = ["open_file", "read_field_book"]
