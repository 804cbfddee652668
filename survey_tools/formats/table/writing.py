"""Writing a table as CSV that is safe to open in a spreadsheet."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence

from survey_tools.formats.table.sheets import cell_text

_FORMULA_STARTS = ("=", "+", "-", "@")
# A signed number or angle starts as a formula does, but holds nothing that could run.
_SIGNED_VALUE = re.compile(r"""[-+]\d[\d.°'"]*(?:[eE][-+]?\d+)?""", re.ASCII)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Write a table. None is blank, and text that would run as a formula gets an apostrophe.

    >>> csv_text(["name", "height"], [["=A1", -1.5]]).splitlines()
    ['name,height', "'=A1,-1.5"]
    """
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(value: object) -> str:
    text = cell_text(value)
    is_formula = text.startswith(_FORMULA_STARTS) and not _SIGNED_VALUE.fullmatch(text)
    return f"'{text}" if is_formula else text
