"""What the tools that change lots read and write alike."""

from __future__ import annotations

from copy import copy
from typing import TYPE_CHECKING

from qgis.core import QgsFeature, QgsMultiSurface, QgsWkbTypes

from survey_tools import core, formats
from survey_tools.core.errors import SurveyError, located
from survey_tools.core.findings import Verdict
from survey_tools.core.units import MILLIMETRE
from survey_tools.reports.boundaries import design as report
from survey_tools.reports.boundaries.fields import DESIGNED_CORNER_FIELDS, DESIGNED_LOT_FIELDS
from survey_tools.reports.palette import ORANGE, TEAL
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.layers import require_same_crs
from survey_tools.toolbox.base.outputs import LayerOutput
from survey_tools.toolbox.base.parameters import ANY_TABLE, POLYGONS, Number, Source, Text
from survey_tools.toolbox.inputs.crs import use_crs_of
from survey_tools.toolbox.inputs.land import HEIGHT_OPTIONS, is_ground, read_land_csf, read_parcels
from survey_tools.toolbox.inputs.marks import MarkFields, read_named_marks

if TYPE_CHECKING:
    from survey_tools.core.geometry.segments import Position
    from survey_tools.toolbox.base.job import Job
    from survey_tools.toolbox.base.layers import Layer
    from survey_tools.toolbox.base.parameters import Parameter, PickedPoint

INPUT = Source("INPUT", "Lots", "Polygons, whose arcs stay true arcs.", POLYGONS)
MARKS = Source(
    "MARKS",
    "Named corners",
    "Points by whose names corners can be chosen. No new corner takes one of their names, and their "
    "heights serve for the CSF.",
    ANY_TABLE,
).optional()
MARK_FIELDS = MarkFields(MARKS.key, title="Corner", has_code=False)
TOLERANCE = Number(
    "TOLERANCE",
    "Snap within (mm)",
    "A named corner, a picked point or the end of a drawn line that is this near a corner or a "
    "boundary is taken to be on it. The lots themselves never move.",
    20,
    minimum=0.1,
    maximum=5000,
    decimals=1,
).advanced()
OPTIONS = (TOLERANCE, *HEIGHT_OPTIONS, *MARK_FIELDS.parameters)

CORNERS = LayerOutput(
    "CORNERS",
    "New corners",
    "Each corner that the lots did not have before, named, for setting out.",
    DESIGNED_CORNER_FIELDS,
    shapes.POINT_Z,
    lambda corner: shapes.point(corner.mark),
    styles.combined(
        styles.drawn(styles.marker("square", ORANGE, 1.8)), styles.labelled(colour=ORANGE, size=8)
    ),
)


def prefix_parameter(default: str) -> Parameter[str | None]:
    """Declare `PREFIX`. Each tool has its own default, so that their corners' names differ."""
    help_text = "A number follows it, counting from 1."
    return Text("PREFIX", "New corners' names begin with", help_text, default).advanced().optional()


def lots_output(key: str, title: str, help_text: str, *, by_default: bool = True) -> LayerOutput:
    """Declare a layer of parcels that 'Survey plan' takes as it is."""
    label = f"\"name\" || '\\n' || {styles.fixed('ground_area', 1)}"
    return LayerOutput(
        key,
        title,
        help_text,
        DESIGNED_LOT_FIELDS,
        shapes.CURVE_POLYGON,
        lambda lot: shapes.curve_polygon(lot.parcel.parts[0]) if lot.parcel.rings else None,
        styles.combined(
            styles.drawn_by_rule(
                styles.Rule("Easement", "\"class\" = 'Easement'", styles.fill(TEAL, 0.25, 0.15)),
                styles.Rule("Lot or road", "ELSE", styles.fill()),
            ),
            styles.labelled(f'if("class" = \'Easement\', "name", {label})'),
        ),
        by_default=by_default,
    )


