"""The `lotfrombearings` algorithm."""

from __future__ import annotations

from collections.abc import Sequence

from survey_tools import core, formats
from survey_tools.core.angles import format_angle
from survey_tools.core.errors import SurveyError
from survey_tools.core.findings import Note, Verdict
from survey_tools.reports.fields import HEIGHT_TYPE_FIELD, POINT_FIELDS, VERDICT_FIELD, Kind
from survey_tools.reports.plan import plotted as report
from survey_tools.reports.plan.fields import COURSE_FIELDS, PLOTTED_LOT_FIELDS, PlottedRow
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.outputs import PASSED, REPORT, LayerOutput, ValueOutput
from survey_tools.toolbox.base.parameters import (
    ANGLE_FORMAT,
    ANY_TABLE,
    Angle,
    Choice,
    File,
    Point,
    Source,
    Text,
)
from survey_tools.toolbox.inputs.crs import CRS, use_crs_of
from survey_tools.toolbox.inputs.land import (
    CSF,
    HEIGHT_OPTIONS,
    UNIT,
    read_csf,
    read_limit,
    read_unit,
)
from survey_tools.toolbox.inputs.layer_or_file import LayerOrFile
from survey_tools.toolbox.inputs.marks import TABLE_FILES
from survey_tools.toolbox.inputs.precision import LINEAR_TOLERANCE, LINEAR_TOLERANCE_PPM

LINES = Text(
    "LINES",
    "or type them",
    "A boundary to each line, in order round the lot: 47°51'50\" 20.115, or N47°51'E 66ft 6in. "
    "An arc: R 100 A 52.36 right, or R 100 D 30° right, after its chord's bearing unless it is "
    "tangent to the line before. Put ? for the one missing line, bearing or distance.",
    multiline=True,
).optional()
LINES_FILE = File(
    "LINES_FILE",
    "or a file of them",
    "A table with bearing and distance, and for arcs radius, arc and turn (left or right). "
    "Or an ArcGIS traverse file.",
    TABLE_FILES,
).optional()
LINES_TABLE = Source(
    "LINES_TABLE",
    "Table of bearings and distances",
    "A table in the project, with a file's columns.",
    ANY_TABLE,
).optional()
START_POINT = Point(
    "START_POINT", "Starting corner", "Left empty, the lot starts at 0, 0 on a local plane."
).optional()
SWING = Angle(
    "SWING", "Swing", "Added to every bearing, to turn the old plan's meridian onto the grid."
).optional()
METHOD = Choice(
    "METHOD",
    "Adjustment",
    "How the misclose is shared among the lines.",
    ("Bowditch", "Transit", "Unadjusted"),
    default=2,
)
NAME = Text("NAME", "Lot number", "The name that the lot is given.", "1").advanced()
PREFIX = (
    Text("PREFIX", "Corners' names begin with", "They are numbered from the starting corner.", "C")
    .advanced()
    .optional()
)

LOT = LayerOutput(
    "LOT",
    "Lot",
    "The lot, with true arcs, its areas and its misclose.",
    PLOTTED_LOT_FIELDS,
    shapes.CURVE_POLYGON,
    lambda row: shapes.curve_polygon([row.lot.ring]),
    styles.combined(styles.drawn(styles.fill()), styles.labelled(size=10)),
)
BOUNDARIES = LayerOutput(
    "BOUNDARIES",
    "Boundaries",
    "Each line as it is drawn, and as it was given.",
    COURSE_FIELDS,
    shapes.CURVE,
    lambda course: shapes.curve([course.drawn.segment]),
    styles.combined(
        styles.drawn(styles.stroke()), styles.dimensioned('"bearing"', styles.fixed("distance"))
    ),
)
CORNERS = LayerOutput(
    "CORNERS",
    "Corners",
    "The start of each line, named, for setting out.",
    (*POINT_FIELDS, VERDICT_FIELD, HEIGHT_TYPE_FIELD),
    shapes.POINT_Z,
    shapes.point,
    styles.combined(styles.drawn(styles.marker(size=1.8)), styles.labelled()),
)
LINEAR_MISCLOSE = ValueOutput(
    "LINEAR_MISCLOSE", "Linear misclose", "On the ground, before adjustment.", Kind.LENGTH
)
MISCLOSE_RATIO = ValueOutput("MISCLOSE_RATIO", "Misclose ratio", "The N of 1:N.")
GROUND_AREA = ValueOutput("GROUND_AREA", "Ground area", "From the true curves.", Kind.AREA)
MISSING_BEARING = ValueOutput(
    "MISSING_BEARING", "Bearing of the missing line", "In degrees, before the swing."
)
MISSING_DISTANCE = ValueOutput(
    "MISSING_DISTANCE", "Length of the missing line", "On the ground.", Kind.LENGTH
)


