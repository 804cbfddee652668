"""The `datumline` algorithm."""

from __future__ import annotations

from dataclasses import replace

from survey_tools import core
from survey_tools.core.angles import format_bearing
from survey_tools.reports.fields import Kind
from survey_tools.reports.geodesy import datum_line as report
from survey_tools.reports.geodesy import schedules
from survey_tools.reports.geodesy.fields import (
    COMPARISON_FIELDS,
    JOIN_FIELDS,
    VALIDATION_FIELDS,
    Labelled,
    LabelRounding,
)
from survey_tools.reports.palette import GREEN, ORANGE, RED
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.outputs import PASSED, REPORT, LayerOutput, ValueOutput
from survey_tools.toolbox.base.parameters import Text
from survey_tools.toolbox.geodesy import labels, parameters
from survey_tools.toolbox.geodesy.datum_evidence import (
    EVIDENCE_PARAMETERS,
    read_evidence,
    read_rules,
)
from survey_tools.toolbox.inputs.crs import csf_to_apply
from survey_tools.toolbox.inputs.csf import csf_parameter
from survey_tools.toolbox.inputs.heights import HEIGHT_PARAMETERS, read_height_system
from survey_tools.toolbox.inputs.marks import read_marks
from survey_tools.toolbox.inputs.schedules import read_mark_records

DATUM_FROM = Text("DATUM_FROM", "From mark", "The mark at which the grid bearing is adopted.")
DATUM_TO = Text("DATUM_TO", "To mark", "The mark at the other end.")
ADOPTED_CSF = csf_parameter(
    "Give the survey's CSF to use it for every line. Left empty, each line's own is "
    "computed from its marks' heights.",
    is_wide=True,
).optional()

OUTPUT = LayerOutput(
    "OUTPUT",
    "Datum line",
    "The line, labelled with the grid bearing to adopt and its ground distance.",
    JOIN_FIELDS,
    shapes.LINE,
    lambda row: labels.line_of(row.item),
    labels.as_on_a_plan(ORANGE, 0.8),
)
SCHEDULE = LayerOutput(
    "SCHEDULE",
    "Validation schedule",
    "For each line, a row for each measurement and then one from the coordinates.",
    VALIDATION_FIELDS,
)
COMPARISONS = LayerOutput(
    "COMPARISONS",
    "Comparisons",
    "Each measured line against its coordinates. Differences are coordinates minus measured.",
    COMPARISON_FIELDS,
    shapes.LINE,
    lambda row: labels.line_of(row.comparison.join),
    styles.combined(
        styles.drawn_by_rule(
            styles.Rule("Agrees", '"passed"', styles.stroke(GREEN, dashed=True)),
            styles.Rule("Beyond the limit", "ELSE", styles.stroke(RED, 0.9)),
        ),
        styles.labelled(f"'Δ ' || {styles.fixed('difference')}", size=8, priority=2),
    ),
    by_default=False,
)
GRID_BEARING = ValueOutput("GRID_BEARING", "Grid bearing", "In degrees, at the first mark.")
BEARING = ValueOutput("BEARING", "Grid bearing as text", "To the second, as adopted.", Kind.TEXT)
GROUND_DISTANCE = ValueOutput(
    "GROUND_DISTANCE", "Ground distance", "From the coordinates.", Kind.LENGTH
)
DATUM_CSF = ValueOutput("DATUM_CSF", "CSF of the line", "The one that gave the ground distance.")
UNCHECKED = ValueOutput(
    "UNCHECKED",
    "Checks not made",
    "How many rules could not be checked, because something that they need was not given.",
    Kind.INTEGER,
)


class DatumLineAlgorithm(SurveyAlgorithm):
    """Gives the grid bearing and ground distance of a datum line, and its GNSS validation schedule.

    Name two marks. The line is compared with what you measured: a typed distance, typed lines,
    or a traverse's legs. So is any other mark that the measured lines reach.

    Each rule passes, fails or is not checked, and names its source and year: the line's length,
    its distance from the land, the marks' method and class, and the check to a third mark. The
    rules are those of New South Wales; it is for you to judge that the survey complies.
    """

    key = "datumline"
    title = "Datum line and GNSS validation"
    toolbox_group = Group.GEODESY
    search_tags = (
        "orientation",
        "azimuth",
        "auspos",
        "cors",
        "rtk",
        "schedule",
        "cadastral",
        "nsw",
    )
    inputs = (
        *(parameters.INPUT, DATUM_FROM, DATUM_TO, *EVIDENCE_PARAMETERS, *HEIGHT_PARAMETERS),
        *(
            ADOPTED_CSF.advanced(),
            parameters.LINE_CSF,
            parameters.FORMULA.advanced(),
            *parameters.MARK_OPTIONS,
        ),
    )
    outputs = (
        *(OUTPUT, SCHEDULE, COMPARISONS, REPORT),
        *(GRID_BEARING, BEARING, GROUND_DISTANCE, DATUM_CSF, PASSED, UNCHECKED),
    )

    def perform(self, job: Job) -> None:
        layer = job[parameters.INPUT]
        grid = parameters.use_map_grid(job, layer)
        every_mark = read_marks(job, layer, parameters.FIELDS)
        heights = read_height_system(job)
        names = core.marks.MarkNames(every_mark)
        ends = names.find(job[DATUM_FROM]), names.find(job[DATUM_TO])
        job.log(*names.notes)
        evidence = read_evidence(job, ends, read_mark_records(job, layer, every_mark), names)
        scaling = replace(
            parameters.read_scaling(job, heights), adopted_csf=csf_to_apply(job, job[ADOPTED_CSF])
        )

        datum = job.compute(
            core.datum_line.check_datum_line, grid, ends, evidence, scaling, read_rules(job)
        )

        line = datum.join.line
        job.say(f"{report.headline(job.page(), datum)}.")
        job.log(*datum.notes)
        job.rests_only_on([record.mark.name for record in datum.records])
        job.judge(datum.checks)
        job.set(UNCHECKED, sum(check.passed is None for check in datum.checks))
        job.set(GRID_BEARING, line.grid_bearing)
        job.set(BEARING, format_bearing(line.grid_bearing or 0.0))
        job.set(GROUND_DISTANCE, line.ground_distance)
        job.set(DATUM_CSF, line.csf)
        job.write(OUTPUT, [Labelled(datum.join, LabelRounding(unit=job.unit))])
        job.write(SCHEDULE, schedules.validation_rows(datum.join, datum.comparisons, datum.records))
        job.write(COMPARISONS, report.comparison_rows(datum))
        job.report(layer.name, report.fill, datum)
