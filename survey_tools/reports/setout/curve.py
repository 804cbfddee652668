"""The set-out sheet of one curve."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING

from survey_tools.core.angles import format_angle, format_bearing
from survey_tools.core.findings import Note
from survey_tools.reports.page import MOST_ROWS, Page
from survey_tools.reports.setout import parts
from survey_tools.reports.setout.fields import CURVE_FIELDS, CURVE_PEG_FIELDS, OFFSET_LINE_FIELDS

if TYPE_CHECKING:
    from survey_tools.core.setout import CurvePeg, CurveSheet

_BY_DEFLECTION = parts.columns(
    CURVE_PEG_FIELDS,
    *("name", "chainage", "deflection", "reading", "chord", "check_chord"),
    *("back_deflection", "back_reading", "back_chord"),
)
_BY_OFFSETS = parts.columns(
    CURVE_PEG_FIELDS,
    *("name", "chainage", "tangent_distance", "tangent_offset"),
    *("back_tangent_distance", "back_tangent_offset", "chord_distance", "chord_offset"),
)
_BY_COORDINATES = parts.columns(
    CURVE_PEG_FIELDS, "name", "chainage", "offset", "easting", "northing", "remark"
)


def headline(page: Page, sheet: CurveSheet) -> str:
    """Say what the curve is."""
    curve = sheet.curve
    return (
        f"{'Right' if curve.hand > 0 else 'Left'}-hand curve of radius {page.length(curve.radius)}"
        f" through {format_angle(curve.deflection)}, from chainage "
        f"{parts.chainage(page, curve.start_chainage)} to {parts.chainage(page, curve.end_chainage)}"
    )


def fill(page: Page, notes: Sequence[Note], sheet: CurveSheet) -> None:
    """Write the curve's elements, and its pegs by each of the four methods."""
    pegging = sheet.pegging
    rows = list(islice(sheet.rows(), MOST_ROWS))
    page.verdict(None, headline(page, sheet), f"{pegging.count:,} pegs.")
    page.warnings(notes)
    page.figure(parts.plan(page, pegging))
    page.heading("Elements")
    page.facts(_elements(page, sheet))
    if len(pegging.lines) > 1:
        page.table(OFFSET_LINE_FIELDS, sorted(pegging.lines, key=lambda line: line.offset))
    parts.say_if_cut(page, len(rows), pegging.count)
    for line in pegging.lines:
        _methods(page, line.name, [row for row in rows if row.peg.offset == line.offset])
        if not line.offset and (arc := sheet.arc_rows(MOST_ROWS)):
            _by_deflection(page, "CL, circular arc alone", arc)
    page.heading("Coordinates")
    page.table(_BY_COORDINATES, rows)
    page.assumptions(notes)


def _elements(page: Page, sheet: CurveSheet) -> list[tuple[str, str]]:
    curve = sheet.curve
    names = (
        *("radius", "deflection", "bearing_in", "bearing_out", "tangent_in", "tangent_out"),
        *("arc_length", "long_chord", "external", "mid_ordinate"),
    )
    facts = parts.facts_of(page, parts.columns(CURVE_FIELDS, *names), curve)
    facts.append(("Plane bearing of long chord", format_bearing(curve.chord_bearing, 0.1)))
    lengths = [("Chainage of IP", curve.ip_chainage)]
    lengths += zip(("In chord", "Through chord", "Out chord"), sheet.check_chords or ())
    facts += [(label, parts.chainage(page, value)) for label, value in lengths if value is not None]
    for side, transition in zip(("in", "out"), sheet.transitions):
        if transition.length:
            along, off = (parts.chainage(page, each) for each in (transition.along, transition.off))
            facts += [
                (f"Transition {side}", parts.chainage(page, transition.length)),
                ("Its angle", format_angle(transition.angle, 0.1)),
                ("Its end, along and off the tangent", f"{along}, {off}"),
                ("Its shift", parts.chainage(page, transition.shift)),
            ]
    return facts


def _methods(page: Page, title: str, rows: Sequence[CurvePeg]) -> None:
    _by_deflection(page, title, rows)
    start, end = rows[0].from_start.station, rows[0].from_end.station
    page.heading(f"{title}: tangent offsets and long-chord offsets")
    page.paragraph(
        f"Along the tangent from {start}, or the back tangent from {end}, then square towards the "
        f"curve. The long chord runs from {start} to {end}."
    )
    page.table(_BY_OFFSETS, rows)


def _by_deflection(page: Page, title: str, rows: Sequence[CurvePeg]) -> None:
    page.heading(f"{title}: deflection angles and chords")
    page.paragraph(
        f"Set up on {rows[0].from_start.station}, or on {rows[0].from_end.station} for the back "
        "values, with the circle at zero along the tangent there. A check chord is from the peg "
        "before, passing over the crown unless it is at an even chainage."
    )
    page.table(_BY_DEFLECTION, rows)
