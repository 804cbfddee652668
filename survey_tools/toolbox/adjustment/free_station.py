"""The `freestation` algorithm."""

from __future__ import annotations

from survey_tools import core, formats
from survey_tools.core.errors import SurveyError
from survey_tools.reports.adjustment import fields
from survey_tools.reports.adjustment import fixes as report
from survey_tools.reports.fields import Kind
from survey_tools.reports.palette import GREY
from survey_tools.toolbox.adjustment import parameters
from survey_tools.toolbox.adjustment.outputs import (
    DEGREES_OF_FREEDOM,
    RESIDUALS,
    STATIONS,
    VARIANCE_FACTOR,
    carried_by_stations,
    station_point,
    write_outcome,
)
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.outputs import PASSED, REPORT, LayerOutput, ValueOutput
from survey_tools.toolbox.base.parameters import ANGLE_FORMAT, Text
from survey_tools.toolbox.inputs import field_book, precision, reduction
from survey_tools.toolbox.inputs.heights import HEIGHT_PARAMETERS

SIGHTS = Text(
    "SIGHTS",
    "or type the sights",
    "A line for each mark: its name, the circle reading and the horizontal ground distance, such "
    "as 'PM1, 48 53 15, 304.864'. Leave out a reading or a distance that was not taken.",
    multiline=True,
).optional()
FREE_STATION = Text(
    "FREE_STATION",
    "Free station",
    "The station to fix, or the name for one whose sights are typed. Left empty, every set-up "
    "that is not on a known mark is fixed, also from the points that other set-ups have fixed.",
).optional()

SIDE_SHOTS = LayerOutput(
    "SIDE_SHOTS",
    "Side shots",
    "The new points that were sighted, such as the mark beside an eccentric set-up.",
    fields.NEW_POINT_FIELDS,
    shapes.POINT_Z,
    station_point,
    styles.combined(
        styles.drawn(styles.marker("cross", GREY)), styles.labelled(size=8, priority=3)
    ),
)
EASTING = ValueOutput("EASTING", "Easting", "Of the first free station.", Kind.LENGTH)
NORTHING = ValueOutput("NORTHING", "Northing", "Of the first free station.", Kind.LENGTH)
STATION_HEIGHT = ValueOutput("STATION_HEIGHT", "Height", "Of the first free station.", Kind.LENGTH)
ORIENTATION = ValueOutput(
    "ORIENTATION", "Orientation", "The plane bearing in degrees of its circle's zero."
)


class FreeStationAlgorithm(SurveyAlgorithm):
    """Fixes a set-up on an unknown point from its sights to known marks (resection).

    It takes any mix of angles and distances: directions to three marks, or to two with a
    distance, or distances to three. More give a check. An eccentric set-up beside a known mark is
    a free station with one short sight.

    Give a field book or type the sights. It warns near the danger circle, where angles alone
    cannot fix a station. Its stations can serve as the control for another tool.
    """

    key = "freestation"
    title = "Free station (resection)"
    toolbox_group = Group.TRAVERSE
    search_tags = ("resection", "eccentric", "satellite station", "trilateration", "danger circle")
    inputs = (
        *field_book.BOOK_AND_CONTROL[:2],
        SIGHTS,
        *field_book.BOOK_AND_CONTROL[2:],
        FREE_STATION,
        *HEIGHT_PARAMETERS,
        *(parameters.BLUNDERS.advanced(), parameters.SCALING, field_book.SAME_MARKS),
        *parameters.WEIGHT_PARAMETERS,
        *reduction.REDUCTION_PARAMETERS,
        *field_book.BOOK_AND_CONTROL_OPTIONS,
    )
    outputs = (
        *(STATIONS, SIDE_SHOTS, RESIDUALS, precision.ELLIPSES, REPORT),
        *(EASTING, NORTHING, STATION_HEIGHT, ORIENTATION),
        *(VARIANCE_FACTOR, DEGREES_OF_FREEDOM, PASSED),
    )

    def perform(self, job: Job) -> None:
        control = field_book.read_control(job) or core.marks.Control()
        book, name = _read_book(job), job[FREE_STATION] or ""
        survey = core.adjustment.Survey((), control, reduction.read_site(job))
        options = field_book.read_options(job)

        survey = job.compute(
            core.traverse.with_field_book, survey, book, options, job.progress, name
        )
        survey, testing = parameters.weighted(job, survey), parameters.read_testing(job)
        fixed = job.compute(core.adjustment.fix_free_stations, survey, name, testing, job.progress)

        write_outcome(job, fixed.adjustment)
        stations = [each.station for each in fixed.stations]
        for station in stations:
            job.say(report.whereabouts(job.page(), station))
        rows = [*stations, *fixed.marks]
        job.write(STATIONS, rows, carried_by_stations(job, rows))
        job.write(SIDE_SHOTS, fixed.side_shots)
        precision.write_ellipses(job, [*stations, *fixed.marks])
        job.report(book.name, report.fill_free_stations, fixed)
        for output, value in zip((EASTING, NORTHING, STATION_HEIGHT), stations[0][1:4]):
            job.set(output, value)
        job.set(ORIENTATION, fixed.stations[0].orientation)


def _read_book(job: Job) -> core.fieldbook.FieldBook:
    typed = job[SIGHTS]
    if not typed:
        return field_book.read_field_book(job)
    if job[field_book.FIELD_BOOK.optional()] or job[field_book.OBSERVATIONS]:
        raise SurveyError("Give a field book or type the sights, not both.")
    station = job[FREE_STATION] or "FS1"
    return job.compute(
        formats.adjustment.book_of_typed_sights, typed, station, job[ANGLE_FORMAT], job.unit
    )
