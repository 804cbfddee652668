"""The `gridtoground` algorithm."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsCoordinateReferenceSystem

from survey_tools import core
from survey_tools.core.errors import SurveyError, located
from survey_tools.core.findings import Note, warning
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.layers import Layer, require_same_crs
from survey_tools.toolbox.base.parameters import (
    ANY_GEOMETRY,
    ANY_TABLE,
    Choice,
    Crs,
    Length,
    Number,
    Point,
    Source,
    Text,
)
from survey_tools.toolbox.transformation.moving import (
    OPERATION,
    Movement,
    is_points,
    move_layer,
    moved_output,
    plane_table,
)
from survey_tools.toolbox.transformation.named_points import NameAndHeightFields, read_named_marks
from survey_tools.toolbox.transformation.point_table import HEIGHT_FIELD

INPUT = Source("INPUT", "Layer", "Points, lines or polygons.", ANY_GEOMETRY)
DIRECTION = Choice(
    "DIRECTION",
    "Direction",
    "To come back from the ground, give the same origin and CSF as on the way there.",
    ("Grid to ground", "Ground to grid"),
)
CSF = Number(
    "CSF",
    "CSF",
    "The site's combined scale factor: grid distance / ground distance, in both directions.",
    minimum=0.99,
    maximum=1.01,
    decimals=8,
)
ORIGIN = Text("ORIGIN", "Origin mark", "The name of the mark about which to scale.").optional()
MARKS = Source(
    "MARKS",
    "Marks",
    "Where to find the origin mark's grid coordinates, if it is not in the layer itself.",
    ANY_TABLE,
).optional()
ORIGIN_POINT = Point(
    "ORIGIN_POINT",
    "Origin's grid coordinates",
    "For an origin that is in no layer. 'Origin mark' is then only its name.",
).optional()
GROUND_EASTING, GROUND_NORTHING = (
    Length(
        f"GROUND_{axis.upper()}",
        f"Origin's ground {axis}",
        "A false origin, such as 1000 and 5000, keeps ground coordinates from being taken for MGA. "
        "Left empty, the origin keeps its grid coordinates.",
    )
    .advanced()
    .optional()
    for axis in ("easting", "northing")
)
CRS = (
    Crs("CRS", "Map grid", "Needed only if neither the layer nor the origin comes with a CRS.")
    .advanced()
    .optional()
)
MARK_FIELDS = NameAndHeightFields("MARKS", "MARKS_", "Marks'")
OUTPUT = moved_output(
    "Scaled",
    "The layer on the map grid, or in a CRS of ground coordinates that has no EPSG code.",
)


class GridToGround(SurveyAlgorithm):
    """Scales a layer about an origin by one CSF, from the map grid to ground distances or back.

    Ground coordinates look like MGA and are not. So the result never carries an MGA code. It has
    a CRS of its own, named for the origin and the CSF, which draws it in the right place on the map.

    Bearings and heights do not change. Attributes, Z, M and true arcs are kept.
    """

    key = "gridtoground"
    title = "Grid to ground, or ground to grid"
    toolbox_group = Group.TRANSFORMATION
    search_tags = ("csf", "combined scale factor", "ground coordinates", "plane", "low distortion")
    inputs = (
        *(INPUT, DIRECTION, CSF, ORIGIN, MARKS, ORIGIN_POINT, GROUND_EASTING, GROUND_NORTHING),
        *(CRS, *MARK_FIELDS.parameters, HEIGHT_FIELD),
    )
    outputs = (OUTPUT, OPERATION)

    def perform(self, job: Job) -> None:
        layer, to_ground = job[INPUT], job[DIRECTION] == 0
        own = job.use_crs(layer.crs, layer.first_position())
        is_ground = own is not None and core.transformation.is_ground_crs(own)
        if is_ground and to_ground:
            raise SurveyError(
                f"{layer.name} is in {layer.crs.description()} already. Check the direction."
            )
        grid = _use_map_grid(job, layer, is_ground)
        ground = _read_ground(job, layer, to_ground)

        if own and is_ground:
            grid = job.compute(core.transformation.grid_beneath, ground, own, grid)
            job.use_crs(QgsCoordinateReferenceSystem(grid.code) if job.grid is own else job.crs)
        elif own and not to_ground:
            job.log(
                warning(
                    f"{layer.name} is labelled {own.title}, and is taken as ground coordinates."
                )
            )
        job.log(*job.compute(ground.notes, grid))

        on = f" on {grid.title}" if grid else ""
        way = "Grid to ground" if to_ground else "Ground to grid"
        description = f"{way}{on}: {ground.description(job.unit)}."
        if to_ground and grid:
            _use_ground_crs(job, ground, grid)
        apply = ground.to_ground if to_ground else ground.to_grid
        move_layer(job, OUTPUT, layer, Movement(apply, description, job.unit, plane_table()))


def _use_map_grid(job: Job, layer: Layer, is_ground: bool) -> core.geodesy.Grid | None:
    """Make the map grid the job's CRS, if any input says what it is."""
    marks, point = job[MARKS], job[ORIGIN_POINT]
    stated = {
        "'Map grid'": job[CRS],
        layer.name: None if is_ground else layer.crs,
        "'Marks'": marks and marks.crs,
        "The origin": point and point.crs,
    }
    known = {what: crs for what, crs in stated.items() if crs and crs.isValid()}
    if not known:
        return None
    grid = job.use_crs(next(iter(known.values())))
    for what, crs in known.items():
        require_same_crs(job.crs, crs, what)
    if grid and core.transformation.is_ground_crs(grid):
        raise SurveyError(f"The origin must be on the map grid, and not in {grid.name}.")
    return grid


