"""The `reestablish` algorithm."""

from __future__ import annotations

from pathlib import Path

from survey_tools import core, formats
from survey_tools.core.errors import SurveyError, listed, located
from survey_tools.core.units import MILLIMETRE
from survey_tools.reports.boundaries import reestablishment as report
from survey_tools.reports.boundaries.fields import (
    COMPARISON_FIELDS,
    FRONTAGE_FIELDS,
    PLAN_CORNER_FIELDS,
    SWUNG_LINE_FIELDS,
)
from survey_tools.reports.fields import Kind
from survey_tools.reports.palette import GREEN, GREY, ORANGE, RED
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.outputs import PASSED, REPORT, LayerOutput, ValueOutput
from survey_tools.toolbox.base.parameters import (
    ANGLE_FORMAT,
    ANY_TABLE,
    File,
    Flag,
    Number,
    Source,
    Text,
)
from survey_tools.toolbox.inputs.carried import CarriedColumns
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
from survey_tools.toolbox.inputs.marks import (
    COLUMN_ORDER,
    POINT_FILES,
    MarkFields,
    file_filter,
    read_named_marks,
    read_point_file,
)
from survey_tools.toolbox.inputs.precision import LINEAR_TOLERANCE, LINEAR_TOLERANCE_PPM

PLAN_FILE = File(
    "PLAN_FILE",
    "or old plan file",
    "A table of its lines, with from, to, bearing and distance, and for arcs radius and turn (left "
    "or right). Or a LandXML plan.",
    file_filter("Tables and LandXML", "csv txt tsv xlsx ods xml"),
).optional()
PLAN_TABLE = Source(
    "PLAN_TABLE", "Table of the old plan's lines", "A table in the project.", ANY_TABLE
).optional()
FOUND = Source(
    "FOUND",
    "Found marks",
    "Surveyed points, such as a traverse's side shots, under the old plan's names for them. Other "
    "points are passed over.",
    ANY_TABLE,
).optional()
FOUND_FILE = File(
    "FOUND_FILE", "or a file of them", "A table, or a controller's point file.", POINT_FILES
).optional()
FOUND_FIELDS = MarkFields(FOUND.key)
HOLD = Text(
    "HOLD",
    "Marks to hold",
    "Two names or more. Left empty, all the marks that agree are held, and the run does not pass if "
    "any does not.",
).optional()
FRONTAGE = Text(
    "FRONTAGE",
    "Frontage",
    "Its two found ends, as in A D, for its excess or shortage. Name corners between them if it is "
    "not the shortest way along the plan's lines. A semicolon starts another.",
).optional()
SHARE = Flag(
    "SHARE",
    "Share the frontage's excess or shortage",
    "The corners between its ends are moved, in proportion to the original lengths.",
)
KEEP_MARKS = Flag(
    "KEEP_MARKS",
    "Put the held corners on their marks",
    "Each held mark is then its own corner. Otherwise every corner keeps the old plan's figures.",
)
ORIGIN = (
    Text(
        "ORIGIN",
        "Origin mark",
        "A found mark for the plan to pass through exactly. The held marks then give only the swing.",
    )
    .advanced()
    .optional()
)
TOLERANCE = Number(
    "TOLERANCE",
    "Marks agree within (mm)",
    "How far a found mark may be from where the old plan puts it. An old survey may need more.",
    20,
    above=0,
    decimals=1,
)

CORNERS = LayerOutput(
    "CORNERS",
    "Re-established corners",
    "Every point of the old plan, and how far any found mark is from it.",
    PLAN_CORNER_FIELDS,
    shapes.POINT_Z,
    lambda corner: shapes.point(corner.mark),
    styles.combined(
        styles.drawn_by_rule(
            styles.Rule("May be disturbed", '"suspect"', styles.marker(colour=RED, size=3)),
            styles.Rule("Held", '"held" AND NOT "suspect"', styles.marker("triangle", GREEN, 3)),
            styles.Rule("Not found", 'NOT "found"', styles.marker(colour=ORANGE, hollow=True)),
            styles.Rule("Found, and not held", "ELSE", styles.marker()),
        ),
        styles.labelled(priority=8),
    ),
)
LINES = LayerOutput(
    "LINES",
    "Old plan's lines",
    "Each line with its stated figures, its bearing swung. 'Survey plan' takes them as stated lines.",
    SWUNG_LINE_FIELDS,
    shapes.CURVE,
    lambda line: shapes.curve([line.stated.segment]),
    styles.combined(
        styles.drawn(styles.stroke()), styles.dimensioned('"bearing"', styles.fixed("distance"))
    ),
)
COMPARISONS = LayerOutput(
    "COMPARISONS",
    "Measured against original",
    "The bearing and the ground distance between found marks, beside those of the old plan.",
    COMPARISON_FIELDS,
    shapes.LINE,
    lambda each: shapes.line((each.start.position, each.end.position)),
    styles.drawn_by_rule(
        styles.Rule("Agrees", '"agrees"', styles.stroke(GREY, 0.15, dashed=True)),
        styles.Rule("Does not agree", "ELSE", styles.stroke(RED, 0.25, dashed=True)),
    ),
)
FRONTAGES = LayerOutput(
    "FRONTAGES",
    "Frontages",
    "Each line of a frontage, with its share of the excess or shortage.",
    FRONTAGE_FIELDS,
    by_default=False,
)
SWING = ValueOutput("SWING", "Swing", "The degrees that are added to the old bearings.")
SITE_CSF = ValueOutput("SITE_CSF", "CSF", "The scale that was held, for the tools that follow.")
EXCESS = ValueOutput(
    "EXCESS", "Excess", "Measured minus original, summed along the frontage.", Kind.LENGTH
)
HELD = ValueOutput("HELD", "Held marks", "Their names, with commas between them.", Kind.TEXT)
SUSPECTS = ValueOutput("SUSPECTS", "Suspects", "The marks that may be disturbed.", Kind.TEXT)


