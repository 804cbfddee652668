"""Tables from files."""

from __future__ import annotations

from collections.abc import Sequence

from survey_tools.formats.table.columns import Column
from survey_tools.formats.table.rows import Table, find_table
from survey_tools.formats.table.sheets import Sheet, sheet_of_text
from survey_tools.formats.text import FilePath, read_text


def read_sheet(path: FilePath) -> Sheet:
    """Read a file's cells."""
    return sheet_of_text(read_text(path))


def read_table(path: FilePath, columns: Sequence[Column]) -> Table:
    """Read a file and find these columns in it."""
    return find_table(read_sheet(path), columns)
