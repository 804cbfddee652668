"""Sheets: rows of text cells, before anything is known of their meaning."""

from __future__ import annotations

import csv
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from survey_tools.core.errors import SurveyError
from survey_tools.core.findings import Note
from survey_tools.formats.text import TextFile

_SEPARATORS = ("\t", ";", "|", ",")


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


def cell_text(value: object) -> str:
    """Write a typed value, from a layer or a spreadsheet, as the text that a person typed."""
    if value is None:
        return ""
    # Fifteen digits drop the noise of a float, which would turn 47.515 into 47.51499999999999.
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def sheet_of_text(text: TextFile) -> Sheet:
    """Split lines into cells, at the separator that most lines agree on."""
    sample = [line for line in text.lines[:200] if line.strip()]

    def agreement(separator: str) -> int:
        counts = Counter(line.count(separator) for line in sample if separator in line)
        return max(counts.values(), default=0)

    reader = csv.reader(
        text.lines, delimiter=max(_SEPARATORS, key=agreement), skipinitialspace=True
    )
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise SurveyError(f"{text.place(reader.line_num)} cannot be read: {error}.") from None
    return Sheet(text.name, [row for row in rows if any(row[1])], notes=text.notes)
