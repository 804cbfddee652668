"""The `adjustnetwork` algorithm."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from survey_tools import core, formats
from survey_tools.core.errors import SurveyError, listed
from survey_tools.core.findings import Note, Verdict
from survey_tools.core.memory import collector_paused
from survey_tools.core.progress import stage
from survey_tools.core.units import MILLIMETRE
from survey_tools.reports.adjustment import network as report
from survey_tools.reports.adjustment.fields import OBSERVED_LINE_FIELDS
from survey_tools.reports.palette import GREY
from survey_tools.toolbox.adjustment import parameters
from survey_tools.toolbox.adjustment.outputs import (
    DEGREES_OF_FREEDOM,
    RESIDUALS,
    STATIONS,
    VARIANCE_FACTOR,
    carried_by_stations,
    line_between,
    write_outcome,
)
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.layers import Layer
from survey_tools.toolbox.base.outputs import PASSED, REPORT, LayerOutput
from survey_tools.toolbox.base.parameters import ANY_TABLE, Choice, File, Number, Parameter, Source
from survey_tools.toolbox.inputs import field_book, precision, reduction
from survey_tools.toolbox.inputs.crs import use_crs_of
from survey_tools.toolbox.inputs.heights import HEIGHT_PARAMETERS, HEIGHT_TYPE
from survey_tools.toolbox.inputs.marks import file_filter

FIELD_BOOK = File(
    field_book.FIELD_BOOK.key,
    "or field book or network file",
    f"{field_book.FIELD_BOOK.help_text} Or a whole network, with its own control and weights: GNU "
    "Gama's .gkf, DynAdjust's DNA or DynaML, or STAR*NET's .dat. DynAdjust's stations and STAR*NET's "
    "listing are found beside it, or can be given as more field books.",
    file_filter(
        "Field books and networks",
        "gkf msr xml asc gsi sdr jxl rw5 raw gt7 gts7 m5 dat fbk csv txt xlsx ods",
    ),
).optional()
HEIGHT_DIFFERENCES = Source(
    "HEIGHT_DIFFERENCES",
    "Levelled height differences",
    "A table of from_name, to_name and height_difference, with the distance levelled or an sd, "
    "such as a level run gives.",
    ANY_TABLE,
).optional()
BASELINES = Source(
    "BASELINES",
    "GNSS baselines",
    "From 'Import GNSS baselines', or a table of "
    "from_name, to_name and earth-centred dx, dy, dz in metres, with cov_xx, cov_xy, "
    "cov_xz, cov_yy, cov_yz, cov_zz in square metres or sd_x, sd_y, sd_z. Or on the grid: de, dn, "
    "dh with cov_ee and so on, or sd_easting, sd_northing, sd_height.",
    ANY_TABLE,
).optional()
DATUM = Choice(
    "DATUM",
    "Hold the network",
    "Test the observations first, free or minimally constrained, and then hold the control. "
    "Minimally constrained fixes the first mark of the control, and the line to the second.",
    (
        "To all the control, fixed or weighted",
        "Minimally constrained",
        "Free, fitted to the control",
    ),
)
DIMENSIONS = Choice(
    "DIMENSIONS",
    "Adjust",
    "Plan alone suits a book whose instrument and target heights were not kept.",
    ("Plan and heights, as observed", "Plan alone", "Heights alone"),
).advanced()
SD_LEVELLING = Number(
    "SD_LEVELLING",
    "Standard deviation of levelling (mm × √km)",
    "For height differences that have no sd of their own.",
    2,
    above=0,
    decimals=1,
).advanced()
BASELINE_SCALE = (
    Number(
        "BASELINE_SCALE",
        "Scale of the baselines' covariances",
        "Processors' covariances are usually hopeful. Each is multiplied by this, so 4 doubles its "
        "standard deviations. The variance factor of a first run is a guide.",
        1,
        above=0,
        maximum=1e6,
        decimals=2,
    )
    .advanced()
    .optional()
)
SD_BASELINE_CENTRING = (
    Number(
        "SD_BASELINE_CENTRING",
        "Standard deviation of an antenna's centring (mm)",
        "How far an antenna typically stands from its mark. It is added at both ends of every "
        "baseline, in plan and in height, after the scale.",
        0,
        minimum=0,
        maximum=1000,
        decimals=1,
    )
    .advanced()
    .optional()
)

LINES = LayerOutput(
    "LINES",
    "Observed lines",
    "Each observed line as adjusted, with the uncertainty of one end relative to the other.",
    OBSERVED_LINE_FIELDS,
    shapes.LINE,
    lambda line: line_between(line.start, line.end),
    styles.drawn(styles.stroke(GREY, 0.2)),
    by_default=False,
)


class AdjustNetworkAlgorithm(SurveyAlgorithm):
    """Adjusts a network by least squares, tests it, and names its blunders.

    Give a field book, levelled height differences, GNSS baselines or any mix of them, and the
    control. Rounds are meaned and reduced to the grid as for a traverse, and starting coordinates
    are found. With no control, the network stands on assumed coordinates.

    Weights come from the instrument's precision and its centring, under the advanced parameters.
    A network file of GNU Gama, DynAdjust or STAR*NET brings its own.

    Positional uncertainty includes the control's own, where the control has a 'pu' column.
    Otherwise it is relative to the control.

    The report leads with what needs attention. A blunder is named in plain words, and none is set
    aside without saying so.
    """

    key = "adjustnetwork"
    title = "Adjust network"
    toolbox_group = Group.TRAVERSE
    search_tags = (
        "least squares",
        "gama",
        "gkf",
        "blunder",
        "error ellipse",
        "control",
        "gnss",
        "dynadjust",
        "starnet",
    )
    inputs = (
        field_book.OBSERVATIONS,
        FIELD_BOOK,
        *field_book.BOOK_AND_CONTROL[2:],
        *(HEIGHT_DIFFERENCES, BASELINES, DATUM, parameters.BLUNDERS, field_book.START_BEARING),
        *HEIGHT_PARAMETERS,
        *(DIMENSIONS, parameters.SCALING, field_book.START_TARGET, field_book.SAME_MARKS),
        *parameters.WEIGHT_PARAMETERS,
        *(SD_LEVELLING, BASELINE_SCALE, SD_BASELINE_CENTRING),
        *reduction.REDUCTION_PARAMETERS,
        *field_book.BOOK_AND_CONTROL_OPTIONS,
    )
    outputs = (
        *(STATIONS, RESIDUALS, precision.ELLIPSES, LINES, REPORT),
        *(VARIANCE_FACTOR, DEGREES_OF_FREEDOM, PASSED),
    )

    @collector_paused()
    def perform(self, job: Job) -> None:
        path, progress = job[FIELD_BOOK], stage(job.progress, 0.1, 1)
        if path and job.compute(formats.adjustment.is_gkf, path):
            network, testing = _read_gama(job, path)
            adjustment = job.compute(core.adjustment.adjust, network, testing, progress)
        else:
            is_whole = path and job.compute(formats.adjustment.is_network_file, path)
            survey, testing = _read_network(job, path) if path and is_whole else _read_survey(job)
            adjustment = job.compute(core.adjustment.adjust_survey, survey, testing, progress)

        write_outcome(job, adjustment)
        job.write(STATIONS, adjustment.stations, carried_by_stations(job, adjustment.stations))
        job.write(LINES, adjustment.lines)
        precision.write_ellipses(job, report.placed(adjustment.stations))
        job.report(adjustment.name, report.fill_report, adjustment)


def _read_gama(job: Job, path: str) -> tuple[core.adjustment.Network, core.adjustment.TestOptions]:
    others = (
        *(field_book.OBSERVATIONS, field_book.MORE_FIELD_BOOKS, field_book.CONTROL),
        *(field_book.CONTROL_FILE, HEIGHT_DIFFERENCES, BASELINES, DIMENSIONS),
    )
    given = [each.key for each in others if job[each]]
    if given or job[field_book.START_BEARING] is not None:
        raise SurveyError(
            "A Gama file holds all of its own observations and control. Leave "
            f"{listed(given) or field_book.START_BEARING.key} unset."
        )
    use_crs_of(job, None)
    network, testing = job.compute(formats.adjustment.read_gkf, path, stage(job.progress, 0, 0.1))
    network = job.compute(core.adjustment.held, network, core.adjustment.Constraint(job[DATUM]))
    return network, parameters.read_testing(job, testing)


def _read_network(
    job: Job, path: str
) -> tuple[core.adjustment.Survey, core.adjustment.TestOptions]:
    others = (field_book.OBSERVATIONS, field_book.SAME_MARKS, DIMENSIONS)
    given = [each.key for each in others if job[each]]
    if given or job[field_book.START_BEARING] is not None:
        raise SurveyError(
            "A network file says what is adjusted, and how it is oriented. Leave "
            f"{listed(given) or field_book.START_BEARING.key} unset."
        )
    use_crs_of(job, job[field_book.CONTROL])
    survey = _weighted(job, core.adjustment.Survey((), core.marks.Control()))
    paths = [path, *job[field_book.MORE_FIELD_BOOKS]]
    stated = job.compute(formats.adjustment.read_network, paths, survey.weighting, job.unit)
    parameters.use_crs_of_network(job, stated)
    job.log(*stated.notes)
    control = field_book.read_known_marks(job, field_book.CONTROL_FIELDS) or core.marks.Control()
    site = reduction.read_site(job)
    may_choose = job[HEIGHT_TYPE] is None and not (control.marks or control.unplaced)
    site = stated.site_for(site, may_choose_heights=may_choose)
    survey = _weighted(job, _with_tables(job, core.adjustment.Survey((), control, site)))
    survey = job.compute(core.adjustment.with_stated_network, survey, stated)
    _heed_unfixed(job, survey)
    return survey, parameters.read_testing(job, stated.testing)


def _read_survey(job: Job) -> tuple[core.adjustment.Survey, core.adjustment.TestOptions]:
    control, site = field_book.read_control(job) or core.marks.Control(), reduction.read_site(job)
    survey = _with_tables(job, core.adjustment.Survey((), control, site))
    survey = replace(survey, dimensions=core.adjustment.Dimensions(job[DIMENSIONS]))
    _heed_unfixed(job, survey)
    if job[FIELD_BOOK] or job[field_book.OBSERVATIONS] or not (survey.levels or survey.baselines):
        options = field_book.read_options(
            job,
            start_bearing=job[field_book.START_BEARING],
            start_target=job[field_book.START_TARGET] or "",
        )
        book = field_book.read_field_book(job)
        if any(mark.quality for mark in book.keyed_in):
            # Its RTK marks say what kind the heights are.
            survey = replace(survey, site=reduction.read_site(job))
        survey = job.compute(core.traverse.with_field_book, survey, book, options, job.progress)
    return _weighted(job, survey), parameters.read_testing(job)


def _with_tables(job: Job, survey: core.adjustment.Survey) -> core.adjustment.Survey:
    return replace(
        survey,
        levels=_read_table(job, HEIGHT_DIFFERENCES, formats.adjustment.levels_of_sheet),
        baselines=_read_table(job, BASELINES, formats.adjustment.baselines_of_sheet),
    )


def _heed_unfixed(job: Job, survey: core.adjustment.Survey) -> None:
    """Fail the run for the baselines that are not fixed, which may have come with no verdict field."""
    unfixed = (each for each in survey.baselines if each.verdict is Verdict.FAILED)
    lines = [f"{each.station}-{each.target}" for each in unfixed]
    job.heed_failed(
        "Baselines that are not fixed", [e for e in lines if e not in job.failed_inputs]
    )


def _weighted(job: Job, survey: core.adjustment.Survey) -> core.adjustment.Survey:
    weighting = core.adjustment.Weighting(
        levelling=job[SD_LEVELLING] * MILLIMETRE,
        baseline_scale=job[BASELINE_SCALE] or 1.0,
        baseline_centring=(job[SD_BASELINE_CENTRING] or 0.0) * MILLIMETRE,
    )
    constraint = core.adjustment.Constraint(job[DATUM])
    return parameters.weighted(job, replace(survey, weighting=weighting, constraint=constraint))


def _read_table(
    job: Job, parameter: Parameter[Layer | None], read: Callable[..., tuple[list[Any], list[Note]]]
) -> list[Any]:
    layer = job[parameter]
    if layer is None:
        return []
    rows, notes = job.compute(read, layer.sheet(), job.unit)
    job.log(*notes)
    return rows