def read_land(job: Job, prefix: Parameter[str | None]) -> core.boundaries.Land:
    """Read `INPUT`, `MARKS` and the CSF, and make the lots' CRS the job's."""
    layer = job[INPUT]
    use_crs_of(job, layer)
    parcels = read_parcels(job, layer)
    named = job[MARKS]
    marks = read_named_marks(job, named, MARK_FIELDS) if named and named.features else []
    csf = read_land_csf(job, layer, parcels, marks)
    lots = [
        core.boundaries.DesignedLot(
            parcel, csf, Verdict.named(_text(feature, "verdict")), _text(feature, "parent"), at
        )
        for at, (parcel, feature) in enumerate(zip(parcels, layer.features))
    ]
    return core.boundaries.Land(lots, csf, marks, job[TOLERANCE] * MILLIMETRE, job[prefix] or "")


def _text(feature: QgsFeature, name: str) -> str:
    index = feature.fields().lookupField(name)
    return str(feature[index] or "") if index >= 0 else ""


def read_lot_names(
    job: Job, parameter: Parameter[str | None], land: core.boundaries.Land
) -> list[str]:
    """Read the typed numbers of some of the lots."""
    known = {core.marks.loosely(lot.parcel.name) for lot in land.lots}
    return formats.boundaries.parse_names(job[parameter] or "", known)


def read_runs(
    job: Job, parameter: Parameter[str | None], land: core.boundaries.Land
) -> list[list[core.marks.Mark]]:
    """Read the typed names of the corners along one boundary or more."""
    names = named_corners(job, parameter, land)
    with located(parameter.title):
        runs = formats.boundaries.parse_name_runs(job[parameter] or "", names)
        marks = [list(map(names.find, run)) for run in runs]
    job.log(*names.notes)
    return marks


def named_corners(
    job: Job, parameter: Parameter[str | None], land: core.boundaries.Land
) -> core.marks.MarkNames:
    """Return `MARKS` by name, for a parameter that needs them."""
    job.required(MARKS, f"'{parameter.title}' gives their names.")
    return core.marks.MarkNames(land.marks)


def position_of(job: Job, point: PickedPoint) -> Position:
    """Return a picked point in metres, refusing one in another CRS."""
    require_same_crs(job.crs, point.crs, point.name)
    return point.easting, point.northing


def read_lines(job: Job, layer: Layer) -> list[core.boundaries.GivenLine]:
    """Read each line of a layer, and each part of one."""
    require_same_crs(job.crs, layer.crs, layer.name)
    lines = [
        core.boundaries.GivenLine(layer.place(feature), run)
        for feature in layer.features
        for part in shapes.parts_of(feature.geometry(), job.unit)
        for run in part
        if run
    ]
    if not lines:
        raise SurveyError(f"{layer.name} has no lines.")
    return lines


def write_design(job: Job, output: LayerOutput, design: core.boundaries.LotDesign) -> None:
    """Write the lots, the new corners and the report. Only an unchanged lot keeps its other fields."""
    layer = job[INPUT]
    if any(len(lot.parcel.parts) > 1 for lot in design.lots):
        output = copy(output)
        output.geometry, output.shape = QgsWkbTypes.Type.MultiSurface, _surface
    job.say(f"{report.summary(job.page(), design)}.")
    job.log(*design.notes)
    # That the coordinates are on the ground is true of every lot, so the new ones say it too.
    new = QgsFeature(layer.fields)
    new.initAttributes(len(layer.fields))
    if is_ground(layer):
        new["is_ground"] = next(each["is_ground"] for each in layer.features if each["is_ground"])
    features = [new if lot.source is None else layer.features[lot.source] for lot in design.lots]
    job.write(output, design.lots, layer, features)
    job.write(CORNERS, design.corners)
    job.report(layer.name, report.fill, design)


def _surface(lot: core.boundaries.DesignedLot) -> QgsMultiSurface:
    surface = QgsMultiSurface()
    for part in lot.parcel.parts:
        surface.addGeometry(shapes.curve_polygon(part))
    return surface
