"""The names that `survey_tools.formats` promises to programs. docs/python.md shows each of them."""

from survey_tools.formats.fieldbook import read_field_book
from survey_tools.formats.geodesy import read_geoid
from survey_tools.formats.marks import read_control

__all__ = [
    "read_control",
    "read_field_book",
    "read_geoid",
]
