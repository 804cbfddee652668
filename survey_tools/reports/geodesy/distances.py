"""The report of reduced distances."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from survey_tools.core.errors import counted
from survey_tools.core.findings import Note
from survey_tools.reports.fields import pick
from survey_tools.reports.geodesy.fields import DISTANCE_FIELDS, DISTANCE_KINDS
from survey_tools.reports.page import Page

if TYPE_CHECKING:
    from survey_tools.core.geodesy import ReducedDistance

_ENDS = ("from_name", "to_name")


def fill(page: Page, notes: Sequence[Note], reduced: Sequence[ReducedDistance], kind: int) -> None:
    """Write the report."""
    rows = [each for each in reduced if each.given.distance]
    page.verdict(None, counted(len(rows), "distance"), f"Given as: {DISTANCE_KINDS[kind].lower()}.")
    page.warnings(notes)
    if any(not each.given.corrections.changes_nothing for each in rows):
        page.heading("EDM corrections")
        names = ("edm_distance", "prism_constant", "ppm", "edm_correction_mm", "slope_distance")
        page.table(pick(DISTANCE_FIELDS, *_ENDS, *names), rows)
    page.heading("Distances")
    kinds = ("slope", "mark_to_mark", "horizontal", "ground", "sea_level", "ellipsoid", "plane")
    page.table(pick(DISTANCE_FIELDS, *_ENDS, *(f"{each}_distance" for each in kinds)), rows)
    page.paragraph(
        "The horizontal distance is at the mean height of the instrument and the target, and the "
        "ground distance at that of the two marks. Grid distance = ground distance × CSF."
    )
    page.heading("Factors")
    factors = ("height_difference", "earth_radius", "line_scale_factor", "csf")
    page.table(pick(DISTANCE_FIELDS, *_ENDS, *factors), rows)
    page.assumptions(notes)