def _read_ground(job: Job, layer: Layer, to_ground: bool) -> core.transformation.GroundGrid:
    easting, northing = job[GROUND_EASTING], job[GROUND_NORTHING]
    if (easting is None) != (northing is None):
        raise SurveyError(
            "Give both the origin's ground easting and its ground northing, or neither."
        )
    false_origin = None if easting is None or northing is None else (easting, northing)
    point, marks = job[ORIGIN_POINT], job[MARKS]
    if point and marks:
        raise SurveyError("Give either 'Marks' or the origin's grid coordinates, and not both.")
    if point:
        origin = core.marks.Mark(
            job[ORIGIN] or "", point.easting * job.unit, point.northing * job.unit
        )
        if job.grid:
            job.compute(job.grid.check_marks, [replace(origin, name=origin.name or "origin")])
    elif marks or to_ground or not false_origin:
        origin = _named_origin(job, marks or layer)
    else:
        raise SurveyError(
            f"With a false origin, {layer.name} does not hold the origin's grid coordinates. "
            "Give them, or the marks that have them."
        )
    return core.transformation.GroundGrid(origin, job[CSF], false_origin)


def _named_origin(job: Job, layer: Layer) -> core.marks.Mark:
    name = job.required(ORIGIN, "Scaling about 0, 0 would move a northing by kilometres.")
    if layer.has_geometry and not is_points(layer):
        raise SurveyError(f"{layer.name} has no points. Give the 'Marks' that {name} is among.")
    # Without a false origin, the origin has the same coordinates in a layer that is on the ground.
    crs = job.crs
    job.crs = layer.crs
    marks = read_named_marks(job, layer, MARK_FIELDS)
    job.crs = crs
    named = [mark for mark in marks if mark.name == name]
    # Other marks that are listed twice are no concern here, but their names help a misspelling.
    control = (
        core.marks.Control.of(named)
        if named
        else core.marks.Control({each.name: each for each in marks})
    )
    with located(layer.name):
        return control.mark(name)


def _use_ground_crs(
    job: Job, ground: core.transformation.GroundGrid, grid: core.geodesy.Grid
) -> None:
    wkt = job.compute(core.transformation.ground_crs, ground, grid)
    job.crs = QgsCoordinateReferenceSystem.fromWkt(wkt or "")
    if wkt is None:
        job.log(warning(f"{grid.name} has no scale factor to change, so the result has no CRS."))
    else:
        job.log(Note(f"The result's CRS is '{job.crs.description()}'."))
