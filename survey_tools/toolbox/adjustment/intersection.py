"""The `intersection` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING

from survey_tools import core
from survey_tools.core.findings import Note
from survey_tools.reports.adjustment import fields
from survey_tools.reports.adjustment import fixes as report
from survey_tools.reports.fields import Kind
from survey_tools.toolbox.adjustment.outputs import line_between, station_point
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.layers import require_same_crs
from survey_tools.toolbox.base.outputs import REPORT, LayerOutput, ValueOutput
from survey_tools.toolbox.base.parameters import (
    ANGLE_FORMAT,
    Angle,
    Choice,
    Flag,
    Length,
    Point,
    Text,
)
from survey_tools.toolbox.inputs import precision
from survey_tools.toolbox.inputs.crs import CRS, csf_to_apply, use_crs_of
from survey_tools.toolbox.inputs.csf import csf_parameter

if TYPE_CHECKING:
    from survey_tools.toolbox.base.job import Job


class _Tie:
    """The parameters of one known point, and of what was measured from it."""

    def __init__(self, which: str) -> None:
        key = which.upper()
        self.point = Point(
            f"{key}_POINT", f"{which.capitalize()} known point", "Typed, or picked on the map."
        )
        self._bearing = Angle(
            f"{key}_BEARING",
            f"Bearing from the {which} point",
            "The plane bearing towards the new point, such as 47 51 50.",
        ).optional()
        self._angle = Angle(
            f"{key}_ANGLE",
            f"or angle at the {which} point",
            "Between the other known point and the new one: an inner angle of the triangle.",
        ).optional()
        self._distance = Length(
            f"{key}_DISTANCE",
            f"or distance from the {which} point",
            "Horizontal. It is multiplied by the combined scale factor.",
            above=0,
            decimals=4,
        ).optional()
        self.parameters = (self.point, self._bearing, self._angle, self._distance)

    def read(self, job: Job, csf: float) -> core.adjustment.IntersectionTie:
        point, distance = job[self.point], job[self._distance]
        require_same_crs(job.crs, point.crs, f"The {self.point.title.lower()}")
        mark = core.marks.Mark(self.point.title, point.easting, point.northing)
        if job.grid:
            job.compute(job.grid.check_marks, [mark])
        plane = None if distance is None else distance * csf
        return core.adjustment.IntersectionTie(
            *mark.position, job[self._bearing], job[self._angle], plane
        )


FIRST, SECOND = _Tie("first"), _Tie("second")
SIDE = Choice(
    "SIDE",
    "Side",
    "Where the new point lies, looking from the first known point to the second. It decides for "
    "angles and for two distances.",
    ("Right", "Left"),
)
FARTHER = Flag(
    "FARTHER",
    "Take the farther crossing",
    "A bearing or an angle may cross the other point's distance twice.",
).advanced()
NAME = Text(
    "NAME", "Name of the new point", "For the layer and the report.", "New point"
).advanced()
CSF = csf_parameter(
    "Grid distance over ground distance. Leave it at 1 for distances that are already on the grid.",
    1,
    is_wide=True,
)

OUTPUT = LayerOutput(
    "OUTPUT",
    "Intersection",
    "The new point, with its precision.",
    fields.NEW_POINT_FIELDS,
    shapes.POINT_Z,
    station_point,
    styles.combined(styles.drawn(styles.marker(hollow=True)), styles.labelled()),
)
LINES = LayerOutput(
    "LINES",
    "Intersecting lines",
    "The line from each known point.",
    fields.JOIN_FIELDS,
    shapes.LINE,
    lambda line: line_between(line.start, line.end),
    styles.combined(
        styles.drawn(styles.stroke(dashed=True)),
        styles.dimensioned('"bearing"', styles.fixed("plane_distance")),
    ),
)
EASTING = ValueOutput("EASTING", "Easting", "Of the new point.", Kind.LENGTH)
NORTHING = ValueOutput("NORTHING", "Northing", "Of the new point.", Kind.LENGTH)


class IntersectionAlgorithm(SurveyAlgorithm):
    """Fixes a point by a bearing, an angle or a distance from each of two known points.

    Give one measurement from each point, in any pairing, and choose the side. The log gives the
    other solution where there is one, and warns if the lines cut at less than 30°.

    Nothing checks two measurements. With more, use 'Adjust network'.
    """

    key = "intersection"
    title = "Intersection"
    toolbox_group = Group.TRAVERSE
    search_tags = ("bearings", "distances", "angles", "cogo", "ties", "triangulation")
    inputs = (
        *FIRST.parameters,
        *SECOND.parameters,
        *(SIDE, CRS, CSF, FARTHER, NAME, ANGLE_FORMAT),
        *precision.PRECISION_PARAMETERS,
    )
    needs = ("FIRST_BEARING", "SECOND_BEARING")
    outputs = (OUTPUT, LINES, REPORT, EASTING, NORTHING)

    def perform(self, job: Job) -> None:
        points = job[FIRST.point], job[SECOND.point]
        use_crs_of(job, next((each for each in points if each.crs.isValid()), points[0]))
        csf = csf_to_apply(job, job[CSF]) or 1.0
        first, second = FIRST.read(job, csf), SECOND.read(job, csf)
        side, name = core.adjustment.SideOfLine(job[SIDE]), job[NAME] or NAME.default
        errors = precision.read_precision(job)

        found = job.compute(
            core.adjustment.intersect, first, second, side, job[FARTHER], errors, name
        )

        job.log(*found.notes, Note("Bearings and angles are between straight lines on the plane."))
        if first.distance or second.distance:
            job.log(Note(f"Distances are multiplied by a combined scale factor of {csf:.8g}."))
        job.say(
            f"{report.whereabouts(job.page(), found.point)} {report.other_solution(job.page(), found)}"
        )
        job.write(OUTPUT, [found.point])
        job.write(LINES, found.lines)
        job.report(found.point.name, report.fill_intersection, found)
        job.set(EASTING, found.point.easting)
        job.set(NORTHING, found.point.northing)
