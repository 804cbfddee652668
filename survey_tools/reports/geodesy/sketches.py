"""A sketch of joins."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from survey_tools.reports.figures import Sketch
from survey_tools.reports.page import MOST_ROWS, Page
from survey_tools.reports.palette import NAVY, ORANGE

if TYPE_CHECKING:
    from survey_tools.core.geodesy import Join


def sketch_of(page: Page, joins: Sequence[Join], datum: Join | None = None) -> Sketch:
    """Draw joins and name their marks. A datum line stands out from the rest."""
    joins = [*joins[:MOST_ROWS], *([datum] if datum else [])]
    marks = dict.fromkeys(mark for join in joins for mark in (join.start, join.end))
    sketch = Sketch([mark.position for mark in marks], page.unit, 340)
    for join in joins:
        colour, width = (ORANGE, 3.0) if join == datum else (NAVY, 1.2)
        sketch.line((join.start.position, join.end.position), colour, width)
    for mark in marks:
        sketch.mark(mark.position, mark.name)
    return sketch
