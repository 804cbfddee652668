"""The one table reader, for files and layers alike.

A source becomes a `Sheet` of text cells. `find_table` then finds the header row and the wanted
`Column`s in it, and each `Row` reads its cells as names, lengths and angles.
"""

from survey_tools.formats.table.columns import Column
from survey_tools.formats.table.reading import read_sheet, read_table
from survey_tools.formats.table.rows import Row, Table, find_table
from survey_tools.formats.table.sheets import Sheet, cell_text, sheet_of_text
from survey_tools.formats.table.writing import csv_text

__all__ = [
    "Column",
    "Row",
    "Sheet",
    "Table",
    "cell_text",
    "csv_text",
    "find_table",
    "read_sheet",
    "read_table",
    "sheet_of_text",
]
