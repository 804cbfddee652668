"""The `reducedistances` algorithm."""

from __future__ import annotations

from survey_tools import core, formats
from survey_tools.core.errors import counted
from survey_tools.reports.geodesy import distances as report
from survey_tools.reports.geodesy.fields import DISTANCE_FIELDS, DISTANCE_KINDS
from survey_tools.toolbox.base import styles
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.outputs import REPORT, LayerOutput
from survey_tools.toolbox.base.parameters import (
    ANGLE_FORMAT,
    ANY_TABLE,
    Choice,
    File,
    Length,
    Source,
)
from survey_tools.toolbox.inputs import edm
from survey_tools.toolbox.inputs.crs import CRS, use_crs_of
from survey_tools.toolbox.inputs.heights import HEIGHT_PARAMETERS, read_height_system
from survey_tools.toolbox.inputs.layer_or_file import LayerOrFile
from survey_tools.toolbox.inputs.marks import TABLE_FILES, MarkFields, read_marks
from survey_tools.toolbox.inputs.reduction import REFRACTION

INPUT = Source(
    "INPUT",
    "Distances",
    "A table with a distance in each row, and any of from, to, zenith, instrument_height, "
    "target_height, from_height, to_height, temperature, pressure and humidity.",
    ANY_TABLE,
).optional()
INPUT_FILE = File(
    "INPUT_FILE",
    "or file of distances",
    "The same table as text or a spreadsheet, however it was saved. Its other columns do not "
    "carry over.",
    TABLE_FILES,
).optional()
DISTANCE_TYPE = Choice(
    "DISTANCE_TYPE",
    "The distances are",
    "The kind of distance in your table. All the other kinds are computed from it, so "
    "grid distances give the slope distances to set out.",
    DISTANCE_KINDS,
)
MARKS = Source(
    "MARKS",
    "Marks",
    "The positions, heights and N of the lines' ends, by name. A grid distance needs at least one "
    "end's position, from here or from the table's from_easting and from_northing.",
    ANY_TABLE,
).optional()
MARK_FIELDS = MarkFields(MARKS.key)
HEIGHT = Length(
    "HEIGHT", "Height of the site", "It is used for any line that has no height at either end."
).optional()

OUTPUT = LayerOutput(
    "OUTPUT",
    "Reduced distances",
    "Each row with every kind of distance. Its prism_constant and ppm are what its slope_distance "
    "includes.",
    DISTANCE_FIELDS,
    None,
    style=styles.labelled(styles.fixed("ground_distance")),
)


class ReduceDistancesAlgorithm(SurveyAlgorithm):
    """Corrects EDM distances and reduces them to the ground, sea level, the ellipsoid and the grid.

    It also works backwards: from a grid or ground distance to the slope distance to set out. A
    slope distance needs a zenith and one height, or the heights of both marks.

    The prism constant, the weather and the calibration are under 'Advanced'. A row's own
    temperature, pressure and humidity come before those typed. Columns named prism_constant and
    ppm say what a distance already includes, and that is never applied again.
    """

    key = "reducedistances"
    title = "Reduce distances"
    toolbox_group = Group.GEODESY
    search_tags = ("edm", "ppm", "atmospheric", "prism constant", "slope", "sea level", "spheroid")
    inputs = (
        *(INPUT, INPUT_FILE, DISTANCE_TYPE, MARKS, CRS, HEIGHT, *HEIGHT_PARAMETERS),
        *(*edm.EDM_PARAMETERS, REFRACTION, ANGLE_FORMAT, *MARK_FIELDS.parameters),
    )
    outputs = (OUTPUT, REPORT)

    def perform(self, job: Job) -> None:
        layer = job[INPUT]
        grid = use_crs_of(job, layer if layer and layer.has_geometry else job[MARKS])
        sheet = LayerOrFile("the distances", INPUT, INPUT_FILE).sheet(job)
        reading = _read_reading(job)
        heights = read_height_system(job)
        lines, of_table = job.compute(
            formats.geodesy.distances_of_sheet, sheet, reading, job.progress
        )

        reduced, notes = job.compute(
            core.geodesy.reduce_distances,
            lines,
            reading.kind,
            grid,
            heights,
            job[HEIGHT],
            job[REFRACTION],
        )

        job.say(f"Reduced {counted(sum(bool(each.distance) for each in lines), 'distance')}.")
        job.log(*of_table, *(reading.marks.notes if reading.marks else ()), *notes)
        job.write(OUTPUT, reduced, layer)
        job.report(sheet.name, report.fill, reduced, reading.kind)


def _read_reading(job: Job) -> formats.geodesy.DistanceReading:
    layer = job[MARKS]
    marks = read_marks(job, layer, MARK_FIELDS) if layer else []
    return formats.geodesy.DistanceReading(
        core.geodesy.DistanceKind(job[DISTANCE_TYPE]),
        edm.read_corrections(job),
        core.marks.MarkNames(marks) if marks else None,
        job[ANGLE_FORMAT],
        job.unit,
        job[edm.UNCORRECTED],
    )
