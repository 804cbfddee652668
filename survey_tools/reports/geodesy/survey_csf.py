"""The report of a survey's CSF, with its coordinate schedule."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from survey_tools.core.errors import counted
from survey_tools.core.findings import Note
from survey_tools.reports.fields import pick
from survey_tools.reports.geodesy.fields import FACTOR_FIELDS
from survey_tools.reports.geodesy.schedules import Schedule
from survey_tools.reports.page import Page

if TYPE_CHECKING:
    from survey_tools.core.geodesy import SurveyCsf


def headline(survey: SurveyCsf) -> str:
    """State the CSF."""
    return f"Combined scale factor {survey.csf:.6f}"


def detail(survey: SurveyCsf) -> str:
    """Say where the CSF comes from, and how well it serves."""
    marks = counted(sum(each.csf is not None for each in survey.marks), "mark")
    line = survey.datum_line
    source = f"that of the line {line.from_name} to {line.to_name}" if line else "the marks' mean"
    return (
        f"It is {source}, {survey.csf:.8f}. The spread over {marks} is {survey.spread_ppm:.1f} ppm, "
        f"and the furthest from it is {survey.check.value:.1f} ppm; the tolerance is "
        f"{survey.check.limit:g} ppm."
    )


def fill(page: Page, notes: Sequence[Note], survey: SurveyCsf, schedule: Schedule) -> None:
    """Write the report."""
    page.verdict(survey.check.passed, headline(survey), detail(survey))
    page.warnings(notes)
    page.schedule(*schedule)
    page.heading("Factors at each mark")
    fields = pick(
        FACTOR_FIELDS,
        *("name", "height", "n_value", "ellipsoidal_height", "point_scale_factor"),
        *("height_factor", "csf", "departure_ppm", "convergence_deg"),
    )
    page.table(fields, survey.marks, flagged=lambda each: each.is_beyond_tolerance)
    page.paragraph(
        "CSF = point scale factor × height factor. Ground distance = grid distance / CSF. "
        "Grid bearing = azimuth + convergence."
    )
    page.assumptions(notes)
