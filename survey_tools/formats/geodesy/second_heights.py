"""A table of marks with a column of ellipsoidal heights beside its AHD ones, as AUSPOS gives."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Optional

from survey_tools.core.errors import SurveyError, quoted
from survey_tools.core.findings import Note
from survey_tools.core.geodesy import HeightSystem
from survey_tools.core.marks import SAME_POSITION, Mark
from survey_tools.formats.marks import HEIGHT
from survey_tools.formats.table import Column, Sheet, Table, find_table

Heights = Sequence[Optional[float]]

_ELLIPSOIDAL = Column(
    "ellipsoidal_height",
    ("ellipsoid height", "ellipsoidal", "ell height", "ell ht", "ellip height", "h ell", "ellh"),
)
_ORTHOMETRIC = Column("orthometric_height", ("derived ahd", "ortho height"))
_NAMED_AS_AHD = re.compile(r"ahd|ortho", re.IGNORECASE)


def with_heights_of_their_kind(
    sheet: Sheet, marks: Sequence[Mark], system: HeightSystem, unit: float = 1.0
) -> tuple[list[Mark], list[Note]]:
    """Give marks the kind of height that `system` says they have, and N if both kinds tell it."""
    table = find_table(sheet, (_ORTHOMETRIC, _ELLIPSOIDAL, HEIGHT))
    if not table.has(_ELLIPSOIDAL.name):
        if system.ellipsoidal and (column := _ahd_heading(table)):
            raise _doubt(
                sheet, f"the heights are said to be ellipsoidal, but their column is {column}"
            )
        return list(marks), []
    heading = _heading(table, _ELLIPSOIDAL)
    own = [mark.height for mark in marks]
    ellipsoidal = [row.length(_ELLIPSOIDAL.name, unit) for row in table.rows]
    ahd = [row.length(_ORTHOMETRIC.name, unit) for row in table.rows]
    is_unstated = all(each is None for each in own) or _agree(own, ellipsoidal)
    if system.ellipsoidal:
        by_n = [_sum(mark.height, mark.n_value) for mark in marks]
        if not (
            is_unstated or _ahd_heading(table) or _agree(own, ahd) or _agree(by_n, ellipsoidal)
        ):
            raise _doubt(sheet, f"the marks' heights differ from those in {heading}")
        return _with(marks, ellipsoidal), [Note(f"Heights are from the column {heading}.")]
    notes = []
    if is_unstated and not table.has(_ORTHOMETRIC.name):
        raise _doubt(sheet, f"the heights are said to be AHD, but they are those of {heading}")
    if is_unstated:
        marks = _with(marks, ahd)
        notes.append(Note(f"Heights are from the column {_heading(table, _ORTHOMETRIC)}."))
    if system.geoid or system.n_value is not None:
        return list(marks), notes
    completed = [
        replace(mark, n_value=height - mark.height)
        if mark.n_value is None and mark.height is not None and height is not None
        else mark
        for mark, height in zip(marks, ellipsoidal)
    ]
    if completed != list(marks):
        notes.append(Note(f"N is {heading} less the AHD height."))
    return completed, notes


def _heading(table: Table, column: Column) -> str:
    return quoted(table.headings[column.name][0].text) if table.has(column.name) else ""


def _ahd_heading(table: Table) -> str:
    """Return the heading of the marks' heights, if it says that they are AHD."""
    heading = _heading(table, HEIGHT) or _heading(table, _ORTHOMETRIC)
    return heading if _NAMED_AS_AHD.search(heading) else ""


def _agree(some: Heights, others: Heights) -> bool:
    gaps = [
        abs(one - other)
        for one, other in zip(some, others)
        if one is not None and other is not None
    ]
    return bool(gaps) and max(gaps) <= 2 * SAME_POSITION


def _sum(one: float | None, other: float | None) -> float | None:
    return None if one is None or other is None else one + other


def _with(marks: Sequence[Mark], heights: Heights) -> list[Mark]:
    return [replace(mark, height=height) for mark, height in zip(marks, heights)]


def _doubt(sheet: Sheet, fault: str) -> SurveyError:
    return SurveyError(
        f"{sheet.name}: {fault}. Check what the heights are said to be (HEIGHT_TYPE), or choose "
        "their field (HEIGHT_FIELD)."
    )
