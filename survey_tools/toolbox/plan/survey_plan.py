"""The `surveyplan` algorithm."""

from __future__ import annotations

from survey_tools.core.errors import counted
from survey_tools.core.progress import stage
from survey_tools.reports.fields import Kind
from survey_tools.toolbox.base.algorithm import Group
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.outputs import PASSED, FileOutput, ValueOutput
from survey_tools.toolbox.base.parameters import Count, Number
from survey_tools.toolbox.plan import plan_inputs
from survey_tools.toolbox.plan.lodgement import LANDXML, save_landxml
from survey_tools.toolbox.sheets.algorithm import DRAWN, SheetAlgorithm
from survey_tools.toolbox.sheets.parameters import DRAWING, LAYOUT, PAPER, TEMPLATE

# On paper narrower than A3, in millimetres, lettering is that of an A2 sheet reduced to A3.
_SMALL_PAPER, _REDUCED_HEIGHT = 400, 1.8

SCALE = Count(
    "SCALE",
    "Scale, 1 to",
    "Left empty, it is the largest round scale that fits. Land that does not fit at this scale "
    "is drawn on several sheets.",
    minimum=10,
    maximum=1_000_000,
).optional()
LETTERING_HEIGHT = Number(
    "LETTERING_HEIGHT",
    "Height of a dimension's figures (mm)",
    "Other lettering is in proportion. Left empty, it is the 2.5 mm that NSW Land Registry Services "
    "recommends, or 1.8 mm on A4.",
    minimum=1,
    maximum=5,
    decimals=1,
).optional()

OUTPUT = FileOutput(
    "OUTPUT", "Plan", "A vector PDF, with every drawing georeferenced.", "PDF files (*.pdf)"
)
DXF = FileOutput(
    "DXF",
    "Drawing for CAD",
    "Boundaries, dimensions and marks at their true coordinates, with arcs as arcs.",
    "DXF files (*.dxf)",
    by_default=False,
)
PLAN_SCALE = ValueOutput("PLAN_SCALE", "Scale of the first sheet", "The N of 1:N.")
SHEETS = ValueOutput(
    "SHEETS", "Number of sheets", "With those of diagrams and tables.", Kind.INTEGER
)


class SurveyPlanAlgorithm(SheetAlgorithm):
    """Draws a plan of lots, marks and connections, as a PDF and as a layout in the project.

    No dimension is dropped or overprinted. One with no room goes to a table under a number, and a
    crowded corner to a diagram. Distant marks are drawn in at the edge and noted 'not to scale'.

    The drawing is map layers, whose text is moved with 'Move Label'. Running the tool again with
    the same title updates the plan, and keeps your edits to its text and its layout. The plan
    claims no compliance with any regulation.
    """

    key = "surveyplan"
    title = "Survey plan"
    toolbox_group = Group.PLAN
    search_tags = ("layout", "pdf", "dxf", "deposited plan", "subdivision", "drafting", "sheet")
    title_parameter = plan_inputs.TITLE
    inputs = (
        *plan_inputs.MAIN,
        PAPER,
        *(each.advanced() for each in (SCALE, TEMPLATE, LAYOUT, LETTERING_HEIGHT)),
        *plan_inputs.OPTIONS,
    )
    outputs = (OUTPUT, DXF, LANDXML, DRAWING, PLAN_SCALE, SHEETS, PASSED)

    def perform(self, job: Job) -> None:
        # These load shapely, which QGIS's start must not wait for.
        from survey_tools import drafting
        from survey_tools.toolbox.plan import cad, plan_content

        forms = self.forms()
        is_small = max(forms[0].size.real, forms[0].size.imag) < _SMALL_PAPER
        height = job[LETTERING_HEIGHT] or (_REDUCED_HEIGHT if is_small else drafting.Fonts().height)
        subject = plan_content.read_subject(job, drafting.Fonts(height))
        plan = subject.plan
        save_landxml(job, plan, plan_content.read_notes(job))

        # Qt measures the text, so this stays on Qt's thread. It needs no pyproj.
        drawn = drafting.compose(subject, forms, job[SCALE], stage(job.progress, 0, 0.6))

        scale = drawn.drafts[0].view.scale
        job.say(f"Drew {counted(len(drawn.sheets), 'sheet')}, the first at 1:{scale:.0f}.")
        job.log(*drafting.remarks(subject, drawn.drafts))
        job.conclude(not plan.stamp)
        job.set(PLAN_SCALE, scale)
        job.set(SHEETS, len(drawn.sheets))
        others = {}
        if dxf := job.destination(DXF):
            progress = stage(job.progress, 0.6, DRAWN)
            draft, tables = drafting.for_cad(subject, drawn.land_scale, progress)
            others[dxf] = cad.dxf_content(job, plan, draft, tables)
        pdf = job.destination(OUTPUT)
        self.publish(job, drawn.sheets, pdf, others, job.crs, plan.header._asdict())
