"""The outputs that a traverse and radiations share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from survey_tools import core
from survey_tools.core.errors import SurveyError
from survey_tools.core.findings import warnings_first
from survey_tools.reports.palette import GREY, NAVY, ORANGE, RED
from survey_tools.reports.traverse import fields, report, summary
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.outputs import LayerOutput
from survey_tools.toolbox.inputs.field_book import carried_by_control

if TYPE_CHECKING:
    from survey_tools.core.fieldbook import FieldBook
    from survey_tools.core.traverse import Traverse
    from survey_tools.toolbox.base.job import Job

_FAILED = "\"verdict\" = 'failed'"

STATIONS = LayerOutput(
    "STATIONS",
    "Stations",
    "The stations that were not radiated, with how each was fixed, and the control used, with its columns.",
    fields.STATION_FIELDS,
    shapes.POINT_Z,
    shapes.point,
    styles.combined(
        styles.drawn_by_rule(
            styles.Rule("Suspect", '"suspect"', styles.marker("circle", RED, 5.5, hollow=True)),
            styles.Rule(
                "Control", '"is_control"', styles.marker("equilateral_triangle", ORANGE, 4)
            ),
            styles.Rule("Station", 'NOT "is_control"', styles.marker("circle", NAVY, hollow=True)),
            styles.Rule("Failed", _FAILED, styles.marker("circle", RED, 3)),
        ),
        styles.labelled(size=10, priority=10),
    ),
)
SIDE_SHOTS = LayerOutput(
    "SIDE_SHOTS",
    "Side shots",
    "Points fixed by one bearing and distance from a station.",
    fields.SIDE_SHOT_FIELDS,
    shapes.POINT_Z,
    shapes.point,
    styles.combined(
        styles.drawn_by_rule(
            styles.Rule("Failed", _FAILED, styles.marker("circle", RED, 1.8)),
            styles.Rule("Side shot", "ELSE", styles.marker("circle", GREY, 1.3)),
        ),
        styles.labelled(size=8, priority=3),
    ),
)
MEASURED_LINES = LayerOutput(
    "MEASURED_LINES",
    "Measured lines",
    "The legs, and every other line measured between stations and known marks, such as to the "
    "backsight. Give it to the tools that compare a datum line.",
    fields.MEASURED_LINE_FIELDS,
    shapes.LINE,
    lambda line: shapes.line((line.start.position, line.end.position)),
    styles.drawn(styles.stroke(GREY, 0.2)),
    by_default=False,
)


def computed(
    job: Job, compute: Callable[..., Traverse], book: FieldBook, *arguments: object
) -> Traverse:
    """Compute a book. What its reading assumed is logged with the result, or before a refusal."""
    try:
        return job.compute(compute, book, *arguments, job.progress)
    except SurveyError:
        job.log(*book.notes)
        raise


def write_outcome(
    job: Job, book: FieldBook, control: core.marks.Control | None, traverse: Traverse
) -> None:
    """Write the log, the verdict, the stations, the measured lines and the report."""
    job.log(*warnings_first((*traverse.notes, *book.notes)))
    job.say(summary.description(traverse))
    job.say(f"New points: {summary.tally(traverse) or 'none'}.")
    job.log_checks(traverse.checks)
    job.say(f"{summary.headline(traverse)}.")
    job.conclude(traverse.passed)
    names = [station.name for station in traverse.stations]
    job.rests_only_on(names)
    job.write(STATIONS, traverse.stations, *carried_by_control(job, control, names))
    job.write(MEASURED_LINES, (*traverse.legs, *traverse.ties))
    job.report(book.name, report.fill_report, traverse)
