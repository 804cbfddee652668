"""Recognising a level book by its content, and reading it."""

from __future__ import annotations

from survey_tools.core.levelling import LevelBook
from survey_tools.formats.gsi_words import is_gsi
from survey_tools.formats.levelling import gsi
from survey_tools.formats.levelling.book_table import level_book_of_sheet
from survey_tools.formats.levelling.distances import DistanceMeaning
from survey_tools.formats.table import read_sheet
from survey_tools.formats.text import FilePath, read_text


def read_level_book(
    path: FilePath, meaning: DistanceMeaning = DistanceMeaning.AS_BOOKED, unit: float = 1.0
) -> LevelBook:
    """Read a digital level's GSI or a table. `meaning` and `unit` serve a table alone."""
    text = read_text(path)
    return gsi.read(text) if is_gsi(text) else level_book_of_sheet(read_sheet(path), meaning, unit)
