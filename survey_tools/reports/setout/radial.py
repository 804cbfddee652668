"""The sheet of a radial set-out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from survey_tools.core.angles import format_bearing
from survey_tools.core.errors import counted
from survey_tools.core.findings import Note
from survey_tools.reports.fields import CODE_FIELD, POINT_FIELDS
from survey_tools.reports.figures import Sketch
from survey_tools.reports.page import Page
from survey_tools.reports.palette import NAVY, ORANGE, PALE_GREY
from survey_tools.reports.setout import parts
from survey_tools.reports.setout.fields import RADIAL_FIELDS

if TYPE_CHECKING:
    from survey_tools.core.setout import RadialSetOut

_SIGHTS = parts.columns(
    RADIAL_FIELDS,
    *("name", "code", "grid_bearing", "angle", "ground_distance", "slope_distance", "zenith"),
    *("height_difference", "height"),
)
_WORKING = parts.columns(
    RADIAL_FIELDS, "name", "easting", "northing", "plane_bearing", "plane_distance", "csf"
)


def headline(result: RadialSetOut) -> str:
    """Say what is set out, and from where."""
    backsight = f"{result.backsight.mark.name} at " if result.backsight else ""
    return (
        f"{counted(len(result.rays), 'point')} from {result.set_up.station.name}, backsight "
        f"{backsight}grid bearing {format_bearing(result.backsight_bearing)}"
    )


def fill(page: Page, notes: Sequence[Note], result: RadialSetOut) -> None:
    """Write the set-up with its check on the backsight, and then each sight."""
    page.verdict(
        None,
        headline(result),
        "Distances are those to measure on the ground. Set the instrument's scale factor to 1.",
    )
    page.warnings(notes)
    page.figure(_plan(page, result))
    page.heading("Set-up")
    marks = [result.set_up.station, *([result.backsight.mark] if result.backsight else [])]
    page.table((*POINT_FIELDS, CODE_FIELD), marks)
    if result.backsight:
        page.paragraph("Before setting out, measure the backsight. It should read:")
        page.table(_SIGHTS, [result.backsight])
    page.heading("Sights")
    page.table(_SIGHTS, result.rays)
    page.heading("On the grid")
    page.table(_WORKING, result.rays)
    page.assumptions(notes)


def _plan(page: Page, result: RadialSetOut) -> Sketch:
    station = result.set_up.station
    rays = result.rays[:: len(result.rays) // parts.MOST_DRAWN + 1]
    marks = [station, *([result.backsight.mark] if result.backsight else [])]
    control = [mark.position for mark in marks]
    positions = [ray.mark.position for ray in rays]
    sketch = Sketch([*control, *positions], page.unit)
    for position in positions:
        sketch.line([control[0], position], PALE_GREY, 0.7)
    sketch.line(control, ORANGE, 1.5, dashed=True)
    for mark, position in zip(marks, control):
        sketch.mark(position, mark.name, "triangle", ORANGE)
    for ray, position in zip(rays, positions):
        sketch.mark(position, ray.mark.name if len(rays) <= 40 else "", "dot", NAVY)
    return sketch
