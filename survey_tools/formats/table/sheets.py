"""Sheets: rows of text cells, before anything is known of their meaning."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from survey_tools.core.findings import Note

BLANKS = " "
"""The separator of a file whose cells are parted by blanks, and so can never be empty."""


@dataclass(frozen=True)
class Sheet:
    """Rows of trimmed cells, each with its number in the source."""

    name: str
    rows: Sequence[tuple[int, Sequence[str]]]
    row_word: str = "line"
    """What a message calls a row: 'line', 'row' or 'feature'."""
    header: Sequence[str] | None = None
    """A layer's field names. A file's header is among its rows."""
    notes: tuple[Note, ...] = ()
    separator: str = ""
    """What parted the cells of a text file."""
    others: tuple[Sheet, ...] = ()
    """The later worksheets of a workbook."""
    title: str = ""
    """A worksheet's name on its tab."""

    def place(self, line: int) -> str:
        """Name a row for a message."""
        return f"{self.name}, {self.row_word} {line}"


def cell_text(value: object) -> str:
    """Write a typed value, from a layer or a spreadsheet, as the text that a person typed."""
    if value is None:
        return ""
    if not isinstance(value, float):
        return str(value).strip()
    # Fifteen digits drop the noise of a float, which would turn 47.515 into 47.51499999999999.
    text = f"{value:.15g}"
    return f"{Decimal(text):f}" if "e-" in text else text