class LotFromBearingsAlgorithm(SurveyAlgorithm):
    """Draws a lot from the bearings and distances of an old plan, with its misclose and area.

    Bearings may be whole-circle or quadrant, and distances in metres, feet and inches, or links.
    A swing and a CSF bring the lot onto the grid. One missing line can be computed.

    An arc is its radius (R) with its length (A) or chord (CH), or its central angle (D) with any of
    those, and 'left' or 'right'. A bearing before it is its chord's, or with the word 'tangent' its
    direction at the start. The DD, TC and NC lines of an ArcGIS traverse are read too.
    """

    key = "lotfrombearings"
    title = "Lot from bearings and distances"
    toolbox_group = Group.PLAN
    search_tags = ("deed", "metes and bounds", "close", "misclose", "missing line", "links", "cogo")
    inputs = (
        *(LINES_TABLE, LINES_FILE, LINES, UNIT, START_POINT, CRS, SWING, CSF, METHOD),
        *(NAME, ANGLE_FORMAT, LINEAR_TOLERANCE, LINEAR_TOLERANCE_PPM, *HEIGHT_OPTIONS, PREFIX),
    )
    outputs = (
        *(LOT, BOUNDARIES, REPORT, CORNERS),
        *(LINEAR_MISCLOSE, MISCLOSE_RATIO, GROUND_AREA, MISSING_BEARING, MISSING_DISTANCE, PASSED),
    )

    def perform(self, job: Job) -> None:
        use_crs_of(job, job[START_POINT])
        courses, stated_start = _read_courses(job)
        start = _read_start(job, stated_start)
        csf = read_csf(job, [start])
        swing = job[SWING] or 0.0
        if swing:
            job.log(Note(f"{format_angle(swing)} is added to every bearing."))
        balancing = core.plan.Balancing(job[METHOD])

        lot = job.compute(
            core.plan.plot_lot, courses, start, swing, csf, balancing, read_limit(job)
        )

        job.say(report.summary(job.page(), lot))
        job.log(*lot.notes)
        # With a whole line computed, nothing is left to check the lot by.
        job.judge(lot.checks, is_complete=lot.closure is not None)
        job.set(GROUND_AREA, lot.ground_area)
        if lot.closure:
            job.set(LINEAR_MISCLOSE, lot.closure.misclose)
            job.set(MISCLOSE_RATIO, lot.closure.ratio)
        if lot.missing:
            job.set(MISSING_BEARING, lot.missing.bearing)
            job.set(MISSING_DISTANCE, lot.missing.distance)
        job.write(LOT, [PlottedRow(job[NAME], lot)])
        job.write(BOUNDARIES, lot.courses)
        job.write(CORNERS, lot.corners(job[PREFIX] or "", Verdict.of(job.passed)))
        job.report(f"Lot {job[NAME]}", report.fill, lot)


def _read_start(job: Job, stated: core.geometry.Position | None) -> core.geometry.Position:
    point = job[START_POINT]
    if stated and not point:
        job.log(Note("The lot starts at the traverse's own start point (SP)."))
        return stated[0] * job.unit, stated[1] * job.unit
    if job.grid:
        point = job.required(START_POINT, "A lot on a map grid needs a position.")
    return (point.easting, point.northing) if point else (0.0, 0.0)


def _read_courses(job: Job) -> tuple[Sequence[core.plan.Course], core.geometry.Position | None]:
    """Return the courses, and any starting corner that comes with them."""
    text, given = job[LINES], LayerOrFile("the bearings and distances", LINES_TABLE, LINES_FILE)
    if sum(each.is_given(job) for each in (LINES, LINES_FILE, LINES_TABLE)) != 1:
        raise SurveyError("Give the bearings and distances once: typed, as a file or as a table.")
    reading = read_unit(job), job[ANGLE_FORMAT]
    if traverse := formats.plan.read_arcgis_traverse(text, job[LINES_FILE], *reading):
        job.log(*traverse.notes)
        return traverse.courses, traverse.start
    if text is not None:
        return formats.plan.courses_of_text(text, *reading), None
    table = formats.plan.find_course_table(given.sheet(job))
    job.log(*table.notes)
    return formats.plan.courses_of_table(table, *reading), None
