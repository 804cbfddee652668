"""The `traverse` algorithm."""

from __future__ import annotations

from dataclasses import replace

from survey_tools import core
from survey_tools.core.findings import none_failed
from survey_tools.core.memory import collector_paused
from survey_tools.reports.fields import Kind
from survey_tools.reports.palette import RED
from survey_tools.reports.traverse.fields import LEG_FIELDS, METHOD_NAMES
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.outputs import PASSED, REPORT, LayerOutput, ValueOutput
from survey_tools.toolbox.base.parameters import Choice, Text
from survey_tools.toolbox.inputs import field_book, precision, reduction
from survey_tools.toolbox.inputs.heights import HEIGHT_PARAMETERS
from survey_tools.toolbox.traverse import parameters
from survey_tools.toolbox.traverse.outputs import (
    MEASURED_LINES,
    SIDE_SHOTS,
    STATIONS,
    computed,
    write_outcome,
)

METHOD = Choice(
    "METHOD",
    "Adjustment",
    "Bowditch shares the misclose by the length of each leg, and transit by its departure and "
    "latitude; both first balance the angles. Unadjusted changes nothing. Least squares weights "
    "every angle and distance by the standard deviations under the advanced parameters.",
    METHOD_NAMES,
)
ROUTE = Text(
    "ROUTE",
    "Route",
    "The stations in order, such as 'PM1, T1, T2, PM2', from a known mark. Left empty, it is found "
    "from the book. Write '1093 = 104' for a mark that was shot under another name.",
).optional()

LEGS = LayerOutput(
    "LEGS",
    "Legs",
    "Each leg joined between its final coordinates, and as it was measured.",
    LEG_FIELDS,
    shapes.LINE,
    lambda leg: shapes.line((leg.start.position, leg.end.position)),
    styles.combined(
        styles.drawn_by_rule(
            styles.Rule("Suspect", '"suspect"', styles.stroke(RED, 0.9)),
            styles.Rule("Leg", "ELSE", styles.stroke()),
        ),
        styles.dimensioned('"bearing"', styles.fixed("ground_distance")),
    ),
)
ANGULAR_MISCLOSE = ValueOutput(
    "ANGULAR_MISCLOSE", "Angular misclose", "In seconds, known - computed."
)
LINEAR_MISCLOSE = ValueOutput(
    "LINEAR_MISCLOSE",
    "Linear misclose",
    "After the angles are balanced. With known marks along the way, that of the section nearest its limit.",
    Kind.LENGTH,
)
MISCLOSE_RATIO = ValueOutput("MISCLOSE_RATIO", "Misclose ratio", "The N of 1:N.")
HEIGHT_MISCLOSE = ValueOutput(
    "HEIGHT_MISCLOSE", "Height misclose", "Known - computed.", Kind.LENGTH
)
GRID_AREA = ValueOutput(
    "GRID_AREA", "Grid area", "Within a loop that does not cross itself.", Kind.AREA
)
GROUND_AREA = ValueOutput("GROUND_AREA", "Ground area", "The same area at ground level.", Kind.AREA)
PASSED_TWO_SIGMA = ValueOutput(
    "PASSED_TWO_SIGMA",
    "Passed the two-sigma rule",
    "Whether the miscloses are within two standard deviations of the closing line (Deakin 2012).",
    Kind.FLAG,
)


class TraverseAlgorithm(SurveyAlgorithm):
    """Closes and adjusts a traverse from the instrument's file, and computes its side shots.

    Give the day's field book and the control marks. The rounds are meaned, the route is found,
    and every sight is reduced to the map grid; with no CRS the job is on a local plane.

    It handles loops, links and open traverses, from a known mark or a free station, or from a sheet
    of bearings and distances. Set-ups off the route are placed by backsight or resection. With one known
    mark, give the starting bearing. With no control, the instrument's coordinates serve, or else assumed ones.

    A failed tolerance is shown in red with its likeliest cause, and the layers are still written,
    with 'suspect' set on that station or leg. Each point has its own verdict.
    The report has the verdict, a sketch, the working and every assumption.
    """

    key = "traverse"
    title = "Traverse from field book"
    toolbox_group = Group.TRAVERSE
    search_tags = (
        "bowditch",
        "transit",
        "least squares",
        "blunder",
        "misclose",
        "closure",
        "total station",
        "loop",
        "link",
    )
    inputs = (
        *field_book.BOOK_AND_CONTROL,
        METHOD,
        ROUTE,
        field_book.START_BEARING,
        *HEIGHT_PARAMETERS,
        field_book.START_TARGET,
        field_book.SAME_MARKS,
        *parameters.TOLERANCE_PARAMETERS,
        *precision.PRECISION_PARAMETERS,
        *reduction.REDUCTION_PARAMETERS,
        *field_book.BOOK_AND_CONTROL_OPTIONS,
    )
    outputs = (
        *(STATIONS, LEGS, SIDE_SHOTS, precision.ELLIPSES, MEASURED_LINES, REPORT),
        *(ANGULAR_MISCLOSE, LINEAR_MISCLOSE, MISCLOSE_RATIO, HEIGHT_MISCLOSE),
        *(GRID_AREA, GROUND_AREA, PASSED, PASSED_TWO_SIGMA),
    )

    @collector_paused()
    def perform(self, job: Job) -> None:
        control = field_book.read_control(job)
        book = field_book.read_field_book(job, logs_notes=False)
        site = reduction.read_site(job)
        options = replace(
            parameters.read_options(job),
            method=core.traverse.TraverseMethod(job[METHOD]),
            route=job[ROUTE] or "",
            precision=precision.read_precision(job),
        )

        traverse = computed(job, core.traverse.compute_traverse, book, control, site, options)

        write_outcome(job, book, control, traverse)
        job.write(LEGS, traverse.legs)
        job.write(SIDE_SHOTS, traverse.side_shots)
        precision.write_ellipses(job, traverse.stations)
        job.set(ANGULAR_MISCLOSE, traverse.angular_misclose_sec)
        job.set(LINEAR_MISCLOSE, traverse.linear_misclose)
        job.set(MISCLOSE_RATIO, traverse.misclose_ratio)
        job.set(HEIGHT_MISCLOSE, traverse.height_misclose)
        job.set(GRID_AREA, traverse.grid_area)
        job.set(GROUND_AREA, traverse.ground_area)
        two_sigma = traverse.closure.two_sigma_checks
        job.set(PASSED_TWO_SIGMA, none_failed(two_sigma) if two_sigma else None)