class ReestablishAlgorithm(SurveyAlgorithm):
    """Swings and shifts an old plan onto the marks that were found, and gives every corner of it.

    The old plan is a table of named lines: boundaries, arcs, ties and connections, on any meridian.
    Its scale is held at the CSF, so its ground distances are kept. The report gives its own
    miscloses, measured against original between the marks, and any mark that seems disturbed.

    Two found marks give coordinates by which to search for the rest. The tool computes and
    compares: where the boundary is remains your decision, which you give in 'Marks to hold'.
    """

    key = "reestablish"
    title = "Re-establish boundaries"
    toolbox_group = Group.PLAN
    search_tags = (
        *("reinstatement", "redefinition", "old plan", "found marks", "swing", "links"),
        *("excess", "shortage", "search coordinates", "cadastral"),
    )
    inputs = (
        *(PLAN_TABLE, PLAN_FILE, UNIT, FOUND, FOUND_FILE, HOLD, TOLERANCE, KEEP_MARKS, FRONTAGE),
        *(SHARE, CRS, CSF, ORIGIN, ANGLE_FORMAT, LINEAR_TOLERANCE, LINEAR_TOLERANCE_PPM),
        *(*HEIGHT_OPTIONS, COLUMN_ORDER.advanced(), *FOUND_FIELDS.parameters),
    )
    needs = (FOUND.key,)
    outputs = (
        *(CORNERS, LINES, COMPARISONS, FRONTAGES, REPORT),
        *(SWING, SITE_CSF, EXCESS, HELD, SUSPECTS, PASSED),
    )

    def perform(self, job: Job) -> None:
        marks = _read_found(job)
        failed_marks = set(job.failed_inputs)
        name, lines = _read_plan(job)
        failed_lines = set(job.failed_inputs) - failed_marks
        found, notes = core.boundaries.found_by_name(lines, marks)
        job.log(*notes)
        csf = read_csf(job, [mark.position for mark in found.values()], marks)
        adoption = _read_adoption(job, lines)

        result = job.compute(core.boundaries.reestablish, lines, found, csf, adoption, job.progress)

        job.rests_only_on([*result.rested_on, *failed_lines])
        job.say(report.summary(result))
        job.log(*result.notes)
        job.log_checks(result.checks)
        job.conclude(result.passed)
        job.set(SWING, result.holding.swing)
        job.set(SITE_CSF, csf)
        job.set(EXCESS, sum(each.excess for each in result.frontages) if result.frontages else None)
        job.set(HELD, ", ".join(result.holding.held))
        job.set(SUSPECTS, listed(result.holding.disturbed, most=len(found)))
        details = list(map(formats.boundaries.with_plan_details, result.corners))
        job.write(CORNERS, result.corners, CarriedColumns(details))
        job.write(LINES, result.lines)
        job.write(COMPARISONS, result.comparisons)
        job.write(FRONTAGES, [line for each in result.frontages for line in each.lines])
        job.report(name, report.fill, result)


def _read_found(job: Job) -> list[core.marks.Mark]:
    layer, path = LayerOrFile("the found marks", FOUND, FOUND_FILE).read(job)
    use_crs_of(job, layer)
    if layer:
        return read_named_marks(job, layer, FOUND_FIELDS)
    if path is None:
        raise SurveyError("Give the found marks, as a layer or as a file.")
    return read_point_file(job, path).named_marks


def _read_plan(job: Job) -> tuple[str, list[core.boundaries.OriginalLine]]:
    given = LayerOrFile("the old plan", PLAN_TABLE, PLAN_FILE)
    path, reading = given.read(job)[1], (read_unit(job), job[ANGLE_FORMAT])
    if path:
        name = Path(path).name
        lines, notes = job.compute(formats.boundaries.read_old_plan, path, *reading, job.progress)
    else:
        name = (sheet := given.sheet(job)).name
        lines, notes = formats.boundaries.old_plan_of_sheet(sheet, *reading)
    job.log(*notes)
    return name, lines


def _read_adoption(job: Job, lines: list[core.boundaries.OriginalLine]) -> core.boundaries.Adoption:
    known = {core.marks.loosely(name) for line in lines for name in (line.from_name, line.to_name)}
    if job[SHARE]:
        job.required(FRONTAGE, "It says where the excess or shortage is to be shared.")
    with located(FRONTAGE.title):
        frontages = formats.boundaries.parse_name_runs(job[FRONTAGE] or "", known)
    return core.boundaries.Adoption(
        formats.boundaries.parse_names(job[HOLD] or "", known),
        job[ORIGIN],
        frontages,
        job[SHARE],
        job[KEEP_MARKS],
        job[TOLERANCE] * MILLIMETRE,
        read_limit(job),
    )
