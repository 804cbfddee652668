"""The report of joins."""

from __future__ import annotations

from collections.abc import Sequence

from survey_tools.core.errors import counted
from survey_tools.core.findings import Note
from survey_tools.reports.fields import pick
from survey_tools.reports.geodesy.fields import JOIN_FIELDS, Labelled
from survey_tools.reports.geodesy.sketches import sketch_of
from survey_tools.reports.page import Page

_ENDS = ("from_name", "to_name")
SIGNS = (
    "Grid bearing = azimuth + convergence. Plane bearing = grid bearing + arc-to-chord. "
    "Line scale factor = plane / ellipsoid distance. CSF = plane / ground distance."
)


def sentence(row: Labelled) -> str:
    """Write a join in a line."""
    join, rounding = row
    figures = filter(None, (rounding.bearing_of(join.line), rounding.distance_of(join.line)))
    return f"{join.from_name} to {join.to_name}: {', '.join(figures)}"


def fill(page: Page, notes: Sequence[Note], rows: Sequence[Labelled]) -> None:
    """Write the report."""
    headline = sentence(rows[0]) if len(rows) == 1 else counted(len(rows), "join")
    page.verdict(None, headline, "Grid bearings at the first mark, and ground distances.")
    page.warnings(notes)
    page.figure(sketch_of(page, [row.item for row in rows]))
    page.heading("Bearings")
    bearings = [field.name for field in JOIN_FIELDS if field.name.endswith(("_deg", "_sec"))]
    page.table(pick(JOIN_FIELDS, *_ENDS, *bearings), rows)
    page.heading("Distances")
    distances = [field.name for field in JOIN_FIELDS if field.name.endswith("_distance")]
    factors = ("line_scale_factor", "csf", "height_difference")
    page.table(pick(JOIN_FIELDS, *_ENDS, *distances, *factors), rows)
    page.paragraph(SIGNS)
    page.assumptions(notes)
