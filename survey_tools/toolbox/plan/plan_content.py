"""Reading what a plan shows."""

from __future__ import annotations

from survey_tools import core, drafting, formats
from survey_tools.core.findings import warning
from survey_tools.core.units import MILLIMETRE
from survey_tools.drafting.notes import meridian, standard_notes
from survey_tools.reports.geodesy.schedules import validation_schedule
from survey_tools.reports.plan.schedules import plan_schedule
from survey_tools.reports.plan.wording import Wording
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.layers import plain_value
from survey_tools.toolbox.inputs.crs import use_crs_of
from survey_tools.toolbox.inputs.land import CSF, is_ground, read_limit, read_parcels
from survey_tools.toolbox.plan import plan_lines, plan_marks
from survey_tools.toolbox.plan.parameters import CORNER_TOLERANCE, dimension_layer
from survey_tools.toolbox.plan.plan_inputs import (
    CLOSURE_PASSED,
    DETAILS,
    HEADER,
    LOT_FIELD,
    LOTS,
    NOTES,
    TITLE,
)
from survey_tools.toolbox.sheets.symbols import Ruler


def read_subject(job: Job, fonts: drafting.Fonts) -> drafting.Subject:
    """Read the plan, and word it for the sheet."""
    plan, comparisons = read_plan(job)
    lots, datum, records = plan.dimensioned, plan.datum, [each.record for each in plan.marks]
    schedules = [plan_schedule(plan, job.grid)] if plan.scheduled else []
    if datum and comparisons:
        schedules.append(validation_schedule(datum, comparisons, records, job.unit))
    wording = Wording(lots.rounding, job.unit)
    notes = [*standard_notes(plan, job.grid, wording), *read_notes(job)]
    return drafting.Subject(
        plan, wording, Ruler(), meridian(plan, job.grid), schedules, notes, fonts
    )


def read_plan(job: Job) -> tuple[core.plan.SurveyPlan, list[core.datum_line.Comparison]]:
    """Read the layers, settle the figures and log the checks. The comparisons are the datum line's."""
    layer = job[LOTS]
    grid = use_crs_of(job, layer)
    given = plan_marks.read_plan_marks(job)
    # Lots that were drawn by hand among imported marks do not say that they are on the ground.
    is_unscaled = job[CSF] == 1 or (grid is None and job[CSF] is None)
    is_imported = is_ground(layer) or (is_unscaled and any(each.register for each in given.marks))
    on_the_ground = is_imported or bool(grid and grid.is_ground)
    is_on_grid = grid is not None and not on_the_ground
    if is_on_grid:
        given = given._replace(marks=plan_marks.on_the_same_grid(job, given.marks))
    marks = [each.mark for each in given.marks]
    names = core.marks.MarkNames(marks)
    parcels = read_parcels(job, layer, job[LOT_FIELD])
    cancelled = [each for each in parcels if each.state is core.plan.ParcelState.CANCELLED]
    own = [each for each in parcels if each.state is not core.plan.ParcelState.CANCELLED]
    lots = dimension_layer(job, layer, own, marks)
    datum = plan_marks.read_datum_line(job, given, names, lots.csf, on_the_ground)
    comparisons = plan_marks.read_comparisons(job, datum)
    stated, connections = plan_lines.read_lines(job, names)
    around = plan_lines.read_surroundings(job, own)
    rules = core.datum_line.DatumRules()
    sources = core.plan.PlanSources(
        _read_header(job),
        lots,
        given.marks,
        stated,
        connections,
        around.adjoining,
        [*cancelled, *around.cancelled],
        around.occupations,
        around.offsets,
        plan_lines.read_natural_lines(job),
        datum,
        is_on_grid,
        grid.name if grid and not grid.is_ground else "",
        (grid.mga_zone if grid else None) or given.mga_zone,
        _site_csf(job) if is_imported else lots.csf,
        [rules.agreement_check(each, rules.basis) for each in comparisons],
        job[CLOSURE_PASSED],
        job.failed_inputs,
        read_limit(job),
        job[CORNER_TOLERANCE] * MILLIMETRE,
        job.unit,
    )
    plan = job.compute(core.plan.assemble_plan, sources, job.progress)
    job.log_checks(plan.checks)
    job.log(*names.notes, *plan.notes)
    return plan, comparisons


def _read_header(job: Job) -> core.plan.PlanHeader:
    table = job[HEADER]
    given = formats.plan.header_of_sheet(table.sheet()) if table else core.plan.PlanHeader("")
    title = "" if job[TITLE] == TITLE.default else job[TITLE]
    details = (job[each] or text for each, text in zip(DETAILS, given[1:]))
    return core.plan.PlanHeader(title or given.title or TITLE.default or "", *details)


def _site_csf(job: Job) -> float | None:
    """Return the CSF for the schedule of a plan in ground coordinates, where it scales nothing."""
    if job[CSF] not in (None, 1):
        return job[CSF]
    rows = formats.table.find_table(job[LOTS].sheet(), [formats.table.Column("site_csf")]).rows
    return next(filter(None, (row.number("site_csf") for row in rows)), None)


def read_notes(job: Job) -> list[str]:
    """Return the notes of this survey, for the sheet and the LandXML alike."""
    notes = [line for line in (job[NOTES] or "").splitlines() if line.strip()]
    # An open traverse has no verdict, which a model hands on as an empty value.
    if plain_value(job.parameters.get(CLOSURE_PASSED.key, True)) is None:
        notes.append("No closure has checked this survey.")
        job.log(warning(notes[-1]))
    return notes
